/** The types of an event's `set` and `payload`: the fields that declarations read, nested as their paths say. */
import { cached } from "../../shared/core/cached.ts";
import { EACH, fieldPath, type Path, parseValuePath, type Step } from "../../shared/core/records/path.ts";
import { factPathsOf } from "../../shared/engine/input/fact-paths.ts";
import { readsOnlyViews } from "../../shared/engine/input/view-reader.ts";
import type { Attribute, Declarations, FactType } from "../../shared/language/program.ts";
import { givenType, type Holder, NONE } from "./declared.ts";
import { givenObject, inline, listOf, object, type Union } from "./syntax.ts";

/** A place in a record. `values` are the types that are read there, and `each` is any element of an array there. */
type Place = { values: string[]; fields: Map<string, Place>; each?: Place };

/** A `set` has no fields but those that are read. */
export function setType(declarations: Declarations): string {
  const record = placesOf(declarations, false);
  return record.each === undefined ? givenObject(fieldsOf(record, undefined)) : "Record<string, unknown>";
}

/** `open` names the generic type that lets an object have further fields. A payload's values may come as text. */
export function payloadType(declarations: Declarations, open: string): string {
  const record = placesOf(declarations, true);
  return record.fields.size === 0 ? "object" : `${open}<${object(fieldsOf(record, open))}>`;
}

function placesOf({ attributes, facts }: Declarations, isPayload: boolean): Place {
  const record = emptyPlace();
  const typeOf = (holder: Holder): Union =>
    isPayload && holder.type !== "string" ? [...givenType(holder), "string"] : givenType(holder);
  const takesDerived = !isPayload && !readsOnlyViews(attributes);
  for (const attribute of attributes)
    if (attribute.input || takesDerived) addAttribute(record, attribute, typeOf(attribute), isPayload);
  for (const fact of facts) addFact(record, fact, typeOf);
  return record;
}

function addAttribute(record: Place, { name, from, view, starts }: Attribute, one: Union, isPayload: boolean): void {
  const path = from === undefined && !name.includes(".") ? fieldPath(name) : parseValuePath(from ?? name);
  const several = starts === undefined ? [...one, listOf(one)] : one;
  addPath(record, path, view === undefined ? several : ["unknown"]);
  if (!isPayload && view === undefined && !path.fields.includes(name)) placeAt(record, [name]).values.push(...several);
}

function addFact(record: Place, fact: FactType, typeOf: (holder: Holder) => Union): void {
  const paths = factPathsOf(fact);
  if (paths === undefined) return;
  const { array, slots, time } = paths;
  const found = placeAt(record, array?.steps ?? []);
  // A path with no `[*]` may end at one object, or at an array of them.
  const elements = array === undefined || array.many || found === record ? [found] : [found, placeAt(found, [EACH])];
  const only = slots.length === 1 && slots[0]?.slot.from === undefined ? slots[0]?.slot : undefined;
  for (const element of elements) {
    for (const { slot, path } of slots) addPath(path.absolute ? record : element, path, typeOf(slot));
    if (time !== undefined) addPath(time.path.absolute ? record : element, time.path, givenType({ time: true }));
    if (only !== undefined && element !== record) element.values.push(...typeOf(only));
    if (slots.length === 0) element.values.push("unknown");
  }
}

/** A path such as `door.open` also reads a field that has that whole text as its name. */
function addPath(start: Place, { steps, literals, many }: Path, type: Union): void {
  const asNames = many || steps.some((step) => typeof step === "number") ? [] : literals;
  for (const way of [steps, ...asNames.filter(([first]) => !/^[$@]/.test(first ?? ""))])
    placeAt(start, way).values.push(...type);
}

function emptyPlace(): Place {
  return { values: [], fields: new Map() };
}

function placeAt(start: Place, steps: readonly Step[]): Place {
  let place = start;
  for (const step of steps) {
    if (typeof step === "string") place = cached(place.fields, step, emptyPlace);
    else {
      place.each ??= emptyPlace();
      place = place.each;
      // An index reads one element, and says nothing about the others.
      if (step !== EACH) place.values.push("unknown");
    }
  }
  return place;
}

function fieldsOf({ fields }: Place, open: string | undefined): { name: string; type: Union; optional: true }[] {
  return Array.from(fields, ([name, place]) => ({ name, type: [...typeAt(place, open), ...NONE], optional: true }));
}

function typeAt(place: Place, open: string | undefined): Union {
  const members = [...place.values];
  if (place.fields.size > 0) {
    const fields = object(fieldsOf(place, open));
    members.push(open === undefined ? fields : `${open}<${fields}>`);
  }
  if (place.each !== undefined) {
    const element = typeAt(place.each, open);
    members.push(listOf(element));
    // `[*]` also reads each value of an object.
    if (place.fields.size === 0) members.push(`{ [key: string]: ${inline(element)} }`);
  }
  // A path goes into text that holds JSON, such as the message of an SNS notification.
  if (open !== undefined && members.length > place.values.length) members.push("string");
  return members;
}
