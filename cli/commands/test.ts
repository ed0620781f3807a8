import type { Command } from "commander";
import { PonensError } from "../../shared/core/errors.ts";
import { counted } from "../../shared/core/phrases.ts";
import type { RuleBase } from "../../shared/engine/rule-base.ts";
import type { Case, CaseReport, CaseResult } from "../../shared/simulate/cases/case.ts";
import { readTableFiles } from "../../shared/simulate/cases/data.ts";
import { readCases } from "../../shared/simulate/cases/read.ts";
import { runCases } from "../../shared/simulate/cases/run.ts";
import { findCaseFiles, pathBeside } from "../case-files.ts";
import { EXIT_FAILED, withSources } from "../errors.ts";
import { addDataFlags } from "../flags/data.ts";
import { addCommand, type JsonFlag, repeated } from "../flags/flags.ts";
import { addReaderFlags } from "../flags/input.ts";
import { addLimitFlags, addPartitionFlags, addRuleFlags } from "../flags/rules.ts";
import type { Terminal } from "../output/terminal.ts";
import { shareStandardInput } from "../records/input.ts";
import { readTextFile, readTextFileSync, type TextFile } from "../rule-files.ts";
import { type CompileFlags, loadRules } from "../rules.ts";
import { readTableFile, type SharedDataFlags, tableFiles, withSharedData } from "../shared-data.ts";

type Flags = JsonFlag & CompileFlags & SharedDataFlags & { cases?: string[]; only?: string; strict?: boolean };

const YAML_FILE: RegExp = /\.ya?ml$/i;
const MAX_UNFIRED: number = 50;

const SAMPLE: string = `
A cases file:
  A silent device goes offline:
    - set: { heartbeat: true }
      holds: not offline
    - wait: 7m
      holds: offline
      emits: page

A step may give subject, wait, at, parameters, tables, set, payload, assert and retract, and may
expect holds, emits, fires, firings, rejected, and ask with status, answers and questions.`;

export function register(program: Command, terminal: Terminal): void {
  const command: Command = addCommand(program, "test", "Run your own cases, and list the rules that no case fires.", [
    "ponens test examples/heartbeat",
    "ponens test plant.rules --cases alarms.cases.yaml --only silent",
  ])
    .argument("<rules...>", "rule files, or a folder of them; the cases of NAME.rules are in NAME.cases.yaml")
    .option("--cases <path>", "a cases file, or a folder of them, to run instead", repeated)
    .option("--only <text>", "run only the cases whose name has this text")
    .option("--strict", "fail if there is a rule that no case fires")
    .addHelpText("after", SAMPLE)
    .action((paths: string[], flags: Flags): Promise<void> => testRules(paths, flags, terminal));
  addReaderFlags(addLimitFlags(addPartitionFlags(addRuleFlags(addDataFlags(command)))));
}

async function testRules(paths: string[], flags: Flags, terminal: Terminal): Promise<void> {
  const rulePaths: string[] = paths.filter((path: string): boolean => !YAML_FILE.test(path));
  const named: string[] = [...paths.filter((path: string): boolean => YAML_FILE.test(path)), ...(flags.cases ?? [])];
  if (rulePaths.length === 0) throw new PonensError("bad-option", "name the rules too, not only their cases");
  shareStandardInput(...rulePaths, ...named, ...tableFiles(flags));
  const base: RuleBase = await withSharedData(await loadRules(rulePaths, flags, terminal), flags, terminal);

  let cases: Case[] = [];
  for (const path of await findCases(named, rulePaths)) {
    const file: TextFile = await readTextFile(path, flags, terminal);
    const beside = (name: string): string => pathBeside(path, name);
    const own = withSources([file], () => readCases(file, base.program, (name) => readTextFileSync(beside(name))));
    await readTableFiles(own, (table, name) => readTableFile(base, table, beside(name), flags, terminal));
    cases = cases.concat(own);
  }
  const only: string = flags.only?.toLowerCase() ?? "";
  const chosen: Case[] = cases.filter(({ name }: Case): boolean => name.toLowerCase().includes(only));
  if (chosen.length === 0) throw new PonensError("no-cases", `no case has ${JSON.stringify(only)} in its name`);

  const report: CaseReport = runCases(base, chosen);
  const failed: number = report.results.filter(({ failures }: CaseResult): boolean => failures.length > 0).length;
  const passed: number = chosen.length - failed;
  if (failed > 0 || (flags.strict && report.unfired.length > 0)) terminal.exitCode = EXIT_FAILED;
  if (flags.json) return terminal.printJson({ passed, failed, ...report });

  for (const result of report.results) printResult(result, terminal);
  printUnfired(report.unfired, terminal);
  const fired: string = `${base.ruleCount - report.unfired.length} of ${counted(base.ruleCount, "rule")} fired`;
  terminal.print(`\n${passed} passed, ${failed} failed; ${fired}`, failed > 0 ? "red" : "green");
}

async function findCases(named: string[], rulePaths: string[]): Promise<string[]> {
  const found = await findCaseFiles(named, rulePaths);
  if (found.length > 0) return found;
  throw new PonensError(
    "no-cases",
    "found no cases; write those of NAME.rules in NAME.cases.yaml, or name a file with --cases (--help has a sample)",
  );
}

function printResult({ name, file, failures }: CaseResult, terminal: Terminal): void {
  if (failures.length === 0) terminal.print(`ok    ${name}`);
  else terminal.print(`FAIL  ${name}`, "red");
  for (const { line, column, message, details } of failures) {
    terminal.print(`      ${file}:${line}:${column} ${message}`);
    for (const detail of details) terminal.print(`        ${detail}`);
  }
}

function printUnfired(unfired: CaseReport["unfired"], terminal: Terminal): void {
  if (unfired.length === 0) return;
  terminal.print("\nNo case fires:", "yellow");
  for (const { rule, file, line } of unfired.slice(0, MAX_UNFIRED)) terminal.print(`  ${rule}  ${file}:${line}`);
  if (unfired.length > MAX_UNFIRED) terminal.print(`  and ${unfired.length - MAX_UNFIRED} more; --json lists them all`);
}
