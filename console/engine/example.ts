import type { Value, ValueType } from "../../shared/core/value.ts";
import type { Fact } from "../../shared/engine/types.ts";
import type { Attribute, Declarations, FactType, Slot } from "../../shared/language/program.ts";
import { TIME_SLOT } from "../../shared/language/syntax/words.ts";

const MAX_INPUTS: number = 6;
const EXAMPLES: Record<ValueType, Value> = { number: 0, string: "a", boolean: true };

/** An event that the base would take, as JSON for the user to change. */
export function exampleEvent({ attributes, facts }: Pick<Declarations, "attributes" | "facts">): string {
  const inputs: Attribute[] = attributes.filter(({ input }: Attribute): boolean => input).slice(0, MAX_INPUTS);
  const given: FactType | undefined = facts.find(({ derived }: FactType): boolean => !derived) ?? facts[0];
  if (inputs.length > 0 || given === undefined) return eventLine({ set: exampleValues(inputs) });
  const slots: Slot[] = given.slots.filter(({ name }: Slot): boolean => !given.event || name !== TIME_SLOT);
  return eventLine({ assert: [{ fact: given.name, slots: exampleValues(slots) } satisfies Fact] });
}

function exampleValues(fields: (Slot & { values?: Value[] })[]): Record<string, Value> {
  return Object.fromEntries(
    fields.map(({ name, type = "number", values }: Slot & { values?: Value[] }): [string, Value] => [
      name,
      values?.[0] ?? EXAMPLES[type],
    ]),
  );
}

/** JSON on one line, with the spaces at which it can wrap. */
export function eventLine(event: object): string {
  return JSON.stringify(event, null, 1).replace(/,\n */g, ", ").replace(/\n */g, "");
}
