/** The parameters and tables of a base that the stack publishes. They travel in the layer, beside the rules. */
import { createHash } from "node:crypto";
import { readFileSync } from "node:fs";
import { basename, resolve } from "node:path";
import { gzipSync } from "node:zlib";
import { Token } from "aws-cdk-lib";
import type { RuleBase } from "../../shared/engine/rule-base.ts";
import { resolveOptions } from "../../shared/formats/options.ts";
import { digest } from "../../shared/service/store/table.ts";
import type { StackData } from "../publish/resource.ts";
import type { RuleBaseProps, TableProps } from "./props.ts";

/** `files` are the tables' files, gzipped, by their names in the layer. */
export type PackedData = { data: StackData[]; files: Map<string, Uint8Array> };

/**
 * Throws for an unknown name, a bad value, a bad row in a list or a missing file. The rows in a file are read when the
 * stack is deployed, since the reader is asynchronous and a construct cannot wait.
 */
export function packData(rules: RuleBase, { parameters = {}, tables = {} }: RuleBaseProps): PackedData {
  if (holdsToken([parameters, tables]))
    throw new Error("parameters and tables must be known at synthesis, so they cannot hold a token");
  rules.withData({ parameters });
  const files = new Map<string, Uint8Array>();
  const data: StackData[] = Object.entries(parameters)
    .filter(([, value]) => value !== undefined)
    .map(([name, value]) => ({ name, value, digest: digest(JSON.stringify(value)) }));
  for (const [name, given] of Object.entries(tables)) {
    const { slots, key } = rules.table(name);
    const { bytes, settings } = fileOf(rules, name, given);
    const path = `table-${files.size}.gz`;
    files.set(path, bytes[0] === 0x1f && bytes[1] === 0x8b ? bytes : gzipSync(bytes));
    const hash = createHash("sha256").update(bytes).digest("hex");
    data.push({ name, path, settings, digest: digest(JSON.stringify([hash, settings, slots, key])) });
  }
  return { data, files };
}

function holdsToken(given: unknown): boolean {
  if (Token.isUnresolved(given)) return true;
  return typeof given === "object" && given !== null && Object.values(given).some(holdsToken);
}

function fileOf(rules: RuleBase, name: string, given: TableProps): { bytes: Uint8Array; settings: object } {
  if (Array.isArray(given)) {
    rules.createTable(name, given);
    return { bytes: Buffer.from(JSON.stringify(given)), settings: { inputFormat: "json" } };
  }
  const { file, ...settings } = typeof given === "string" ? { file: given } : given;
  resolveOptions(settings);
  try {
    return { bytes: readFileSync(file), settings: { ...settings, file: basename(file) } };
  } catch (cause) {
    throw new Error(`cannot read ${resolve(file)}, for the table ${JSON.stringify(name)}`, { cause });
  }
}
