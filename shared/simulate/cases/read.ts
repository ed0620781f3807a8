/** Reads a cases file against the rules that it tests, so that a misspelt name is an error and not a silent pass. */

import { isMap, type Node } from "yaml";
import { parseDuration } from "../../core/duration.ts";
import { CompileError } from "../../core/errors.ts";
import { parseTime } from "../../core/time.ts";
import { asValue, type Value } from "../../core/value.ts";
import type { Answer } from "../../engine/backward/types.ts";
import type { Fact } from "../../engine/types.ts";
import type { Attribute, Declarations, Program } from "../../language/program.ts";
import type { Case, CaseGoal, CaseStep, EmitPattern, Placed } from "./case.ts";
import { readParameters, readTables } from "./data.ts";
import { BadCase, CaseDocument, type Entry, unknownName } from "./document.ts";
import { type ReadFile, readPayload, readSet } from "./set.ts";
import { declareEmits, readCaseGoal, readEmitPattern, readFacts } from "./terms.ts";

type Reading = { yaml: CaseDocument; program: Program; emits: Declarations; rules: Set<string>; readFile: ReadFile };

const GIVEN: string[] = ["subject", "wait", "at", "parameters", "tables", "set", "payload", "assert", "retract"];
const EXPECTED: string[] = ["holds", "emits", "fires", "firings", "rejected", "ask"];
const OF_ASK: (keyof CaseStep)[] = ["status", "answers", "questions"];
const STATUSES: Answer["status"][] = ["proved", "refuted", "unknown"];

/** Throws a `CompileError` with every problem in the file. `readFile` reads the payload files that it names. */
export function readCases(
  { file, text }: { file?: string; text: string },
  program: Program,
  readFile: ReadFile,
): Case[] {
  const yaml: CaseDocument = new CaseDocument(text, file);
  const rules = new Set(program.rules.filter(({ internal }) => !internal).map(({ name }) => name));
  const reading: Reading = { yaml, program, emits: declareEmits(program), rules, readFile };
  const entries: Entry[] | null | undefined =
    yaml.root &&
    yaml.read(yaml.root, (root: Node): Entry[] => yaml.entries(root, "the name of a case, a colon, and its steps"));
  if (entries === null || entries?.length === 0) yaml.report(null, "there are no cases in this file");

  const cases: Case[] = (entries ?? []).map(({ name, key, value }: Entry): Case => {
    const problems: number = yaml.diagnostics.length;
    const steps: CaseStep[] =
      yaml.read(value, (list: Node): CaseStep[] =>
        yaml.readEach(list, (step: Node): CaseStep => readStep(step, reading)),
      ) ?? [];
    if (yaml.diagnostics.length === problems && !steps.some(expectsSomething)) {
      yaml.report(key, "this case expects nothing", `add one of ${EXPECTED.join(", ")}`);
    }
    return { name, file, ...yaml.place(key), steps };
  });
  if (yaml.diagnostics.length > 0) throw new CompileError(yaml.diagnostics);
  return cases;
}

function expectsSomething({ holds, emits, fires, firings, rejected, ask }: CaseStep): boolean {
  return holds.length > 0 || (emits ?? fires ?? firings ?? rejected ?? ask) !== undefined;
}

function readStep(node: Node, reading: Reading): CaseStep {
  const { yaml }: Reading = reading;
  const step: CaseStep = { ...yaml.place(node), holds: [] };
  const entries: Entry[] = yaml.entries(node, `a step, such as "set: { rpm: 1300 }"`);
  const names: string[] = entries.map(({ name }: Entry): string => name);
  for (const { name, key, value } of entries) {
    const known: boolean | undefined = yaml.read(key, (): boolean => checkKey(name, names));
    if (known) yaml.read(value, (content: Node): void => readPart(step, name, key, content, reading));
  }
  return step;
}

function checkKey(name: string, beside: string[]): boolean {
  const keys: string[] = [...GIVEN, ...EXPECTED, ...OF_ASK];
  if (!keys.includes(name)) throw unknownName("key", name, keys);
  if (OF_ASK.includes(name as keyof CaseStep) && !beside.includes("ask")) {
    throw new BadCase(`"${name}" needs a goal`, `add "ask" to this step`);
  }
  if (name === "wait" && beside.includes("at")) throw new BadCase(`a step has "wait" or "at", not both`);
  if (name === "payload" && beside.includes("set")) throw new BadCase(`a step has "set" or "payload", not both`);
  return true;
}

function readPart(step: CaseStep, name: string, key: Node, node: Node, reading: Reading): void {
  const { yaml, program }: Reading = reading;
  const placed = <Content>(value: Content): Placed<Content> => ({ ...yaml.place(key), value });
  const each = <Item>(expected: string, reader: (text: string) => Item): Item[] =>
    yaml.readEach(node, (item: Node): Item => reader(yaml.text(item, expected)));

  switch (name) {
    case "subject":
      step.subject = yaml.text(node, "the id of a subject");
      break;
    case "wait":
      step.wait = parseDuration(yaml.text(node, "a duration"));
      if (step.wait === undefined) throw new BadCase("expected a duration", "write 500ms, 30s, 1h 30m or 7d");
      break;
    case "at":
      step.at = readTime(node, yaml, program.zone);
      break;
    case "parameters":
      step.parameters = placed(readParameters(node, yaml, program));
      break;
    case "tables":
      step.tables = readTables(node, yaml, program);
      break;
    case "set":
      step.event = { ...step.event, set: readSet(node, yaml, program) };
      break;
    case "payload":
      step.event = { ...step.event, payload: readPayload(node, yaml, reading.readFile) };
      break;
    case "assert":
    case "retract":
      step.event = { ...step.event, [name]: each("a fact", (text: string): Fact[] => readFacts(text, program)).flat() };
      break;
    case "holds":
      step.holds = yaml.readEach(node, (item) => ({
        ...yaml.place(item),
        value: readGoalText(item, reading),
      }));
      break;
    case "emits":
      step.emits = placed(
        each("an emitted event, or [] for none", (text: string): EmitPattern => readEmitPattern(text, reading.emits)),
      );
      break;
    case "fires":
      step.fires = placed(yaml.readEach(node, (item) => oneOf("rule", readRuleName(item, yaml), reading.rules)));
      break;
    case "firings":
      if (!/^\d+$/.test(yaml.text(node, "a whole number"))) throw new BadCase("expected a whole number");
      step.firings = placed(Number(yaml.json(node)));
      break;
    case "rejected":
      step.rejected = placed(yaml.text(node, "some words of the reason"));
      break;
    case "ask":
      step.ask = placed(readGoalText(node, reading));
      break;
    case "status":
      step.status = placed(oneOf("status", yaml.text(node, STATUSES.join(" or ")), new Set(STATUSES)));
      break;
    case "answers":
      step.answers = placed(yaml.readEach(node, (item: Node): Record<string, Value> => readBindings(item, yaml)));
      break;
    case "questions": {
      const attributes: Set<string> = new Set(program.attributes.map((attribute: Attribute): string => attribute.name));
      step.questions = placed(
        each("an input, or [] for none", (text: string): string => oneOf("input", text, attributes)),
      );
      break;
    }
  }
}

function readTime(node: Node, yaml: CaseDocument, zone: string | undefined): number {
  const text: string = yaml.text(node, "a time, such as 2026-03-01T10:00:00Z");
  return parseTime(typeof yaml.json(node) === "number" ? Number(text) : text, "at", zone);
}

/** A row or a transition has a colon in its name, as in `discount: row 2`, so YAML takes it for a key and a value. */
function readRuleName(node: Node, yaml: CaseDocument): string {
  const expected = "the name of a rule, or [] for none";
  const [entry, ...others] = isMap(node) ? yaml.entries(node, expected) : [];
  return entry && others.length === 0
    ? `${entry.name}: ${yaml.text(entry.value, expected)}`
    : yaml.text(node, expected);
}

function readGoalText(node: Node, { yaml, program }: Reading): CaseGoal {
  const written = yaml.text(node, `conditions, such as failure = "heat" and not stopped`);
  return { written, goal: readCaseGoal(written, program).goal };
}

function readBindings(node: Node, yaml: CaseDocument): Record<string, Value> {
  const entries: Entry[] = yaml.entries(node, "variables and their values, such as { kind: heat }");
  return Object.fromEntries(
    entries.map(({ name, value }: Entry): [string, Value] => {
      const bound: Value | undefined = asValue(yaml.json(value));
      if (bound === undefined) throw new BadCase(`"${name}" needs a number, text, true or false`);
      return [name.replace(/^\?/, ""), bound];
    }),
  );
}

function oneOf<Name extends string>(what: string, name: string, names: Set<Name>): Name {
  if (names.has(name as Name)) return name as Name;
  throw unknownName(what, name, [...names]);
}
