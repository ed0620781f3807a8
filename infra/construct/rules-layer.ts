/** A rule base that is published with the stack. Its files travel as a layer, so the function needs no access to S3. */

import { mkdirSync, readdirSync, readFileSync, type Stats, statSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { basename, join, resolve } from "node:path";
import { Stage, Validations } from "aws-cdk-lib";
import { Code, LayerVersion } from "aws-cdk-lib/aws-lambda";
import type { Construct } from "constructs";
import { compile } from "../../shared/compile.ts";
import { type Diagnostic, describeDiagnostic } from "../../shared/core/errors.ts";
import type { Limits } from "../../shared/core/limits.ts";
import { decodeRuleFile } from "../../shared/formats/rules/decode.ts";
import { describeSkipped, NO_RULE_FILE, pickRuleFiles } from "../../shared/formats/rules/folders.ts";
import { digest as digestOf } from "../../shared/service/store/table.ts";
import type { RuleFile } from "../../shared/service/store/versions.ts";
import { readFileStart } from "../file-start.ts";
import { type DataDigests, RULES_FILE, type RulesDocument } from "../publish/resource.ts";
import type { RuleBaseProps } from "./props.ts";
import { packData } from "./shared-data.ts";

export type RulesLayer = { layer: LayerVersion; digest: string; dataDigests: DataDigests };

/** Throws for bad rules, so that they stop the synthesis and not the deployment. */
export function createRulesLayer(scope: Construct, props: RuleBaseProps, limits: Limits): RulesLayer {
  const { rules, encoding, sheet, format, hitPolicy, partition }: RuleBaseProps = props;
  const dataPaths = Object.values(props.tables ?? {}).flatMap((table) =>
    Array.isArray(table) ? [] : resolve(typeof table === "string" ? table : table.file),
  );
  const inUse = new Set([...[rules].flat().map((path) => resolve(path)), ...dataPaths]);
  const onSkipped = (workbook: string): void =>
    Validations.of(scope).addWarning("ponens-workbook-skipped", describeSkipped(workbook));
  const onWarning = (warning: Diagnostic): void =>
    Validations.of(scope).addWarning(`ponens-${warning.code}`, describeDiagnostic(warning));
  const files: RuleFile[] = listRuleFiles([rules].flat(), inUse, onSkipped).flatMap((file) =>
    decodeRuleFile(readFileSync(file), {
      file,
      encoding,
      sheet,
      sourceBytes: limits.sourceBytes,
      onDiagnostic: onWarning,
    }),
  );
  // A failed export can leave an empty file, and publishing that would withdraw every conclusion.
  if (files.every(({ text }: RuleFile): boolean => text.trim() === "")) {
    throw new Error(`there are no rules in ${[rules].flat().join(", ")}`);
  }
  const { data, files: tableFiles } = packData(
    compile(files, { format, hitPolicy, partition, limits, onWarning }),
    props,
  );
  // Only the file names are kept, so that deploying from another checkout does not publish a new version.
  const named: RuleFile[] = files.map(({ file = "", text }: RuleFile): RuleFile => ({ file: basename(file), text }));
  const document: string = JSON.stringify({
    files: named,
    format,
    hitPolicy,
    partition,
    ...(data.length > 0 && { data }),
  } satisfies RulesDocument);
  const digest: string = digestOf(document);
  const folder: string = join(Stage.of(scope)?.assetOutdir ?? tmpdir(), `ponens-rules-${digest}`);
  mkdirSync(folder, { recursive: true });
  writeFileSync(join(folder, RULES_FILE), document);
  for (const [name, bytes] of tableFiles) writeFileSync(join(folder, name), bytes);
  const layer = new LayerVersion(scope, "Rules", { code: Code.fromAsset(folder) });
  return { layer, digest, dataDigests: data.map((each) => [each.name, each.digest]) };
}

function listRuleFiles(paths: string[], inUse: ReadonlySet<string>, onSkipped: (workbook: string) => void): string[] {
  if (paths.length === 0) throw new Error("rules: name at least one file or folder");
  const files: string[] = paths.flatMap((path: string): string[] => {
    const stats: Stats | undefined = statSync(path, { throwIfNoEntry: false });
    if (stats === undefined) throw new Error(`cannot read ${resolve(path)}: no such file or folder`);
    if (!stats.isDirectory()) return [path];
    const { names, skipped } = pickRuleFiles(
      readdirSync(path),
      (name) => readFileStart(join(path, name)),
      (name) => inUse.has(resolve(path, name)),
    );
    if (names.length === 0) throw new Error(`the folder ${path} ${NO_RULE_FILE}`);
    for (const name of skipped) onSkipped(join(path, name));
    return names.map((name: string): string => join(path, name));
  });
  return [...new Set(files.map((file: string): string => resolve(file)))];
}
