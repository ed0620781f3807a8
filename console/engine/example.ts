import { EACH, parseValuePath, type Step } from "../../shared/core/records/path.ts";
import type { Value, ValueType } from "../../shared/core/value.ts";
import { factPathsOf } from "../../shared/engine/input/fact-paths.ts";
import type { Fact } from "../../shared/engine/types.ts";
import type { Attribute, Declarations, FactType, Program, Slot } from "../../shared/language/program.ts";
import { TIME_SLOT } from "../../shared/language/syntax/words.ts";
import { readsClock, resultExpressions } from "../../shared/language/terms.ts";

type Field = Slot & Pick<Attribute, "values" | "default">;
type Branch = Record<string | number, unknown>;

const MAX_INPUTS: number = 6;
const MAX_FACTS: number = 3;
/** An array in an example is filled up to the index that a path reads, if it is no more than this. */
const MAX_INDEX: number = 8;
const EXAMPLES: Record<ValueType, Value> = { number: 0, string: "a", boolean: true };
const EXAMPLE_TIME: string = "2026-03-01T10:00:00Z";

/** An event that the base would take, as JSON for the user to change. It is a payload if the base reads paths. */
export function exampleEvent(
  declarations: Pick<Declarations, "attributes" | "facts">,
  withTime: boolean = false,
): string {
  return eventLine({ ...(withTime && { at: EXAMPLE_TIME }), ...exampleParts(declarations) });
}

/** An example to run in the browser, where no arrival gives it a time. */
export function exampleSample(program: Program): string {
  const terms = program.rules.flatMap((rule) => [...rule.conditions, ...resultExpressions(rule)]);
  return exampleEvent(program, terms.some(readsClock));
}

function exampleParts({ attributes, facts }: Pick<Declarations, "attributes" | "facts">): object {
  const inputs = attributes.filter(({ input }) => input).slice(0, MAX_INPUTS);
  const fed = facts.filter((fact) => factPathsOf(fact) !== undefined).slice(0, MAX_FACTS);
  if (fed.length > 0 || inputs.some(({ from }) => from !== undefined)) return { payload: examplePayload(inputs, fed) };
  const given = facts.find(({ derived }) => !derived) ?? facts[0];
  if (inputs.length > 0 || given === undefined) return { set: exampleValues(inputs) };
  const slots = given.slots.filter(({ name }) => !given.event || name !== TIME_SLOT);
  return { assert: [{ fact: given.name, slots: exampleValues(slots) } satisfies Fact] };
}

function exampleValue(field: Field): Value {
  return field.time ? EXAMPLE_TIME : (field.default ?? field.values?.[0] ?? EXAMPLES[field.type ?? "number"]);
}

function exampleValues(fields: Field[]): Record<string, Value> {
  return Object.fromEntries(fields.map((field) => [field.name, exampleValue(field)]));
}

function examplePayload(inputs: Attribute[], fed: FactType[]): unknown {
  let payload: unknown = {};
  for (const input of inputs) {
    const steps = input.from === undefined ? [input.name] : parseValuePath(input.from).steps;
    payload = withValue(payload, steps, exampleValue(input));
  }
  for (const { array, slots } of fed.flatMap((fact) => factPathsOf(fact) ?? [])) {
    const element: Step[] = array === undefined ? [] : array.many ? [...array.steps] : [...array.steps, EACH];
    for (const { slot, path } of slots)
      payload = withValue(payload, path.absolute ? path.steps : [...element, ...path.steps], exampleValue(slot));
  }
  return payload;
}

/** A copy of `holder` with the value at the path. Where two paths disagree about a place, the first keeps it. */
function withValue(holder: unknown, [step, ...rest]: readonly Step[], value: Value): unknown {
  if (step === undefined) return holder ?? value;
  if (typeof step === "string") {
    if (holder != null && (typeof holder !== "object" || Array.isArray(holder))) return holder;
    const fields = (holder ?? {}) as Branch;
    return { ...fields, [step]: withValue(Object.hasOwn(fields, step) ? fields[step] : undefined, rest, value) };
  }
  const index = step === EACH ? 0 : step < 0 ? -step - 1 : step;
  const items = holder ?? [];
  if (!Array.isArray(items) || index > MAX_INDEX) return holder;
  return Array.from({ length: Math.max(items.length, index + 1) }, (_, at) => withValue(items[at], rest, value));
}

/** JSON on one line, with the spaces at which it can wrap. */
export function eventLine(event: object): string {
  return JSON.stringify(event, null, 1).replace(/,\n */g, ", ").replace(/\n */g, "");
}
