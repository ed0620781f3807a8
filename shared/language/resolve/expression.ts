/** Resolves syntax into the program's expressions and patterns. They share a file because each can contain the other. */

import { quote } from "../../core/phrases.ts";
import type { Duration, Expression, FactType, Pattern, Slot, SlotTest } from "../program.ts";
import type { Argument, DurationSyntax, Reference, Syntax } from "../syntax/syntax.ts";
import { type Parts, readAttribute } from "./aggregate.ts";
import { resolveCall } from "./call.ts";
import { describeKind, findFact, isFunction, mayRead, placeArguments, refuse, type Setting } from "./look-up.ts";

const PARTS: Parts = { expression: resolveExpression, pattern: resolvePattern };

function resolveTests(setting: Setting, slot: string, { operator, values }: Argument, tests: SlotTest[]): void {
  if (operator === "=" && values[0]?.kind === "wildcard") return;
  const operands: Expression[] = values.map((value: Syntax): Expression => resolveExpression(setting, value));
  if (operator === "in") tests.push({ slot, operator, options: operands });
  else for (const value of operands) tests.push({ slot, operator: operator === "not in" ? "!=" : operator, value });
}

export function resolvePattern(setting: Setting, reference: Reference): Pattern | undefined {
  const { place, args, within, handle }: Reference = reference;
  if (setting.noFacts) return refuse(setting, place, "misplaced", `${setting.noFacts} cannot match facts`);
  const fact: FactType | undefined = findFact(setting, reference);
  if (fact === undefined) return undefined;
  if (reference.over !== undefined) return refuse(setting, place, "syntax", '"over" belongs in an aggregate');
  if (reference.distinct) return refuse(setting, place, "syntax", '"distinct" belongs in an aggregate');
  const tests: SlotTest[] = [];
  const inSlot: Setting = { ...setting, noAggregates: "a pattern", inCoalesce: false };
  placeArguments(setting, fact, reference).forEach((index: number | undefined, position: number): void => {
    if (index === undefined) return;
    resolveTests(inSlot, (fact.slots[index] as Slot).name, args?.[position] as Argument, tests);
  });
  // The copy frees the spare capacity that `push` leaves in an array.
  const pattern: Pattern = { kind: "pattern", fact: fact.name, tests: tests.slice() };
  if ((within !== undefined || reference.new) && !fact.event) {
    const message: string = `"${reference.new ? "new" : "within"}" needs an event, and ${quote(fact.name)} is ${describeKind(fact)}`;
    refuse(setting, place, "not-an-event", message, fact.table ? undefined : 'declare it with "event"');
  } else if (within !== undefined && reference.new) {
    const hint = 'leave "within" out, or test the event\'s time, as in time > now() - 5m';
    refuse(setting, place, "misplaced", '"new" matches an event however late it is, so it takes no "within"', hint);
  } else if (within !== undefined) pattern.within = within;
  if (reference.new) pattern.new = true;
  if (handle !== undefined && setting.noHandles) {
    refuse(setting, handle.place, "misplaced", `a pattern inside ${setting.noHandles} gives no fact to name`);
  } else if (handle !== undefined) pattern.as = handle.name;
  return setting.context.problems.mark(pattern, place);
}

function resolveReference(setting: Setting, reference: Reference): Expression | undefined {
  const { name, place, args, within, handle }: Reference = reference;
  const isPattern: boolean =
    args !== undefined && setting.context.facts.has(name) && !isFunction(setting.context, name);
  if (isPattern || reference.new || within !== undefined || handle !== undefined) {
    const hint: string = "bind a slot to a variable, as in FACT(SLOT = ?v), or write count(…)";
    return refuse(setting, place, "not-a-value", "a pattern is a condition, not a value", hint);
  }
  if (args !== undefined) return resolveCall(setting, reference, PARTS);
  return mayRead(setting, reference) ? readAttribute(setting, name, place) : undefined;
}

function toExpression(setting: Setting, syntax: Syntax): Expression | undefined {
  switch (syntax.kind) {
    case "value":
      return { kind: "value", value: syntax.value };
    case "variable":
      if (!setting.noVariables) return { kind: "variable", name: syntax.name };
      return refuse(setting, syntax.place, "misplaced", `${setting.noVariables} cannot have variables`);
    case "reference":
      return resolveReference(setting, syntax);
    case "negate":
      return { kind: "negate", operand: resolveExpression(setting, syntax.operand) };
    case "arithmetic": {
      const left: Expression = resolveExpression(setting, syntax.left);
      return { kind: "arithmetic", operator: syntax.operator, left, right: resolveExpression(setting, syntax.right) };
    }
    case "wildcard":
      return refuse(
        setting,
        syntax.place,
        "misplaced",
        '"_" stands only for a whole slot of a pattern that is matched',
      );
    default:
      return refuse(setting, syntax.place, "not-a-value", "this is a condition, where a value is needed");
  }
}

export function resolveExpression(setting: Setting, syntax: Syntax): Expression {
  // After an error, the placeholder is a call with no name, which has no type and reads nothing.
  const expression: Expression = toExpression(setting, syntax) ?? { kind: "call", name: "", args: [] };
  return setting.context.problems.mark(expression, syntax.place);
}

export function resolveDuration(setting: Setting, syntax: DurationSyntax): Duration {
  if (typeof syntax === "number") return syntax;
  const duration = resolveExpression({ ...setting, noClock: "a duration" }, syntax);
  if (duration.kind !== "value" || typeof duration.value !== "number") return duration;
  if (duration.value < 0) refuse(setting, syntax.place, "bad-duration", "a duration cannot be negative");
  return duration.value;
}
