/**
 * Reads the inputs that are declared `as json`, `as number` or `as list`. Every record replaces all their values, and
 * is read as json-rules-engine reads its facts: with exact names, and with no value converted or refused.
 */

import type { Relation } from "../../compiler/relation.ts";
import { EventError } from "../../core/errors.ts";
import { encodeJson, startsWithNumber } from "../../core/records/json-value.ts";
import { EACH, parseValuePath, type Step } from "../../core/records/path.ts";
import { composed } from "../../core/records/spellings.ts";
import type { Value } from "../../core/value.ts";
import type { View } from "../../language/program.ts";
import type { Fields, Part } from "./fact-reader.ts";
import type { Input } from "./input.ts";
import type { ValueReader } from "./value-reader.ts";

/** If every input has `as`, a record's other fields set nothing, even if they are named like what rules derive. */
export function readsOnlyViews(declared: readonly { input: boolean; view?: View | undefined }[]): boolean {
  return declared.some(({ view }) => view) && declared.every(({ input, view }) => view || !input);
}

export class ViewReader {
  readonly #values: ValueReader;
  readonly #inputs: { relation: Relation; place: string; steps: readonly Step[] }[];

  constructor(relations: readonly Relation[], values: ValueReader) {
    this.#values = values;
    this.#inputs = relations.map((relation) => {
      const from = relation.slots[0]?.from;
      return { relation, place: from ?? relation.name, steps: parseValuePath(from ?? relation.name).steps };
    });
  }

  /** A supposition leaves alone the inputs that it lacks, and may give one by its name or by the text of its path. */
  read(record: Fields, part: Part, input: Input, isSupposed: boolean): void {
    const identities = new Map<object, number>();
    for (const { relation, place, steps } of this.#inputs) {
      const name = isSupposed ? [relation.name, place].find((one) => Object.hasOwn(record, one)) : undefined;
      if (isSupposed && name === undefined && find(record, steps) === undefined) continue;
      const named = name !== undefined && !(name === steps[0] && steps.length > 1);
      const json = !named ? find(record, steps) : relation.view === "list" ? [record[name]].flat() : record[name];
      let viewed: Value[];
      try {
        viewed = viewOf(json, relation.view as View, identities);
      } catch (cause) {
        if (!(cause instanceof TypeError)) throw cause;
        throw new EventError(`${part}.${place}`, "is not plain JSON");
      }
      const values = viewed.map((value) =>
        this.#values.exact(typeof value === "string" ? composed(value) : value, relation, 0, part, place),
      );
      input.set.push({ relation, values });
    }
  }
}

function viewOf(json: unknown, view: View, identities: Map<object, number>): Value[] {
  if (view === "json") return [encodeJson(json, identities)];
  if (view === "list") return Array.isArray(json) ? json.map((element) => encodeJson(element, identities)) : [];
  const number = startsWithNumber(json) ? Number(json) : Number.NaN;
  return Number.isNaN(number) ? [] : [Math.max(-Number.MAX_VALUE, Math.min(number, Number.MAX_VALUE))];
}

/** A path with `[*]` gives an array of what it finds. One whose first field is no array or object gives that field. */
function find(record: Fields, steps: readonly Step[]): unknown {
  let found = stepInto(record, steps[0] as Step);
  if (steps[0] !== EACH && (steps.length === 1 || typeof found[0] !== "object" || found[0] === null)) return found[0];
  for (let i = 1; i < steps.length; i++) found = found.flatMap((json) => stepInto(json, steps[i] as Step));
  return found.length > 0 && steps.includes(EACH) ? found : found[0];
}

/** As in JavaScript, a string has a length and characters. */
function stepInto(json: unknown, step: Step): unknown[] {
  if (!json) return [];
  if (step === EACH) return typeof json === "object" ? Object.values(json) : [];
  const key = typeof step === "number" && step < 0 && Array.isArray(json) ? json.length + step : step;
  return Object.hasOwn(json, key) ? [(json as Fields)[key]] : [];
}
