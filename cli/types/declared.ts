/** The types that follow from a declaration alone. */
import type { Attribute, FactType, Slot } from "../../shared/language/program.ts";
import { ANY_VALUE, literal, type Property, type Union } from "./syntax.ts";

/** An attribute, a parameter or a slot. */
export type Holder = Pick<Attribute, "type" | "time" | "values">;

export const NONE: Union = ["null", "undefined"];
const TIME: Union = ["number", "string", "Date"];

/** What the engine gives back. A time is then in epoch milliseconds. */
export function heldType({ type, values }: Holder): Union {
  return values?.map(literal) ?? (type === undefined ? ANY_VALUE : [type]);
}

/** What a program may give. */
export function givenType(holder: Holder): Union {
  return holder.time ? TIME : heldType(holder);
}

/** An event that leaves out its implicit `time` takes the subject's clock. */
export function givenSlots({ slots, event }: FactType): Property[] {
  return slots.map((slot, index) => {
    const isTime = event && index === slots.length - 1;
    const optional = isTime || slot.optional;
    return { name: slot.name, type: [...(isTime ? TIME : givenType(slot)), ...(optional ? NONE : [])], optional };
  });
}

export function heldSlots({ slots }: FactType, typeOf: (slot: Slot) => Union): Property[] {
  return slots.map((slot) => ({ name: slot.name, type: typeOf(slot), optional: slot.optional }));
}
