import { mkdir, readFile, writeFile } from "node:fs/promises";
import { basename, dirname, resolve } from "node:path";
import { type Command, InvalidArgumentError } from "commander";
import { PonensError } from "../../shared/core/errors.ts";
import { toRulesSources } from "../../shared/formats/rules/rule-files.ts";
import { type RuleOptions, ruleOptionsOf } from "../../shared/formats/rules/rule-format.ts";
import { readProgram } from "../../shared/language/check.ts";
import type { Program } from "../../shared/language/program.ts";
import type { Source } from "../../shared/language/syntax/sources.ts";
import { UsageError, unreadable, unwritable, withSources } from "../errors.ts";
import { addCommand, type JsonFlag, repeated } from "../flags/flags.ts";
import { addLimitFlags, addRuleFlags, type LimitFlags, limitsOf, RULES_HELP, type RuleFlags } from "../flags/rules.ts";
import { addSheetFlag } from "../flags/sheet.ts";
import type { Terminal } from "../output/terminal.ts";
import { reportDiagnostic } from "../records/input.ts";
import { addServiceFlags, type ServiceFlags } from "../remote/flags.ts";
import { readRuleFiles } from "../rule-files.ts";
import { printTypes } from "./print.ts";

type Flags = JsonFlag &
  RuleFlags &
  LimitFlags &
  ServiceFlags & { out?: string; name?: string; check?: boolean; function?: string[] };

/** `label` is the name of the first file, of the folder or of the deployed base. */
type Rules = { label: string; files: Source[]; options: RuleOptions };

/** A capital first letter keeps a name apart from every reserved word. The others are types that the module uses. */
const TYPE_NAME: RegExp = /^(?!(?:Date|Object|Record)$)\p{Lu}[\p{L}\p{Nd}_]*$/u;

export function register(program: Command, terminal: Terminal): void {
  const description =
    "Print TypeScript types for a rule base's events and outputs. The library and the client take them as a type argument.";
  const command = addCommand(program, "types", description, [
    "ponens types plant.rules --out src/plant.ts",
    "ponens types plant.rules --out src/plant.ts --check",
    "ponens types --base plant --name Plant",
  ])
    .argument("[rules...]", `${RULES_HELP}; with none, the active version of a service's base`)
    .option("--out <file>", "write the types to this file")
    .option("--name <name>", "the name of the type (default: from the first file, so Plant for plant.rules)", typeName)
    .option("--check", "write nothing, and fail if the file of --out is not up to date")
    .option("--function <name>", "a host function that your program gives to the rules", repeated)
    .action((paths: string[], flags: Flags) => types(paths, flags, terminal));
  addServiceFlags(addLimitFlags(addSheetFlag(addRuleFlags(command))));
}

async function types(paths: string[], flags: Flags, terminal: Terminal): Promise<void> {
  const { out, check } = flags;
  if (check && out === undefined) throw new UsageError("--check needs --out, to say which file to check");
  if (out !== undefined && paths.some((path) => resolve(path) === resolve(out)))
    throw new UsageError(`--out would overwrite the rules in ${out}; name a .ts file`);
  const rules = await (paths.length > 0 ? localRules(paths, flags, terminal) : deployedRules(flags, terminal));
  const name = flags.name ?? nameFrom(rules.label);
  const text = printTypes(programOf(rules, flags, terminal), name);
  if (out === undefined) return flags.json ? terminal.printJson({ name, types: text }) : terminal.print(text.trimEnd());

  const isCurrent = (await readExisting(out)) === text;
  if (check && !isCurrent)
    throw new PonensError("stale-types", `${out} is not up to date; run the same command without --check to write it`);
  if (!isCurrent) await write(out, text);
  if (flags.json) terminal.printJson({ name, file: out, written: !isCurrent });
  else terminal.note(isCurrent ? `${out} is up to date` : `wrote the type ${name} to ${out}`);
}

async function localRules(paths: string[], flags: Flags, terminal: Terminal): Promise<Rules> {
  if ((flags.url ?? flags.tenant ?? flags.base) !== undefined)
    throw new UsageError("give rule files, or --url, --tenant and --base, but not both");
  const label = paths[0] === "-" ? "" : basename(resolve(paths[0] as string)).replace(/\..*/s, "");
  return { label, files: await readRuleFiles(paths, flags, terminal), options: ruleOptionsOf(flags) };
}

async function deployedRules(flags: Flags, terminal: Terminal): Promise<Rules> {
  if ((flags.url ?? flags.tenant ?? flags.base) === undefined && !terminal.env.PONENS_URL)
    throw new UsageError("name the rule files, or a service's rule base with --base");
  const { openBase } = await import("../remote/connect.ts");
  const base = await openBase(flags, terminal);
  const { files, format, hitPolicy } = await base.version((await base.describe()).version);
  return { label: base.name, files, options: { format: format as RuleOptions["format"], hitPolicy } };
}

function programOf({ files, options }: Rules, flags: Flags, terminal: Terminal): Program {
  const limits = limitsOf(flags);
  return withSources(files, () => {
    const { sources, warnings } = toRulesSources(files, { ...options, limits });
    for (const warning of warnings) reportDiagnostic(warning, flags, terminal);
    return readProgram(sources, { limits, hostFunctions: flags.function });
  });
}

function typeName(text: string): string {
  if (TYPE_NAME.test(text)) return text;
  throw new InvalidArgumentError(
    "Give letters and digits that start with a capital, such as Plant, other than Date, Object and Record.",
  );
}

/** `cold-chain` gives `ColdChain`, and `2026` gives `Rules2026`. */
function nameFrom(label: string): string {
  const words = label.normalize().match(/[\p{L}\p{Nd}]+/gu) ?? [];
  const name = words.map((word) => word.replace(/^./u, (first) => first.toUpperCase())).join("");
  return [name, `Rules${name}`].find((one) => TYPE_NAME.test(one)) ?? "Rules";
}

/** A byte-order mark or CRLF, which an editor or git may add, does not make the file out of date. */
async function readExisting(path: string): Promise<string | undefined> {
  try {
    return (await readFile(path, "utf8")).replace(/^\ufeff/, "").replaceAll("\r\n", "\n");
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === "ENOENT") return undefined;
    throw unreadable(path, error);
  }
}

async function write(path: string, text: string): Promise<void> {
  try {
    await mkdir(dirname(path), { recursive: true });
    await writeFile(path, text);
  } catch (error) {
    throw unwritable(path, error);
  }
}
