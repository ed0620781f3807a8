/** The first pass: reads the declarations, and only finds the rules, which may use names declared after them. */

import { counted, quote } from "../../core/phrases.ts";
import type { Attribute, Ruleset } from "../program.ts";
import type { Context } from "../resolve/context.ts";
import { isReservedFunction } from "../resolve/look-up.ts";
import type { Cursor } from "./cursor.ts";
import { type Declaration, parseDeclaration } from "./parse-declaration.ts";
import { parseMachine } from "./parse-machine.ts";
import type { Place } from "./sources.ts";
import type { FunctionSyntax, Name } from "./syntax.ts";
import { DEFAULT_RULESET, RULE_WORDS } from "./words.ts";

/** The tokens of a rule, a `decide` or a `machine`, from `start` up to `end`. */
export type RuleSpan = { start: number; end: number; ruleset: number };

export type Outline = {
  rules: RuleSpan[];
  rulesets: Ruleset[];
  outputs: Name[];
  /** The names after `output except`. */
  unreported: Name[];
  functions: FunctionSyntax[];
  /** With no `input` statement, any name that a rule mentions is an attribute. */
  hasInputs: boolean;
  /** With no `input`, `fact`, `event` or `table` statement, facts too are declared by their use. */
  hasFacts: boolean;
  /** It has a statement such as `zone` or `decide`, so it was not written for the first release. */
  hasLaterStatements: boolean;
};

type Reader = {
  context: Context;
  outline: Outline;
  /** Where each attribute, fact and function was declared. */
  declared: Map<string, Place>;
  /** Each ruleset's index, and whether a statement has chosen its strategy. */
  rulesets: Map<string, { index: number; chosen: boolean }>;
  ruleset: number;
};

function claim({ context, declared }: Reader, name: string, place: Place): boolean {
  const first: Place | undefined = declared.get(name);
  if (first === undefined) declared.set(name, place);
  else {
    const message: string = `${quote(name)} is already declared, on ${context.problems.sources.describe(first)}`;
    context.problems.add(place, "duplicate-name", message);
  }
  return first === undefined;
}

function declareFunction(reader: Reader, definition: FunctionSyntax): void {
  const { name, place }: FunctionSyntax = definition;
  const builtIn: boolean = isReservedFunction(name);
  if (builtIn || reader.context.hostFunctions.has(name)) {
    const message: string = `${quote(name)} is already a ${builtIn ? "built-in" : "host"} function`;
    reader.context.problems.add(place, "duplicate-name", message, "choose another name");
  } else if (claim(reader, name, place)) reader.outline.functions.push(definition);
}

function openRuleset(reader: Reader, { name, place, strategy }: Declaration & { kind: "ruleset" }): void {
  const { rulesets }: Outline = reader.outline;
  const entry: { index: number; chosen: boolean } = reader.rulesets.get(name) ?? {
    index: rulesets.push({ name, strategy: "first" }) - 1,
    chosen: false,
  };
  reader.rulesets.set(name, entry);
  reader.ruleset = entry.index;
  if (strategy === undefined) return;
  const ruleset: Ruleset = rulesets[entry.index] as Ruleset;
  if (entry.chosen && ruleset.strategy !== strategy) {
    const message: string = `the ruleset ${quote(name)} already has the strategy "${ruleset.strategy}"`;
    reader.context.problems.add(place, "duplicate-name", message);
  }
  ruleset.strategy = strategy;
  entry.chosen = true;
}

/** Several files may each state a setting, if they agree. */
function applySetting({ context }: Reader, { place, settings }: Declaration & { kind: "setting" }): void {
  const { zone } = context.settings;
  if (zone !== undefined && (settings.zone ?? zone) !== zone) {
    const hint = "a base has one zone; give another to a function as its last argument";
    context.problems.add(place, "duplicate-name", `the zone is already ${quote(zone)}`, hint);
  } else Object.assign(context.settings, settings);
}

/** A machine is an attribute whose values are its states. Its transitions are read later, with the rules. */
function declareMachine(reader: Reader, cursor: Cursor): void {
  const start = cursor.index;
  const machine = cursor.attempt(parseMachine);
  cursor.moveTo(start);
  if (machine === undefined || !claim(reader, machine.name, machine.place)) return;
  const states = [machine.starts, ...machine.transitions.flatMap(({ from = [], to }) => [...from, to])];
  const attribute: Attribute = {
    name: machine.name,
    type: "string",
    values: [...new Set(states.map(({ name }) => name))],
    starts: machine.starts.name,
    input: false,
    derived: true,
    output: false,
  };
  reader.context.attributes.set(machine.name, reader.context.problems.mark(attribute, machine.place));
}

function declare(reader: Reader, declaration: Declaration): void {
  const { attributes, facts, problems }: Context = reader.context;
  if (declaration.kind === "attribute") {
    const { attribute, place } = declaration;
    if (claim(reader, attribute.name, place)) attributes.set(attribute.name, problems.mark(attribute, place));
  } else if (declaration.kind === "fact") {
    const { fact, place } = declaration;
    if (fact.name === "known") problems.add(place, "duplicate-name", 'a fact cannot be named "known"');
    else if (claim(reader, fact.name, place)) facts.set(fact.name, problems.mark(fact, place));
  } else if (declaration.kind === "output") {
    for (const name of declaration.names) reader.outline[declaration.except ? "unreported" : "outputs"].push(name);
  } else if (declaration.kind === "function") declareFunction(reader, declaration.definition);
  else if (declaration.kind === "setting") applySetting(reader, declaration);
  else openRuleset(reader, declaration);
}

/** Marks the names in a statement with an error, so that each use of them does not cause another error. */
export function excuseNames(context: Context, cursor: Cursor, start: number, end: number): void {
  for (cursor.moveTo(start); cursor.index < end; cursor.next()) {
    if (cursor.current.kind === "name" || cursor.current.kind === "reserved") context.excused.add(cursor.current.text);
  }
}

function findRule(reader: Reader, cursor: Cursor): void {
  const start: number = cursor.index;
  if (cursor.at("machine")) declareMachine(reader, cursor);
  cursor.next();
  // Its name may be a keyword.
  if (cursor.current.kind === "reserved" || cursor.current.kind === "name") cursor.next();
  cursor.skipToStatement();
  reader.outline.rules.push({ start, end: cursor.index, ruleset: reader.ruleset });
}

function readDeclaration(reader: Reader, cursor: Cursor): void {
  const start: number = cursor.index;
  reader.outline.hasInputs ||= cursor.at("input");
  reader.outline.hasFacts ||= cursor.at("fact") || cursor.at("event") || cursor.at("table");
  const declaration: Declaration | undefined = cursor.attempt(parseDeclaration);
  if (declaration !== undefined) {
    declare(reader, declaration);
    return;
  }
  if (cursor.index === start) cursor.next();
  cursor.skipToStatement();
  excuseNames(reader.context, cursor, start, cursor.index);
}

export function reportTooManyRules({ limits, problems }: Context, place: Place): void {
  problems.add(place, "limit-exceeded", `more than ${counted(limits.rules, "rule")} in one base (limit "rules")`);
}

/** Returns `undefined` if the base has too many rules. */
export function readOutline(context: Context, cursor: Cursor): Outline | undefined {
  const rulesets: Ruleset[] = [{ name: DEFAULT_RULESET, strategy: "first" }];
  const outline: Outline = {
    rules: [],
    rulesets,
    outputs: [],
    unreported: [],
    functions: [],
    hasInputs: false,
    hasFacts: false,
    hasLaterStatements: false,
  };
  const reader: Reader = { context, outline, declared: new Map(), rulesets: new Map(), ruleset: 0 };
  reader.rulesets.set(DEFAULT_RULESET, { index: 0, chosen: false });
  while (!cursor.done && !context.problems.full) {
    outline.hasLaterStatements ||= cursor.atContextualStatement();
    if (cursor.current.kind === "end") {
      reader.ruleset = 0;
      cursor.next();
    } else if (!RULE_WORDS.includes(cursor.current.word)) readDeclaration(reader, cursor);
    else if (outline.rules.length + 1 <= context.limits.rules) findRule(reader, cursor);
    else {
      reportTooManyRules(context, cursor.place);
      return undefined;
    }
  }
  return outline;
}
