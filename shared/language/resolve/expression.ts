/**
 * Resolves syntax into the program's expressions and patterns. They share a file because each can contain the other.
 */

import { counted, quote } from "../../core/phrases.ts";
import { AGGREGATES, type Aggregation } from "../aggregates.ts";
import { BUILTINS, type Builtin } from "../builtins.ts";
import type { Expression, FactType, Pattern, Slot, SlotTest } from "../program.ts";
import type { Argument, Name, Reference, Syntax } from "../syntax/syntax.ts";
import { AGGREGATIONS } from "../syntax/words.ts";
import {
  findFact,
  functionNames,
  isAggregation,
  isFunction,
  placeArguments,
  refuse,
  refuseUnknown,
  type Setting,
  useAttribute,
} from "./look-up.ts";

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
  const tests: SlotTest[] = [];
  const inSlot: Setting = { ...setting, noAggregates: "a pattern" };
  placeArguments(setting, fact, reference).forEach((index: number | undefined, position: number): void => {
    if (index === undefined) return;
    resolveTests(inSlot, (fact.slots[index] as Slot).name, args?.[position] as Argument, tests);
  });
  // The copy frees the spare capacity that `push` leaves in an array.
  const pattern: Pattern = { kind: "pattern", fact: fact.name, tests: tests.slice() };
  if (within !== undefined && !fact.event) {
    const message: string = `"within" needs an event, and ${quote(fact.name)} is a fact`;
    refuse(setting, place, "not-an-event", message, 'declare it with "event"');
  } else if (within !== undefined) pattern.within = within;
  if (handle !== undefined && setting.noHandles) {
    refuse(setting, handle.place, "misplaced", `a pattern inside ${setting.noHandles} gives no fact to name`);
  } else if (handle !== undefined) pattern.as = handle.name;
  return setting.context.problems.mark(pattern, place);
}

/** The arguments of a call, which go by position. */
function plainArguments(setting: Setting, { name, args = [] }: Reference): Syntax[] | undefined {
  const named: Name | undefined = args.find((argument: Argument): boolean => argument.slot !== undefined)?.slot;
  if (named === undefined) return args.map((argument: Argument): Syntax => argument.values[0] as Syntax);
  const hint: string | undefined = name === "count" ? "write count(FACT(SLOT > VALUE))" : undefined;
  return refuse(setting, named.place, "syntax", `${quote(name)} takes values, not tests or named slots`, hint);
}

function resolveAggregate(setting: Setting, reference: Reference, operator: Aggregation): Expression | undefined {
  const { place, over }: Reference = reference;
  if (setting.noAggregates) {
    const hint: string = "bind it to a variable in a rule's condition first, as in ?n = count(…)";
    return refuse(setting, place, "misplaced", `an aggregate cannot stand in ${setting.noAggregates}`, hint);
  }
  const args: Syntax[] | undefined = plainArguments(setting, reference);
  if (args === undefined) return undefined;
  const counts = AGGREGATES[operator].takes === "nothing";
  const source: Syntax | undefined = counts ? args[0] : over;
  if (args.length !== 1 || source?.kind !== "reference" || (counts && over !== undefined)) {
    const hint: string = counts ? `write ${operator}(FACT(…))` : `write ${operator}(?v over FACT(SLOT = ?v))`;
    return refuse(setting, place, "bad-aggregate", `"${operator}" needs the pattern of a fact or an event`, hint);
  }
  const pattern: Pattern | undefined = resolvePattern({ ...setting, noHandles: "an aggregate" }, source);
  if (pattern === undefined) return undefined;
  if (counts) return { kind: "aggregate", operator, pattern };
  const where: string = "the value of an aggregate";
  const inValue: Setting = { ...setting, noAttributes: where, noAggregates: where };
  return { kind: "aggregate", operator, value: resolveExpression(inValue, args[0] as Syntax), pattern };
}

/** The most arguments that a variadic function takes, because arguments are passed on the stack. */
const MAX_ARGUMENTS: number = 255;

function checkArity(setting: Setting, { name, place }: Reference, given: number): void {
  const builtin: Builtin | undefined = BUILTINS.get(name);
  const defined: number | undefined = setting.context.functions.get(name)?.parameters.length;
  const least: number = defined ?? builtin?.required ?? 0;
  const most: number =
    defined ?? (builtin === undefined || builtin.variadic ? MAX_ARGUMENTS : builtin.parameters.length);
  if (given >= least && given <= most) return;
  const bound: string = least === most ? "" : given < least ? "at least " : "at most ";
  const message: string = `${quote(name)} takes ${bound}${counted(given < least ? least : most, "argument")}, not ${given}`;
  const aggregate: string = isAggregation(name) ? ` or ${name}(?v over FACT(SLOT = ?v))` : "";
  refuse(setting, place, "wrong-argument-count", message, builtin && `write ${builtin.usage}${aggregate}`);
}

function resolveCall(setting: Setting, reference: Reference): Expression | undefined {
  const { context }: Setting = setting;
  const { name, place, over }: Reference = reference;
  if (isAggregation(name) && (over !== undefined || !BUILTINS.has(name))) {
    return resolveAggregate(setting, reference, name);
  }
  if (name === "known") return refuse(setting, place, "not-a-value", "known(…) is a condition, not a value");
  if (!isFunction(context, name)) {
    const hint: string | undefined = context.problems.suggest(name, functionNames(context));
    return refuseUnknown(setting, reference, "function", name === "average" || name === "mean" ? 'write "avg"' : hint);
  }
  if (over !== undefined) {
    const names = AGGREGATIONS.filter((one) => AGGREGATES[one].takes !== "nothing");
    return refuse(setting, place, "syntax", `"over" belongs in ${names.slice(0, -1).join(", ")} or ${names.at(-1)}`);
  }
  if (name === "now" && !setting.inAction) {
    const hint: string = 'in a condition, measure time with "within", "for" or "expires"';
    return refuse(setting, place, "misplaced", "now() can be used only in an action", hint);
  }
  const args: Syntax[] | undefined = plainArguments(setting, reference);
  if (args === undefined) return undefined;
  checkArity(setting, reference, args.length);
  return { kind: "call", name, args: args.map((argument: Syntax): Expression => resolveExpression(setting, argument)) };
}

function resolveReference(setting: Setting, reference: Reference): Expression | undefined {
  const { name, place, args, within, handle }: Reference = reference;
  const isPattern: boolean =
    args !== undefined && setting.context.facts.has(name) && !isFunction(setting.context, name);
  if (isPattern || within !== undefined || handle !== undefined) {
    const hint: string = "bind a slot to a variable, as in FACT(SLOT = ?v), or write count(…)";
    return refuse(setting, place, "not-a-value", "a pattern is a condition, not a value", hint);
  }
  if (args !== undefined) return resolveCall(setting, reference);
  if (setting.noAttributes) {
    const message: string = `${setting.noAttributes} cannot read the attribute ${quote(name)}`;
    return refuse(setting, place, "misplaced", message, 'use a variable, which starts with "?"');
  }
  return useAttribute(setting, reference) ? { kind: "attribute", name } : undefined;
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
