/** The first pass: reads the declarations, and only finds the rules, which may use names declared after them. */

import { counted, quote } from "../../core/phrases.ts";
import { BUILTINS } from "../builtins.ts";
import type { Ruleset } from "../program.ts";
import type { Context } from "../resolve/context.ts";
import { isAggregation } from "../resolve/look-up.ts";
import type { Cursor } from "./cursor.ts";
import { type Declaration, parseDeclaration } from "./parse-declaration.ts";
import type { Place } from "./sources.ts";
import type { FunctionSyntax, Name } from "./syntax.ts";
import { DEFAULT_RULESET } from "./words.ts";

/** A rule's tokens, from `start` up to `end`. */
export type RuleSpan = { start: number; end: number; ruleset: number };

export type Outline = {
  rules: RuleSpan[];
  rulesets: Ruleset[];
  outputs: Name[];
  functions: FunctionSyntax[];
  /** With no `input` statement, any name that a rule mentions is an attribute. */
  hasInputs: boolean;
  /** With no `input`, `fact` or `event` statement, facts too are declared by their use. */
  hasFacts: boolean;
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
  const builtIn: boolean = BUILTINS.has(name) || name === "known" || isAggregation(name);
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

function declare(reader: Reader, declaration: Declaration): void {
  const { attributes, facts, problems }: Context = reader.context;
  if (declaration.kind === "input") {
    const { attribute, place } = declaration;
    if (claim(reader, attribute.name, place)) attributes.set(attribute.name, problems.mark(attribute, place));
  } else if (declaration.kind === "fact") {
    const { fact, place } = declaration;
    if (fact.name === "known") problems.add(place, "duplicate-name", 'a fact cannot be named "known"');
    else if (claim(reader, fact.name, place)) facts.set(fact.name, problems.mark(fact, place));
  } else if (declaration.kind === "output") for (const name of declaration.names) reader.outline.outputs.push(name);
  else if (declaration.kind === "function") declareFunction(reader, declaration.definition);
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
  cursor.next();
  // Its name may be a keyword.
  if (cursor.current.kind === "reserved") cursor.next();
  cursor.skipToStatement();
  reader.outline.rules.push({ start, end: cursor.index, ruleset: reader.ruleset });
}

function readDeclaration(reader: Reader, cursor: Cursor): void {
  const start: number = cursor.index;
  reader.outline.hasInputs ||= cursor.at("input");
  reader.outline.hasFacts ||= cursor.at("fact") || cursor.at("event");
  const declaration: Declaration | undefined = cursor.attempt(parseDeclaration);
  if (declaration !== undefined) {
    declare(reader, declaration);
    return;
  }
  if (cursor.index === start) cursor.next();
  cursor.skipToStatement();
  excuseNames(reader.context, cursor, start, cursor.index);
}

/** Returns `undefined` if the base has too many rules. */
export function readOutline(context: Context, cursor: Cursor): Outline | undefined {
  const rulesets: Ruleset[] = [{ name: DEFAULT_RULESET, strategy: "first" }];
  const outline: Outline = { rules: [], rulesets, outputs: [], functions: [], hasInputs: false, hasFacts: false };
  const reader: Reader = { context, outline, declared: new Map(), rulesets: new Map(), ruleset: 0 };
  reader.rulesets.set(DEFAULT_RULESET, { index: 0, chosen: false });
  while (!cursor.done && !context.problems.full) {
    if (cursor.current.kind === "end") {
      reader.ruleset = 0;
      cursor.next();
    } else if (!cursor.at("rule") && !cursor.at("neurule")) readDeclaration(reader, cursor);
    else if (outline.rules.length + 1 <= context.limits.rules) findRule(reader, cursor);
    else {
      const message: string = `more than ${counted(context.limits.rules, "rule")} in one base (limit "rules")`;
      context.problems.add(cursor.place, "limit-exceeded", message);
      return undefined;
    }
  }
  return outline;
}
