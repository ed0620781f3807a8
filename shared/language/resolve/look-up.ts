/** Looks up the names in a statement, and reports unknown ones with a helpful message. */

import { counted, quote, quoteAll } from "../../core/phrases.ts";
import { AGGREGATES, type Aggregation } from "../aggregates.ts";
import { BUILTINS, type Builtin } from "../builtins.ts";
import type { FactType, Slot } from "../program.ts";
import type { Where } from "../syntax/problems.ts";
import type { Place } from "../syntax/sources.ts";
import type { Argument, Name, Reference, Syntax } from "../syntax/syntax.ts";
import { AGGREGATIONS } from "../syntax/words.ts";
import { slotIndex } from "../terms.ts";
import type { Context } from "./context.ts";

/**
 * The position of a term, which limits what it may contain. Each `no…` field forbids something, and its value names the
 * position for the error message.
 */
export type Setting = {
  context: Context;
  /** Notes the use of an attribute. */
  mention: (name: Name) => void;
  /** Set by any error. The statement's terms then contain placeholders. */
  outcome: { failed: boolean };
  inAction?: boolean;
  /** In an argument of `coalesce`, where an attribute may be missing. */
  inCoalesce?: boolean;
  noClock?: string;
  noAttributes?: string;
  noAggregates?: string;
  noHandles?: string;
  noVariables?: string;
  /** No patterns, and no `for`. */
  noFacts?: string;
};

export function refuse(setting: Setting, place: Place, code: string, message: string, hint?: string): undefined {
  setting.outcome.failed = true;
  setting.context.problems.add(place, code, message, hint);
  return undefined;
}

export function refuseUnknown(
  setting: Setting,
  { name, place }: Name,
  what: string,
  hint: string | undefined,
): undefined {
  setting.outcome.failed = true;
  if (setting.context.excused.has(name)) return undefined;
  return refuse(setting, place, `unknown-${what}`, `unknown ${what} ${quote(name)}`, hint);
}

/** These are written like calls, and take the name of an attribute. */
export const HISTORY_WORDS: readonly string[] = ["previous", "changed"];

/** The base's own functions and the host's win over a built-in that came after the first release. */
export function isOwnFunction({ functions, hostFunctions }: Context, name: string): boolean {
  return functions.has(name) || hostFunctions.has(name);
}

export function isFunction(context: Context, name: string): boolean {
  return BUILTINS.has(name) || isOwnFunction(context, name) || isAggregation(name) || HISTORY_WORDS.includes(name);
}

/** Whether the first release had this function, so that no base has taken its name. */
export function isReservedFunction(name: string): boolean {
  if (name === "known") return true;
  const known = BUILTINS.get(name) ?? (isAggregation(name) ? AGGREGATES[name] : undefined);
  return known !== undefined && known.added === undefined;
}

export function findBuiltin(context: Context, name: string): Builtin | undefined {
  const builtin = BUILTINS.get(name);
  return builtin?.added && isOwnFunction(context, name) ? undefined : builtin;
}

export function isAggregation(name: string): name is Aggregation {
  return AGGREGATIONS.includes(name as Aggregation);
}

export function* functionNames({ functions, hostFunctions }: Context): Iterable<string> {
  yield* functions.keys();
  yield* hostFunctions;
  yield* AGGREGATIONS;
  yield* BUILTINS.keys();
  yield* HISTORY_WORDS;
  yield "known";
}

export function findFact(setting: Setting, reference: Name): FactType | undefined {
  const { context }: Setting = setting;
  const { name, place }: Name = reference;
  const fact: FactType | undefined = context.facts.get(name);
  if (fact !== undefined) return fact;
  const attribute = context.attributes.get(name);
  if (attribute?.input || attribute?.parameter) {
    const kind = attribute.input ? "an attribute" : "a parameter";
    return refuse(setting, place, "not-a-fact", `${quote(name)} is ${kind}, not a fact or an event`);
  }
  const hint: string =
    context.problems.suggest(name, context.facts.keys()) ??
    context.problems.suggest(name, functionNames(context)) ??
    'declare it with "fact" or "event"';
  return refuseUnknown(setting, reference, "fact", hint);
}

function findSlot(setting: Setting, fact: FactType, { name, place }: Name): number | undefined {
  const index: number = slotIndex(fact, name);
  if (index >= 0) return index;
  setting.outcome.failed = true;
  reportUnknownSlot(setting.context, place, fact, name);
  return undefined;
}

export function reportUnknownSlot({ problems }: Context, where: Where, fact: FactType, name: string): void {
  if (problems.full) return;
  const hint: string = problems.suggest(name, slotNames(fact)) ?? describeSlots(fact);
  problems.add(where, "unknown-slot", `${quote(fact.name)} has no slot ${quote(name)}`, hint);
}

function slotNames(fact: FactType): string[] {
  return fact.slots.map((slot: Slot): string => slot.name);
}

export function describeKind({ event, table }: FactType): string {
  return event ? "an event" : table ? "a table" : "a fact";
}

function describeSlots(fact: FactType): string {
  return fact.slots.length === 0 ? "it has no slots" : `it has ${quoteAll(slotNames(fact))}`;
}

/** The slot that each argument is for. Those by position come first, and cover every slot unless named ones follow. */
export function placeArguments(setting: Setting, fact: FactType, reference: Reference): (number | undefined)[] {
  const args: Argument[] = reference.args ?? [];
  const firstNamed: number = args.findIndex((argument: Argument): boolean => argument.slot !== undefined);
  const positional: number = firstNamed < 0 ? args.length : firstNamed;
  const declared = fact.slots.filter(({ index }) => index === undefined).length - (fact.event ? 1 : 0);
  if (positional > fact.slots.length || (firstNamed < 0 && positional > 0 && positional < declared)) {
    const message: string = `${quote(fact.name)} has ${counted(declared, "slot")}, not ${positional}`;
    refuse(setting, reference.place, "wrong-slot-count", message, describeSlots(fact));
    return [];
  }
  return args.map(({ slot, values }: Argument, index: number): number | undefined => {
    if (slot !== undefined) return findSlot(setting, fact, slot);
    if (index < positional) return index;
    return refuse(setting, (values[0] as Syntax).place, "syntax", "a value by position cannot follow one by name");
  });
}

/** Whether the name can be an attribute's. */
export function useAttribute(setting: Setting, attribute: Name): boolean {
  const { name, place }: Name = attribute;
  const fact: FactType | undefined = setting.context.facts.get(name);
  if (fact === undefined) setting.mention(attribute);
  else {
    const message: string = `${quote(name)} is ${describeKind(fact)}, not an attribute`;
    refuse(
      setting,
      place,
      "not-an-attribute",
      message,
      `write it as a pattern, with parentheses: ${describeSlots(fact)}`,
    );
  }
  return fact === undefined;
}

/** Whether a reference that stands alone as a condition is a pattern. A fact hides a function of the same name. */
export function standsForPattern(context: Context, reference: Reference): boolean {
  const { name, args, within, handle } = reference;
  if (context.facts.has(name) || reference.new) return true;
  if (args === undefined) return within !== undefined || handle !== undefined;
  return name !== "known" && !isFunction(context, name);
}

/** The arguments of a call, which go by position. */
export function plainArguments(setting: Setting, { name, args = [] }: Reference): Syntax[] | undefined {
  const named = args.find((argument) => argument.slot !== undefined)?.slot;
  if (named === undefined) return args.map((argument) => argument.values[0] as Syntax);
  const hint = name === "count" ? "write count(FACT(SLOT > VALUE))" : undefined;
  return refuse(setting, named.place, "syntax", `${quote(name)} takes values, not tests or named slots`, hint);
}

/** Whether the syntax is a name and nothing more. */
export function isBareName(syntax: Syntax | undefined): syntax is Reference {
  return syntax?.kind === "reference" && !syntax.new && (syntax.args ?? syntax.within ?? syntax.handle) === undefined;
}

/** Whether the name is an attribute's, and one may be read here. */
export function mayRead(setting: Setting, attribute: Reference): boolean {
  if (!setting.noAttributes) return useAttribute(setting, attribute);
  const message = `${setting.noAttributes} cannot read the attribute ${quote(attribute.name)}`;
  refuse(setting, attribute.place, "misplaced", message, 'use a variable, which starts with "?"');
  return false;
}
