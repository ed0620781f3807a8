/** `coalesce` needs an attribute only if the arguments before it have no value. No other is asked for, or in a proof. */

import type { Context, Evaluate, ExpressionCompiler, Frame } from "../../../compiler/expression.ts";
import type { Plan, Step, StepOf } from "../../../compiler/ir.ts";
import { cached } from "../../../core/cached.ts";
import type { Aggregate, Expression } from "../../../language/program.ts";
import { hasPart, walk } from "../../../language/terms.ts";
import { ANY } from "../truth.ts";

type AggregateStep = StepOf<"aggregate">;

/** An argument that can be evaluated when the step is reached, and the places of the frame that it reads. */
type Earlier = { evaluate: Evaluate<Context>; reads: number[] };

const earlierArguments: WeakMap<Step, Earlier[]> = new WeakMap();

/** Whether an argument before the one that the step reads is sure to have a value. */
export function isSpare(
  step: AggregateStep,
  plan: Plan,
  frame: Frame,
  expressions: ExpressionCompiler,
  context: Context,
): boolean {
  return cached(earlierArguments, step, () => compileEarlier(step, plan, expressions)).some(
    ({ evaluate, reads }) => reads.every((place) => frame[place] !== ANY) && evaluate(frame, context) !== undefined,
  );
}

function compileEarlier(step: AggregateStep, { steps }: Plan, expressions: ExpressionCompiler): Earlier[] {
  const places = new Map<Aggregate, number>();
  for (const before of steps.slice(0, steps.indexOf(step)))
    if (before.kind === "aggregate") places.set(before.aggregate, before.place);
  return argumentsBefore(step, expressions)
    .filter((argument) => !waitsForStep(argument, places))
    .map((argument): Earlier => {
      const reads: number[] = [];
      const aggregate = (part: Aggregate): Evaluate<Context> => {
        const place = places.get(part) as number;
        reads.push(place);
        return (frame) => frame[place] as ReturnType<Evaluate<Context>>;
      };
      return { evaluate: expressions.compile(argument, { variable: () => -1, attribute: () => -1, aggregate }), reads };
    });
}

/** Whether it reads a variable, or an aggregate that has no place yet. */
function waitsForStep(argument: Expression, places: ReadonlyMap<Aggregate, number>): boolean {
  let waits = false;
  walk(argument, (part) => {
    waits ||= part.kind === "variable" || (part.kind === "aggregate" && !places.has(part));
    return part.kind !== "aggregate";
  });
  return waits;
}

function argumentsBefore({ source, aggregate }: AggregateStep, expressions: ExpressionCompiler): Expression[] {
  const earlier: Expression[] = [];
  walk(source, (part) => {
    if (part.kind !== "call" || !expressions.builtin(part.name)?.takesMissing) return;
    const at = part.args.findIndex((argument) => hasPart(argument, (inner) => inner === aggregate));
    earlier.push(...part.args.slice(0, Math.max(at, 0)));
  });
  return earlier;
}
