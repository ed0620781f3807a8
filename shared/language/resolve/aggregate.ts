/** Aggregates: over the facts of a pattern, and over the values of an attribute. */

import { quote } from "../../core/phrases.ts";
import { AGGREGATES, type Aggregation } from "../aggregates.ts";
import { internalVariable } from "../internal.ts";
import type { Aggregate, Expression, Pattern } from "../program.ts";
import type { Place } from "../syntax/sources.ts";
import type { Reference, Syntax } from "../syntax/syntax.ts";
import { isBareName, mayRead, plainArguments, refuse, type Setting } from "./look-up.ts";

/** How to resolve what a call or an aggregate contains. */
export type Parts = {
  expression(setting: Setting, syntax: Syntax): Expression;
  pattern(setting: Setting, reference: Reference): Pattern | undefined;
};

function overValues(setting: Setting, operator: Aggregation, name: string, place: Place): Aggregate {
  const { problems } = setting.context;
  const value = problems.mark(internalVariable("value"), place);
  const pattern: Pattern = { kind: "pattern", fact: name, tests: [{ slot: name, operator: "=", value }] };
  const aggregate: Aggregate = { kind: "aggregate", operator, pattern: problems.mark(pattern, place), of: "values" };
  return AGGREGATES[operator].takes === "nothing" ? aggregate : { ...aggregate, value };
}

/** A condition fails if it reads a missing attribute, so inside `coalesce` an attribute is read as an aggregate is. */
export function readAttribute(setting: Setting, name: string, place: Place): Expression | undefined {
  if (!setting.inCoalesce || setting.inAction) return { kind: "attribute", name };
  if (setting.noFacts) return refuse(setting, place, "misplaced", `${setting.noFacts} cannot use coalesce`);
  return { ...overValues(setting, "max", name, place), of: "attribute" };
}

/** Whether the call names an attribute and nothing else, as `count(tags)` does. */
export function isOverAttribute({ context }: Setting, { name, args = [], over }: Reference): boolean {
  const last = args.at(-1)?.values[0];
  const count = AGGREGATES[name as Aggregation].parameter ? 2 : 1;
  return over === undefined && args.length === count && isBareName(last) && !context.facts.has(last.name);
}

function usageOf(operator: Aggregation): string {
  if (AGGREGATES[operator].takes === "nothing")
    return `write ${operator}(FACT(…)), or ${operator}(distinct ?v over FACT(SLOT = ?v))`;
  return `write ${operator}(${AGGREGATES[operator].parameter ? "95, " : ""}?v over FACT(SLOT = ?v))`;
}

function resolveParameter(setting: Setting, reference: Reference, syntax: Syntax | undefined): number | undefined {
  const value = syntax?.kind === "value" ? syntax.value : undefined;
  if (typeof value === "number" && value >= 0 && value <= 100) return value;
  const message = `the first argument of ${quote(reference.name)} is a constant from 0 to 100`;
  return refuse(setting, (syntax ?? reference).place, "bad-aggregate", message, usageOf(reference.name as Aggregation));
}

function overFacts(setting: Setting, reference: Reference, args: Syntax[], parts: Parts): Aggregate | undefined {
  const { place, over, distinct } = reference;
  const operator = reference.name as Aggregation;
  const counts = AGGREGATES[operator].takes === "nothing" && !distinct;
  const source = counts ? args[0] : over;
  if (args.length !== 1 || source?.kind !== "reference" || (counts && over !== undefined)) {
    const message = `"${operator}" needs the pattern of a fact or an event`;
    return refuse(setting, place, "bad-aggregate", message, usageOf(operator));
  }
  const inside: Setting = { ...setting, noHandles: "an aggregate", inCoalesce: false };
  const pattern = parts.pattern(inside, source);
  if (pattern === undefined) return undefined;
  if (AGGREGATES[operator].byTime && !setting.context.facts.get(pattern.fact)?.event) {
    const message = `"${operator}" goes by the times of events, and ${quote(pattern.fact)} is a fact`;
    return refuse(setting, source.place, "not-an-event", message, 'declare it with "event"');
  }
  if (counts) return { kind: "aggregate", operator, pattern };
  const where = "the value of an aggregate";
  const value = parts.expression({ ...inside, noAttributes: where, noAggregates: where }, args[0] as Syntax);
  return { kind: "aggregate", operator, value, pattern, ...(distinct && { distinct }) };
}

function overAttribute(setting: Setting, { name, place }: Reference, attribute: Reference): Aggregate | undefined {
  const operator = name as Aggregation;
  if (AGGREGATES[operator].byTime) {
    const hint = `write ${name}(?v over EVENT(SLOT = ?v)); previous(…) gives an input's earlier value`;
    return refuse(setting, place, "not-an-event", `"${name}" goes by the times of events`, hint);
  }
  return mayRead(setting, attribute) ? overValues(setting, operator, attribute.name, attribute.place) : undefined;
}

export function resolveAggregate(setting: Setting, reference: Reference, parts: Parts): Aggregate | undefined {
  if (setting.noAggregates) {
    const hint = "bind it to a variable in a rule's condition first, as in ?n = count(…)";
    return refuse(setting, reference.place, "misplaced", `an aggregate cannot stand in ${setting.noAggregates}`, hint);
  }
  const args = plainArguments(setting, reference);
  if (args === undefined) return undefined;
  const takesParameter = AGGREGATES[reference.name as Aggregation].parameter === true;
  const parameter = takesParameter ? resolveParameter(setting, reference, args.shift()) : undefined;
  if (takesParameter && parameter === undefined) return undefined;
  const aggregate = isOverAttribute(setting, reference)
    ? overAttribute(setting, reference, args[0] as Reference)
    : overFacts(setting, reference, args, parts);
  return aggregate && parameter !== undefined ? { ...aggregate, parameter } : aggregate;
}
