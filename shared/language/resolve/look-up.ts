/** Looks up the names in a statement, and reports unknown ones with a helpful message. */

import { counted, quote, quoteAll } from "../../core/phrases.ts";
import type { Aggregation } from "../aggregates.ts";
import { BUILTINS } from "../builtins.ts";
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

export function isFunction({ functions, hostFunctions }: Context, name: string): boolean {
  return BUILTINS.has(name) || functions.has(name) || hostFunctions.has(name) || isAggregation(name);
}

export function isAggregation(name: string): name is Aggregation {
  return AGGREGATIONS.includes(name as Aggregation);
}

export function* functionNames({ functions, hostFunctions }: Context): Iterable<string> {
  yield* functions.keys();
  yield* hostFunctions;
  yield* AGGREGATIONS;
  yield* BUILTINS.keys();
  yield "known";
}

export function findFact(setting: Setting, reference: Name): FactType | undefined {
  const { context }: Setting = setting;
  const { name, place }: Name = reference;
  const fact: FactType | undefined = context.facts.get(name);
  if (fact !== undefined) return fact;
  if (context.attributes.get(name)?.input) {
    return refuse(setting, place, "not-a-fact", `${quote(name)} is an attribute, not a fact or an event`);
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

function describeSlots(fact: FactType): string {
  return fact.slots.length === 0 ? "it has no slots" : `it has ${quoteAll(slotNames(fact))}`;
}

/** The slot that each argument is for. Those by position come first, and cover every slot unless named ones follow. */
export function placeArguments(setting: Setting, fact: FactType, reference: Reference): (number | undefined)[] {
  const args: Argument[] = reference.args ?? [];
  const firstNamed: number = args.findIndex((argument: Argument): boolean => argument.slot !== undefined);
  const positional: number = firstNamed < 0 ? args.length : firstNamed;
  const declared: number = fact.slots.length - (fact.event ? 1 : 0);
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
    const message: string = `${quote(name)} is ${fact.event ? "an event" : "a fact"}, not an attribute`;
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
export function standsForPattern(context: Context, { name, args, within, handle }: Reference): boolean {
  if (context.facts.has(name)) return true;
  if (args === undefined) return within !== undefined || handle !== undefined;
  return name !== "known" && !isFunction(context, name);
}
