/** Calls of functions, and of `previous` and `changed`, which are written like them. */

import { counted, quote } from "../../core/phrases.ts";
import { AGGREGATES } from "../aggregates.ts";
import { BUILTINS, type Builtin } from "../builtins.ts";
import { internalName } from "../internal.ts";
import type { Call, Expression } from "../program.ts";
import type { Reference, Syntax } from "../syntax/syntax.ts";
import { AGGREGATIONS } from "../syntax/words.ts";
import { hasPart, isNow } from "../terms.ts";
import { isOverAttribute, type Parts, readAttribute, resolveAggregate } from "./aggregate.ts";
import {
  findBuiltin,
  functionNames,
  HISTORY_WORDS,
  isAggregation,
  isBareName,
  isFunction,
  isOwnFunction,
  isReservedFunction,
  mayRead,
  plainArguments,
  refuse,
  refuseUnknown,
  type Setting,
} from "./look-up.ts";

/** The most arguments that a variadic function takes, because arguments are passed on the stack. */
const MAX_ARGUMENTS: number = 255;

function checkArity(setting: Setting, { name, place }: Reference, builtin: Builtin | undefined, given: number): void {
  const defined = setting.context.functions.get(name)?.parameters.length;
  const least = defined ?? builtin?.required ?? 0;
  const most = defined ?? (builtin === undefined || builtin.variadic ? MAX_ARGUMENTS : builtin.parameters.length);
  if (given >= least && given <= most) return;
  const bound = least === most ? "" : given < least ? "at least " : "at most ";
  const message = `${quote(name)} takes ${bound}${counted(given < least ? least : most, "argument")}, not ${given}`;
  const aggregate = isAggregation(name) ? ` or ${name}(?v over FACT(SLOT = ?v))` : "";
  refuse(setting, place, "wrong-argument-count", message, builtin && `write ${builtin.usage}${aggregate}`);
}

/** A bad pattern, zone, date or schedule is found now, where it is a constant. */
function checkConstants(setting: Setting, { name, args }: Call, written: readonly Syntax[], builtin: Builtin): void {
  const constants = args.map((argument) => (argument.kind === "value" ? argument.value : undefined));
  for (const [index, value] of constants.entries()) {
    const { place } = written[index] as Syntax;
    if (value === undefined && builtin.constant?.includes(index)) {
      const message = `this argument of ${quote(name)} must be a constant`;
      refuse(setting, place, "bad-argument", message, `write ${builtin.usage}`);
    }
    const problem = value === undefined ? undefined : builtin.checkConstant?.(index, value, constants);
    if (problem !== undefined) refuse(setting, place, "bad-argument", problem);
  }
}

function resolveHistory(setting: Setting, reference: Reference): Expression | undefined {
  const { name, place, args = [], over } = reference;
  const attribute = args[0]?.values[0];
  if (args.length !== 1 || args[0]?.slot !== undefined || over !== undefined || !isBareName(attribute))
    return refuse(setting, place, "syntax", `${name}(…) takes the name of one attribute`);
  if (!mayRead(setting, attribute)) return undefined;
  return readAttribute(setting, internalName(name as "previous" | "changed", attribute.name), place);
}

function isAggregateCall(setting: Setting, reference: Reference): boolean {
  const { name, over } = reference;
  if (!isAggregation(name)) return false;
  if (over !== undefined) return true;
  if (isOwnFunction(setting.context, name) && !isReservedFunction(name)) return false;
  return !BUILTINS.has(name) || isOverAttribute(setting, reference);
}

function markClock(setting: Setting, { place }: Reference, call: Call, builtin: Builtin): Call | undefined {
  const reads = call.name === "now" || builtin.readsClock === true;
  if (setting.inAction) return call;
  if (reads && setting.noClock) {
    const hint = call.name === "now" ? "read it in a rule's conditions" : "test it in a rule's conditions";
    return refuse(setting, place, "misplaced", `${setting.noClock} cannot use ${call.name}()`, hint);
  }
  const [time] = call.args;
  const follows = builtin.nextChange !== undefined && time !== undefined && hasPart(time, isNow);
  return reads || follows ? { ...call, clock: true } : call;
}

export function resolveCall(setting: Setting, reference: Reference, parts: Parts): Expression | undefined {
  const { context } = setting;
  const { name, place, over } = reference;
  if (isAggregateCall(setting, reference)) return resolveAggregate(setting, reference, parts);
  if (name === "known") return refuse(setting, place, "not-a-value", "known(…) is a condition, not a value");
  if (HISTORY_WORDS.includes(name) && !isOwnFunction(context, name)) return resolveHistory(setting, reference);
  if (name === "distinct" && !isFunction(context, name)) {
    const hint = "write count(distinct ?v over FACT(SLOT = ?v))";
    return refuse(setting, place, "syntax", '"distinct" takes no parentheses', hint);
  }
  if (!isFunction(context, name)) {
    const hint = context.problems.suggest(name, functionNames(context));
    return refuseUnknown(setting, reference, "function", hint);
  }
  if (over !== undefined || reference.distinct) {
    const names = AGGREGATIONS.filter((one) => AGGREGATES[one].takes !== "nothing");
    const where = `${names.slice(0, -1).join(", ")} or ${names.at(-1)}`;
    return refuse(setting, place, "syntax", `"${over === undefined ? "distinct" : "over"}" belongs in ${where}`);
  }
  const written = plainArguments(setting, reference);
  if (written === undefined) return undefined;
  const builtin = findBuiltin(context, name);
  checkArity(setting, reference, builtin, written.length);
  const inside = builtin?.takesMissing ? { ...setting, inCoalesce: true } : setting;
  const call: Call = { kind: "call", name, args: written.map((argument) => parts.expression(inside, argument)) };
  if (builtin === undefined) return call;
  checkConstants(setting, call, written, builtin);
  return markClock(setting, reference, call, builtin);
}
