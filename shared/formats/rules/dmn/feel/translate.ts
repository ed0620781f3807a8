/** Translates FEEL expressions and unary tests to terms. */
import { counted, quoteAll } from "../../../../core/phrases.ts";
import { quote } from "../../../input-error.ts";
import {
  type Callable,
  constant,
  describe,
  type FeelType,
  type Logic,
  NULL,
  once,
  structure,
  type Target,
  type Term,
} from "../terms.ts";
import type { Writer } from "../writer.ts";
import type { Text } from "../xml/elements.ts";
import { calculate, negate } from "./arithmetic.ts";
import { propertyOf, readTemporal } from "./dates.ts";
import { FUNCTIONS } from "./functions.ts";
import { choose, compare, conjoin, deny, disjoin, either, isAmong, toLogic, UNKNOWN } from "./logic.ts";
import { mask } from "./names.ts";
import type { Scope } from "./scope.ts";
import {
  type Expression,
  FeelError,
  type FeelSource,
  parseExpression,
  parseUnaryTests,
  type UnaryTests,
} from "./syntax.ts";

export type Argument = { name?: string; value: Term };

/** What is known of where a value goes. A function that is a table can write its result straight to `target`. */
export type Destination = { target?: Target | undefined; type?: FeelType | undefined };

const CLOCK_HINT: string = "a decision cannot hold the time, which never stands still; give it as an input";

const expressions: WeakMap<Text, Expression | undefined> = new WeakMap();
const unaryTests: WeakMap<Text, UnaryTests | undefined> = new WeakMap();

function parse<T>(
  element: Text,
  scope: Scope,
  read: (source: FeelSource) => T,
  cache: WeakMap<Text, T | undefined>,
): T | undefined {
  if (cache.has(element)) return cache.get(element);
  const { writer, environment } = scope;
  const { text = "", line, expressionLanguage = environment.language ?? "feel" } = element;
  cache.set(element, undefined);
  if (element.importedValues) writer.at({ line }, () => writer.refuse("<importedValues>"));
  else if (!/(?:^|\/)feel(?:\/|$)/i.test(expressionLanguage))
    writer.at({ line }, () =>
      writer.refuse(`the expression language ${quote(expressionLanguage)}`, "write it in FEEL"),
    );
  else {
    try {
      cache.set(element, read({ text, masked: mask(text, scope.names, environment.parts), line }));
    } catch (error) {
      if (!(error instanceof FeelError)) throw error;
      writer.at({ line: error.line }, () => writer.fail(error.message, undefined, "syntax"));
    }
  }
  return cache.get(element);
}

/** Gives nothing if it has reported an error. */
export function readExpression(element: Text, scope: Scope): Expression | undefined {
  return parse(element, scope, parseExpression, expressions);
}

/** Gives nothing if it has reported an error. */
export function readUnaryTests(element: Text, scope: Scope): UnaryTests | undefined {
  return parse(element, scope, parseUnaryTests, unaryTests);
}

/** Puts arguments in the order of the parameters. One that is not named is null. */
function arrange(
  writer: Writer,
  name: string,
  parameters: readonly string[],
  args: readonly Argument[],
  named: boolean,
): Term[] | undefined {
  const names = parameters.map((parameter) => parameter.replace(/\?$/, ""));
  const optional =
    FUNCTIONS.get(name)?.parameters === parameters ? parameters.filter((each) => each.endsWith("?")).length : 0;
  const required = parameters.length - optional;
  if (!named) {
    if (args.length >= required && args.length <= parameters.length) return args.map(({ value }) => value);
    writer.refuse(
      `${quote(name)} with ${counted(args.length, "argument")}`,
      `its parameters are ${quoteAll(names) || "none"}`,
    );
    return undefined;
  }
  const own = optional > 0 ? names : parameters;
  const stranger = args.find((arg) => !own.includes(arg.name ?? ""));
  if (stranger)
    return void writer.fail(
      `${quote(name)} has no parameter ${quote(stranger.name ?? "")}`,
      `it has ${quoteAll(own) || "none"}`,
    );
  return own.flatMap((each, index) => args.find((arg) => arg.name === each)?.value ?? (index < required ? [NULL] : []));
}

/** Calls a function of the model or, if it has none of that name, one of FEEL. */
export function invoke(
  scope: Scope,
  callee: Expression,
  args: readonly Argument[],
  named: boolean,
  target?: Target,
): Term {
  const { writer } = scope;
  const name = "name" in callee ? callee.name : "the function";
  const own = callee.kind === "name" ? scope.find(name)?.() : translate(callee, scope);
  if (own?.kind === "function") {
    const values = arrange(writer, name, own.parameters, args, named);
    return values ? own.call(values, target) : NULL;
  }
  const builtin = callee.kind === "name" ? FUNCTIONS.get(name) : undefined;
  if (builtin === undefined) {
    if (own) return own.kind === "null" ? NULL : writer.fail(`${quote(name)} is ${describe(own)}, not a function`);
    return writer.refuse(`the function ${quote(name)}`, name === "now" || name === "today" ? CLOCK_HINT : undefined);
  }
  if (builtin.parameters === undefined) {
    if (named && args.length > 1) return writer.refuse(`${quote(name)} with named arguments`, "give them by position");
    return builtin.translate(
      writer,
      args.map(({ value }) => value),
      name,
    );
  }
  const values = arrange(writer, name, builtin.parameters, args, named);
  return values ? builtin.translate(writer, values, name) : NULL;
}

/** A function whose body is translated again at each call. */
export function inlined(
  scope: Scope,
  parameters: readonly string[],
  body: (scope: Scope, target?: Target) => Term,
): Callable {
  const { writer } = scope;
  let active = false;
  return {
    kind: "function",
    parameters,
    call(args, target) {
      if (active) return writer.refuse("a function that calls itself");
      const inner = scope.inner();
      for (const [index, name] of parameters.entries()) inner.define(name, writer.bind(args[index] ?? NULL, name));
      active = true;
      const result = body(inner, target);
      active = false;
      return target ? result : writer.bind(result, "result");
    },
  };
}

function partOf(writer: Writer, whole: Term, name: string): Term {
  if (whole.kind === "null") return NULL;
  if (whole.kind === "list")
    return { kind: "list", items: whole.items.map((item) => writer.at({}, () => partOf(writer, item, name))) };
  if (whole.kind === "structure")
    return (
      whole.parts.get(name)?.() ??
      writer.fail(`the structure has no part ${quote(name)}`, `it has ${quoteAll([...whole.parts.keys()]) || "none"}`)
    );
  if (whole.kind === "scalar" && whole.input && whole.typing.type === undefined) return whole.input.part(name);
  const value = writer.scalar(whole, `before ".${name}"`);
  return value ? propertyOf(writer, value, name) : NULL;
}

/** `aliases` are other names for `?`. A test that reads one of them is a condition, and any other gives an option. */
export function applyTests(
  scope: Scope,
  value: Term,
  { negated, tests }: UnaryTests,
  aliases: readonly string[] = [],
): Logic {
  const { writer } = scope;
  if (tests.length === 0) return either(true);
  let read = false;
  const inner = scope.inner();
  for (const name of ["?", ...aliases]) {
    inner.define(name, () => {
      read = true;
      return value;
    });
  }
  const options: Term[] = [];
  const conditions: Logic[] = [];
  for (const test of tests) {
    read = false;
    const term = translate(test, inner);
    const isTest =
      term.kind === "logic" || (term.kind === "scalar" && term.depth > 0 && term.typing.type === "boolean");
    // Camunda also takes a condition on other names, unless the input itself is a boolean.
    const standsAlone =
      writer.camunda &&
      isTest &&
      !(value.kind === "logic" || (value.kind === "scalar" && value.typing.type === "boolean"));
    if (term.kind !== "range" && term.kind !== "list" && (read || standsAlone)) conditions.push(toLogic(writer, term));
    else options.push(term);
  }
  const logic = disjoin([...(options.length > 0 ? [isAmong(writer, value, options)] : []), ...conditions]);
  return negated ? deny(logic) : logic;
}

function translateForm(expression: Expression, scope: Scope, { target, type }: Destination): Term {
  const { writer } = scope;
  const part = (each: Expression): Term => translate(each, scope);
  const typed = (each: Expression): Term => translate(each, scope, { type });
  switch (expression.kind) {
    case "constant":
      return expression.value === null ? NULL : constant(expression.value);
    case "name":
      return scope.find(expression.name)?.() ?? scope.environment.resolveUnknown(expression.name);
    case "temporal":
      return readTemporal(writer, expression.text);
    case "negate":
      return negate(writer, part(expression.operand));
    case "arithmetic": {
      const { operator, left, right } = expression;
      const side = operator === "+" ? typed : part;
      return calculate(writer, side(left), operator, side(right), type);
    }
    case "compare":
      return compare(writer, part(expression.left), expression.operator, part(expression.right));
    case "and":
    case "or": {
      const operands = expression.operands.map((operand) => toLogic(writer, part(operand)));
      return expression.kind === "and" ? conjoin(operands) : disjoin(operands);
    }
    case "in": {
      const { tests } = expression;
      const value = part(expression.value);
      // In a table's cell, `?` here is still the column's value.
      if (scope.find("?")) return isAmong(writer, value, tests.map(part));
      return applyTests(scope, value, { negated: false, tests });
    }
    case "range":
      return {
        kind: "range",
        bounds: expression.bounds.map(({ operator, limit }) => ({ operator, limit: part(limit) })),
      };
    case "if":
      return choose(writer, toLogic(writer, part(expression.test)).yes, typed(expression.yes), typed(expression.no));
    case "path":
      return partOf(writer, part(expression.of), expression.name);
    case "call": {
      const args = expression.args.map((arg) => ({ ...arg, value: part(arg.value) }));
      return invoke(scope, expression.callee, args, args[0]?.name !== undefined, target);
    }
    case "list":
      return { kind: "list", items: expression.items.map(part) };
    case "context": {
      const inner = scope.inner();
      const entries = new Map<string, Term>();
      for (const { name, value } of expression.entries) {
        if (entries.has(name)) writer.fail(`the context has two entries named ${quote(name)}`);
        const term = translate(value, inner);
        const bound = once(() => writer.bind(term, name));
        entries.set(name, term);
        inner.define(name, bound);
      }
      return structure(entries);
    }
    case "function":
      return inlined(scope, expression.parameters, (inner) => translate(expression.body, inner));
    case "unsupported":
      return writer.refuse(expression.construct);
  }
}

export function translate(expression: Expression, scope: Scope, destination: Destination = {}): Term {
  return scope.writer.at({ line: expression.line }, () => translateForm(expression, scope, destination));
}

export function translateText(element: Text, scope: Scope, destination?: Destination): Term {
  const expression = readExpression(element, scope);
  return expression ? translate(expression, scope, destination) : NULL;
}

export function translateTests(element: Text, scope: Scope, value: Term, aliases?: readonly string[]): Logic {
  const tests = readUnaryTests(element, scope);
  if (tests === undefined) return UNKNOWN;
  return scope.writer.at({ line: element.line }, () => applyTests(scope, value, tests, aliases));
}
