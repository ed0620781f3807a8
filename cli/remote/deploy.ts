import { parse, resolve } from "node:path";
import { type Command, Option } from "commander";
import type { BaseClient } from "../../client/http.ts";
import type { DataOptions, TableFile } from "../../client/shared-data.ts";
import type { Backtest, DryRun, Published, SourceOptions } from "../../client/types.ts";
import { PonensError } from "../../shared/core/errors.ts";
import { counted, quoteAll } from "../../shared/core/phrases.ts";
import type { ReadSettings } from "../../shared/formats/options.ts";
import { allDifferences, countOutcomes } from "../../shared/service/dry-run/totals.ts";
import { NAME } from "../../shared/service/queue/address.ts";
import { MAX_CASES_BYTES, sizeOfFiles } from "../../shared/service/store/version-limits.ts";
import { readCasesBeside } from "../case-files.ts";
import { EXIT_FAILED, formatDiagnostics, textsOf, UsageError } from "../errors.ts";
import { addCommand, assignments, type JsonFlag, wholeNumber } from "../flags/flags.ts";
import { addReaderFlags } from "../flags/input.ts";
import { addPartitionFlags, addRuleFlags, type PartitionFlags, RULES_HELP, type RuleFlags } from "../flags/rules.ts";
import { Progress } from "../output/progress.ts";
import type { Terminal } from "../output/terminal.ts";
import { reportWarning, shareStandardInput } from "../records/input.ts";
import { readRuleFiles, type TextFile, withOneExtension } from "../rule-files.ts";
import { addressOf, labelOf, namedBase, openBase, withRemoteSources } from "./connect.ts";
import { warnOfMisfits } from "./destinations/print.ts";
import { addServiceFlags, type ServiceFlags } from "./flags.ts";
import { printBacktest, warnOfCaveats } from "./print-backtest.ts";
import { printDryRun } from "./print-dry-run.ts";
import { noteUnmoved } from "./reevaluate.ts";
import {
  openTableFile,
  parameterValues,
  refuseRepeats,
  reportFileWarning,
  warnOfUnused,
  withFlagAdvice,
} from "./shared-data.ts";

type Flags = JsonFlag &
  ServiceFlags &
  RuleFlags &
  ReadSettings &
  PartitionFlags & {
    parameter?: [string, string][];
    table?: [string, string][];
    reevaluate?: boolean;
    dryRun?: boolean;
    backtest?: string;
    replacing?: number;
    note?: string;
    cases: boolean;
  };

type Deployment = { base: BaseClient; paths: string[]; files: TextFile[]; options: SourceOptions & DataOptions };

export function register(program: Command, terminal: Terminal): void {
  const dryRun: Option = new Option("--dry-run", "store nothing; show what would change on the stored subjects");
  const backtest = new Option(
    "--backtest <since>",
    "store nothing; compare what was reported since so long ago (7d), or since a time, with what these rules would have",
  );
  const command: Command = addCommand(program, "deploy", "Publish rules as a new version, and make it active.", [
    "ponens deploy plant.rules --base plant",
    'ponens deploy plant.rules --base plant --note "Raise the limit to 85"',
    "ponens deploy rules/ --base plant --dry-run",
    "ponens deploy rules/ --base plant --backtest 7d",
    "ponens deploy rules/ --base plant --reevaluate",
    "ponens deploy payments.rules --parameter limit=500 --table blocked=blocked.csv",
  ])
    .argument("<rules...>", RULES_HELP)
    .option("--parameter <name=value>", "set a parameter together with the rules; repeat it for several", assignments)
    .option("--table <name=file>", "replace a table's rows together with the rules; repeat it for several", assignments)
    .option("--note <text>", "say what changed and why; it is kept with the version")
    .option("--no-cases", "do not send the cases files beside the rules; the version keeps the active one's")
    .option("--reevaluate", "move idle subjects to the new version now, and not at their next event")
    .addOption(dryRun.conflicts(["reevaluate", "replacing"]))
    .addOption(backtest.conflicts(["dryRun", "reevaluate", "replacing"]))
    .option("--replacing <version>", "fail unless this version is the active one", wholeNumber(1))
    .action((paths: string[], flags: Flags): Promise<void> => deploy(paths, flags, terminal));
  addReaderFlags(addPartitionFlags(addRuleFlags(command)));
  addServiceFlags(command, "the rule base (default: PONENS_BASE, or the name of the file or folder)");
}

async function deploy(paths: string[], flags: Flags, terminal: Terminal): Promise<void> {
  const { format, hitPolicy, strategy, threshold, criterion }: Flags = flags;
  const name: string = namedBase(flags, terminal) ?? nameAfter(paths);
  const deployment: Deployment = {
    base: await openBase({ ...flags, base: name }, terminal),
    paths,
    files: await readRuleFiles(paths, flags, terminal),
    options: { format, hitPolicy, strategy, threshold, criterion, ...(await openData(paths, flags, terminal)) },
  };
  const work = flags.backtest !== undefined ? tryOnPast : flags.dryRun ? tryOut : publish;
  await withRemoteSources(deployment.files, withFlagAdvice(work(deployment, flags, terminal)));
}

async function openData(paths: string[], flags: Flags, terminal: Terminal): Promise<DataOptions> {
  const { parameter, table = [] } = flags;
  refuseRepeats("table", table);
  shareStandardInput(...paths, ...table.map(([, path]) => path));
  const tables: [string, TableFile][] = [];
  for (const [name, path] of table) tables.push([name, await openTableFile(path, flags, terminal)]);
  return { parameters: parameter && parameterValues(parameter), tables: Object.fromEntries(tables) };
}

function nameAfter([path = "-", ...others]: string[]): string {
  const name: string = parse(resolve(withOneExtension(path))).name.toLowerCase();
  if (others.length === 0 && NAME.test(name)) return name;
  throw new UsageError("name the rule base, with --base or PONENS_BASE");
}

/** The cases are only kept for the console, so a fault in them is a warning and does not stop a deploy. */
async function publishWithCases(deployment: Deployment, flags: Flags, terminal: Terminal): Promise<Published> {
  const { base, paths, files, options } = deployment;
  const send = (cases?: TextFile[]): Promise<Published> =>
    base.publish(files, { ...options, replacing: flags.replacing, note: flags.note, cases });
  const sendWithout = (reason: string): Promise<Published> => {
    const message = `the cases are not kept with this version: ${reason}. --no-cases leaves them out with no warning`;
    reportWarning({ code: "cases-not-kept", message }, flags, terminal);
    return send();
  };
  let cases: TextFile[];
  try {
    cases = flags.cases ? await readCasesBeside(paths, flags, terminal) : [];
  } catch (error) {
    if (!(error instanceof PonensError)) throw error;
    return sendWithout(error.message);
  }
  if (cases.length === 0) return send();
  if (sizeOfFiles(cases) > MAX_CASES_BYTES) return sendWithout("with the files that they name, they are over 1 MiB");
  return send(cases).catch((error: unknown) => {
    if (!(error instanceof PonensError && error.code === "bad-request" && /"cases"/.test(error.message))) throw error;
    return sendWithout("the service is of an earlier release");
  });
}

async function publish(deployment: Deployment, flags: Flags, terminal: Terminal): Promise<void> {
  const { base, files } = deployment;
  const published = await publishWithCases(deployment, flags, terminal);
  if (published.unchanged && flags.note)
    reportWarning({ code: "note-unused", message: "no version was made, so the note is not kept" }, flags, terminal);
  if (!flags.json) {
    const { version, ruleCount, unchanged }: Published = published;
    noteWarnings(published, files, terminal);
    const outcome: string = unchanged ? "already has these rules, as" : "is now at";
    terminal.print(`${labelOf(base)} ${outcome} version ${version} (${counted(ruleCount, "rule")})`, "green");
    if (published.dataChanged) terminal.print(`Its parameters and tables are now at revision ${published.revision}.`);
    for (const warning of published.fileWarnings ?? []) reportFileWarning(warning, flags, terminal);
    warnOfUnused(published, flags, terminal);
  }
  if (published.version > 1 && !published.unchanged) await checkDestinations(base, flags, terminal);
  if (flags.reevaluate) await base.reevaluate();
  if (flags.json) terminal.printJson({ ...addressOf(base), ...published, reevaluating: flags.reevaluate === true });
  else if (flags.reevaluate) terminal.print("Idle subjects are being moved to it.");
  else if (published.version > 1 && !published.unchanged) await noteUnmoved(base, published.version, flags, terminal);
  else if (published.unchanged && published.dataChanged) await noteUnmoved(base, "data", flags, terminal);
}

/** The rules are published by now, so a failure to check must not look like a failure to deploy. */
async function checkDestinations(base: BaseClient, flags: Flags, terminal: Terminal): Promise<void> {
  try {
    warnOfMisfits(await base.destinations.list(), flags, terminal);
  } catch (error) {
    if (!(error instanceof PonensError)) throw error;
    // A service of an earlier release has no destinations.
    if (error.code === "unknown-route") return;
    const message = `the destinations were not checked against these rules: ${error.message}`;
    reportWarning({ code: "destinations-unchecked", message }, flags, terminal);
  }
}

async function tryOut({ base, files, options }: Deployment, { json }: Flags, terminal: Terminal): Promise<void> {
  const progress = new Progress(terminal);
  let examined = 0;
  const onPage = (page: DryRun): void => {
    examined += page.examined;
    noteWarnings(page, files, terminal);
    progress.update(() => `${counted(examined, "subject")} so far`);
  };
  const run = await base.dryRunAll(files, { ...options, onPage: json ? undefined : onPage });
  progress.finish();
  warnOfUnused(run, { json }, terminal);
  if (run.against === null) {
    const message = `${labelOf(base)} does not exist yet; to try the rules on another base, name it with --base`;
    reportWarning({ code: "new-base", message }, { json }, terminal);
  }
  if (countOutcomes(allDifferences(run)).failing > 0) terminal.exitCode = EXIT_FAILED;
  if (json) terminal.printJson({ ...addressOf(base), ...run, channels: undefined });
  else printDryRun(run, labelOf(base), terminal);
  if (run.cutShort.length === 0) return;
  const message = `there were more deadlines or messages than a dry run follows in ${quoteAll(run.cutShort)}`;
  reportWarning({ code: "cut-short", message }, { json }, terminal);
}

async function tryOnPast({ base, files, options }: Deployment, flags: Flags, terminal: Terminal): Promise<void> {
  const { backtest: since = "", json } = flags;
  const progress = new Progress(terminal);
  let examined = 0;
  const onPage = (page: Backtest): void => {
    examined += page.examined;
    noteWarnings(page, files, terminal);
    progress.update(() => `${counted(examined, "subject")} so far`);
  };
  const backtest = await base.backtestAll(files, { ...options, since, onPage: json ? undefined : onPage });
  progress.finish();
  if (backtest.differences.some(({ error }) => error !== undefined)) terminal.exitCode = EXIT_FAILED;
  if (json) terminal.printJson({ ...addressOf(base), ...backtest });
  else printBacktest(backtest, labelOf(base), terminal);
  warnOfCaveats(backtest, since, { json }, terminal);
}

function noteWarnings(
  { warnings, moreWarnings }: Published | DryRun | Backtest,
  files: TextFile[],
  terminal: Terminal,
): void {
  for (const block of formatDiagnostics(warnings, textsOf(files))) terminal.note(`${block}\n`);
  if (moreWarnings) terminal.note(`and ${counted(moreWarnings, "more warning")}; \`ponens check\` lists them`);
}
