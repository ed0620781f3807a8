/** Turns expressions into closures over a frame of values. No tenant's text ever becomes code. */

import { cached } from "../core/cached.ts";
import * as decimal from "../core/decimal/arithmetic.ts";
import { PonensError } from "../core/errors.ts";
import { plain, type Stored } from "../core/hashing.ts";
import { interned } from "../core/interned.ts";
import { type Limits, overLimit } from "../core/limits.ts";
import { asValue, type Value } from "../core/value.ts";
import { BUILTINS, type Builtin } from "../language/builtins.ts";
import type { Aggregate, Arithmetic, Declarations, Expression, FunctionDefinition } from "../language/program.ts";
import { hasPart, walk } from "../language/terms.ts";

/** A function that the host program lends to rules. It must be pure. Whatever is not a value counts as missing. */
export type HostFunction = (...args: never[]) => unknown;

/** The values of variables and attributes, at the places that a `Resolver` gave out. */
export type Frame = (Stored | undefined)[];

export type Context = { readonly subject: string; readonly clock: number; spend(steps: number): void };

export type Evaluate<C> = (frame: Frame, context: C) => Value | undefined;

/** The caller decides where names live in the frame, and fills those places before evaluating. */
export type Resolver<C> = {
  variable(name: string): number;
  attribute(name: string): number;
  aggregate(aggregate: Aggregate): Evaluate<C>;
};

type Call = (args: Value[], context: Context) => Value | undefined;

const CHARACTERS_IN_A_STEP: number = 16;
const STEPS_IN_A_DECIMAL_OPERATION: number = 4;

/** Compiles the expressions of one rule base; each function is compiled once. */
export class ExpressionCompiler {
  /** Whether the base says `arithmetic decimal`. */
  readonly decimal: boolean;
  readonly #zone: string | undefined;
  readonly #definitions: Map<string, FunctionDefinition>;
  readonly #host: Record<string, HostFunction>;
  readonly #limits: Limits;
  readonly #calls: Map<string, Call> = new Map();
  readonly #clockReaders: Map<string, boolean> = new Map();
  readonly #subjectReaders: Map<string, boolean> = new Map();

  constructor({ functions, zone, arithmetic }: Declarations, host: Record<string, HostFunction>, limits: Limits) {
    this.decimal = arithmetic === "decimal";
    this.#zone = zone;
    this.#definitions = new Map(
      functions.map((definition): [string, FunctionDefinition] => [definition.name, definition]),
    );
    this.#host = host;
    this.#limits = limits;
  }

  compile<C extends Context>(expression: Expression, resolver: Resolver<C>): Evaluate<C> {
    switch (expression.kind) {
      case "value": {
        const value = asValue(interned(expression.value));
        return () => value;
      }
      case "variable":
      case "attribute": {
        const place = resolver[expression.kind](expression.name);
        return (frame) => plain(frame[place]);
      }
      case "negate":
        return (this.decimal ? decimalArithmetic : arithmetic)(
          "-",
          () => 0,
          this.compile(expression.operand, resolver),
        );
      case "arithmetic":
        return (this.decimal ? decimalArithmetic : arithmetic)(
          expression.operator,
          this.compile(expression.left, resolver),
          this.compile(expression.right, resolver),
        );
      case "aggregate":
        return resolver.aggregate(expression);
      case "call": {
        const operands = expression.args.map((arg) => this.compile(arg, resolver));
        const builtin = this.builtin(expression.name);
        if (builtin?.takesMissing) return firstPresent(operands);
        const zone = this.#zone;
        if (zone !== undefined && builtin?.takesZone && operands.length < builtin.parameters.length)
          operands.push(() => zone);
        return apply(this.#call(expression.name), operands);
      }
    }
  }

  /** The built-in function that a name calls, unless the base or the host has its own function of that name. */
  builtin(name: string): Builtin | undefined {
    return this.#definitions.has(name) || Object.hasOwn(this.#host, name) ? undefined : BUILTINS.get(name);
  }

  /** Whether a function's result depends on the subject's clock, directly or through the functions that it calls. */
  readsClock(name: string): boolean {
    const body = this.#definitions.get(name)?.body;
    if (body === undefined) return name === "now" || this.builtin(name)?.readsClock === true;
    return cached(this.#clockReaders, name, () => {
      let reads = false;
      walk(body, (term) => {
        reads ||= term.kind === "call" && this.readsClock(term.name);
      });
      return reads;
    });
  }

  /** Whether a function's result depends on the subject's name, directly or through the functions that it calls. */
  readsSubject(name: string): boolean {
    const body = this.#definitions.get(name)?.body;
    if (body === undefined) return name === "subject";
    return cached(this.#subjectReaders, name, () =>
      hasPart(body, (term) => term.kind === "call" && this.readsSubject(term.name)),
    );
  }

  #call(name: string): Call {
    const call = this.#calls.get(name) ?? this.#resolve(name);
    this.#calls.set(name, call);
    return call;
  }

  #resolve(name: string): Call {
    const definition = this.#definitions.get(name);
    if (definition !== undefined) return this.#defined(definition);
    if (Object.hasOwn(this.#host, name)) return this.#native(guarded(name, this.#host[name] as HostFunction));
    if (name === "subject") return (_, context) => context.subject;
    if (name === "now") return (_, context) => context.clock;
    const builtin = BUILTINS.get(name);
    if (builtin === undefined) throw new PonensError("unknown-function", `the function "${name}" was not supplied`);
    const { run, runDecimal = run, readsClock, steps } = builtin;
    const call = this.#native(this.decimal ? runDecimal : run);
    if (readsClock) return (args, context) => call([context.clock, ...args], context);
    if (steps === undefined) return call;
    return (args, context) => {
      context.spend(steps(args));
      return call(args, context);
    };
  }

  #defined({ name, parameters, body }: FunctionDefinition): Call {
    const impure = (): never => {
      throw new PonensError("bad-rules", `the function "${name}" may read only its parameters`);
    };
    const variable = (parameter: string): number => parameters.indexOf(parameter);
    return this.compile<Context>(body, { variable, attribute: impure, aggregate: impure });
  }

  #native(run: (...args: Value[]) => unknown): Call {
    return (args, context): Value | undefined => {
      const result = asValue(run(...args));
      let characters = typeof result === "string" ? result.length : 0;
      if (characters > this.#limits.stringLength)
        throw overLimit(this.#limits, "stringLength", "characters in a string");
      for (const arg of args) if (typeof arg === "string") characters += arg.length;
      if (characters > 0) context.spend(Math.ceil(characters / CHARACTERS_IN_A_STEP));
      return result;
    };
  }
}

function guarded(name: string, host: HostFunction): (...args: Value[]) => unknown {
  return (...args): unknown => {
    try {
      return host(...(args as never[]));
    } catch (cause) {
      const reason = cause instanceof Error ? cause.message : String(cause);
      throw new PonensError("function-failed", `the function "${name}" failed: ${reason}`, { cause });
    }
  };
}

function apply<C extends Context>(call: Call, operands: Evaluate<C>[]): Evaluate<C> {
  return (frame, context): Value | undefined => {
    // Functions that call one another twice over can take exponential time without recursion.
    context.spend(1 + operands.length);
    const args = evaluateAll(operands, frame, context);
    return args === undefined ? undefined : call(args, context);
  };
}

/** `coalesce`, which evaluates no more of its arguments than it needs. */
function firstPresent<C extends Context>(operands: Evaluate<C>[]): Evaluate<C> {
  return (frame, context): Value | undefined => {
    context.spend(1 + operands.length);
    for (const operand of operands) {
      const value = operand(frame, context);
      if (value !== undefined) return value;
    }
    return undefined;
  };
}

/** Every value, or `undefined` if one is missing. */
export function evaluateAll<C>(operands: readonly Evaluate<C>[], frame: Frame, context: C): Value[] | undefined {
  const values: Value[] = new Array(operands.length);
  for (let i = 0; i < operands.length; i++) {
    const value = (operands[i] as Evaluate<C>)(frame, context);
    if (value === undefined) return undefined;
    values[i] = value;
  }
  return values;
}

function arithmetic<C>(operator: Arithmetic, left: Evaluate<C>, right: Evaluate<C>): Evaluate<C> {
  return (frame, context): number | undefined => {
    const a = left(frame, context);
    const b = right(frame, context);
    if (typeof a !== "number" || typeof b !== "number") return undefined;
    const result = calculate(operator, a, b);
    return Number.isFinite(result) ? result + 0 : undefined;
  };
}

function calculate(operator: Arithmetic, a: number, b: number): number {
  switch (operator) {
    case "+":
      return a + b;
    case "-":
      return a - b;
    case "*":
      return a * b;
    case "/":
      return a / b;
    case "%":
      return a % b;
  }
}

const DECIMAL_OPERATIONS: Readonly<Record<Arithmetic, (a: number, b: number) => number>> = {
  "+": decimal.add,
  "-": decimal.subtract,
  "*": decimal.multiply,
  "/": decimal.divide,
  "%": (a, b) => decimal.modulo(a, b, "dividend"),
};

function decimalArithmetic<C extends Context>(
  operator: Arithmetic,
  left: Evaluate<C>,
  right: Evaluate<C>,
): Evaluate<C> {
  const operate = DECIMAL_OPERATIONS[operator];
  return (frame, context): Value | undefined => {
    const a = left(frame, context);
    const b = right(frame, context);
    context.spend(STEPS_IN_A_DECIMAL_OPERATION);
    return typeof a === "number" && typeof b === "number" ? asValue(operate(a, b)) : undefined;
  };
}
