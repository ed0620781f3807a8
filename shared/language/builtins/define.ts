/** What a built-in function is, and how one is defined. */

import type { Value, ValueType } from "../../core/value.ts";

export type ParameterType = ValueType | "any";

export type Signature = {
  parameters: readonly ParameterType[];
  /** How many arguments must be given. */
  required: number;
  /** The last parameter may repeat. */
  variadic: boolean;
  /** `undefined` means that the result has the type of the arguments. */
  result: ValueType | undefined;
};

export type Builtin = Signature & {
  /** How it is written, such as `round(number, digits?)`. */
  usage: string;
  summary: string;
  /**
   * Pass the result through `asValue`. For `subject` and `now` it is `undefined`, because the engine supplies those.
   */
  run: (...args: Value[]) => unknown;
  /** What runs in its place under `arithmetic decimal`. */
  runDecimal?: (...args: Value[]) => unknown;
  /** Release 0.1.0 did not have it, so a base's own function, fact or host function of that name wins. */
  added?: true;
  /** Its arguments may be missing. */
  takesMissing?: true;
  /** `run` takes the subject's clock before the arguments. */
  readsClock?: true;
  /** Its last parameter is a zone. A call that leaves it out is given the base's zone. */
  takesZone?: true;
  /** The indexes of the arguments that must be constants. */
  constant?: readonly number[];
  /**
   * The error message for a bad constant argument. `constants` has each argument of the call that is a constant: a
   * group can be checked only against its pattern.
   */
  checkConstant?(index: number, value: Value, constants?: readonly (Value | undefined)[]): string | undefined;
  /**
   * The first instant after `time` at which the result differs, or Infinity. `rest` is the arguments without the time,
   * and `zone` is the base's zone.
   */
  nextChange?(time: number, rest: readonly Value[], zone: string | undefined): number;
  /** The match steps that a call costs, beyond those for the length of its text. */
  steps?(args: readonly Value[]): number;
};

export type Entry = [name: string, builtin: Builtin];

type Compute = (...args: never[]) => unknown;

/** A function that gives nothing for an argument of the wrong type. */
export function typed(parameters: readonly ParameterType[], compute: Compute): Builtin["run"] {
  const last: number = parameters.length - 1;
  return (...args): unknown => {
    for (let index = 0; index < args.length; index++) {
      const type: ParameterType | undefined = parameters[Math.min(index, last)];
      if (type !== "any" && typeof args[index] !== type) return undefined;
    }
    return compute(...(args as never[]));
  };
}

/** In `usage`, `?` marks an optional parameter and `…` repeats the one before it. */
export function define(
  usage: string,
  parameters: ParameterType[],
  result: Signature["result"],
  summary: string,
  compute: Compute,
  more: Partial<Builtin> = {},
): Entry {
  const run = typed(more.readsClock ? ["number", ...parameters] : parameters, compute);
  const required: number = parameters.length - (usage.split("?").length - 1);
  const name: string = usage.slice(0, usage.indexOf("("));
  return [name, { usage, summary, parameters, required, variadic: usage.includes("…"), result, run, ...more }];
}
