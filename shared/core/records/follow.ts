/** Finds the values that a path leads to. Only a value's own fields count, so `constructor` is a name like any other. */

import { EventError } from "../errors.ts";
import { collectionError, isCollection, parseExactly, showJson } from "../json.ts";
import { EACH, type Path, type Step } from "./path.ts";

/** `place` says where the value is, as in `payload.items[2]`. */
export type Found = { value: unknown; place: string };

const OPENS_JSON: RegExp = /^\s*[[{]/;
/** Text such as `[INFO] started` also opens with a bracket. */
const MEANT_AS_JSON: RegExp = /^\s*(?:\{|\[\s*(?:[[{"']|-?[\d.]+\s*,))/;
const PLAIN_NAME: RegExp = /^[^.[\]]{1,60}$/;

/** Follows paths through one record. It remembers the JSON that it has parsed out of strings. */
export class PathFollower {
  /** The text that a path could not go into because its JSON is not valid, by its place. */
  badJson: Map<string, string> | undefined = undefined;
  #parsed: Map<string, unknown> | undefined = undefined;

  /** The path's value, `null` if it meets one on the way, or `undefined` if a step is missing or is `[*]`. */
  one(start: unknown, { literals, steps }: Path, place: string): unknown {
    const named = this.#literal(start, literals, place);
    return named !== undefined ? named : this.walk(start, steps, place);
  }

  /**
   * Every value, in order. An array that is `null` has none. Gives `undefined` if the outermost array is missing, and
   * throws an `EventError` if something else stands in the place of an array.
   */
  all(start: unknown, path: Path, place: string): Found[] | undefined {
    const named = path.many ? this.#literal(start, path.literals, place) : this.one(start, path, place);
    if (named !== undefined) return this.#listed({ value: named, place: placeOf(place, path.steps) }, path.many);
    if (!path.many) return undefined;
    const found: Found[] = [];
    return this.#collect({ value: start, place }, path.steps, found) ? found : undefined;
  }

  /** The array or object that a string holds as JSON. Any other value is given back. */
  open(value: unknown): unknown {
    if (typeof value !== "string" || !OPENS_JSON.test(value)) return value;
    this.#parsed ??= new Map();
    if (!this.#parsed.has(value)) this.#parsed.set(value, parseIfJson(value));
    return this.#parsed.get(value);
  }

  /** The elements of an array or the values of an object, or `undefined` for an empty cell. */
  members({ value, place }: Found): Found[] | undefined {
    const inside = this.open(value);
    if (inside === undefined || inside === "") return undefined;
    if (inside === null) return [];
    if (Array.isArray(inside)) return Array.from(inside, (one, i) => ({ value: one, place: `${place}[${i}]` }));
    if (typeof inside !== "object") {
      const cause = isBadJson(inside) ? ", which is not valid JSON" : "";
      throw new EventError(place, `expected an array, got ${showJson(value)}${cause}`);
    }
    if (isCollection(inside)) throw collectionError(inside, place);
    return Object.entries(inside).map(([name, one]) => ({ value: one, place: placeOf(place, [name]) }));
  }

  /** A column that is named `tags[*]` holds the array, or one element of it. */
  #listed(found: Found, many: boolean): Found[] | undefined {
    if (found.value === null) return [];
    return many && Array.isArray(this.open(found.value)) ? this.members(found) : [found];
  }

  #literal(start: unknown, literals: Path["literals"], place: string): unknown {
    for (let i = 0; i < literals.length; i++) {
      const names = literals[i] as readonly string[];
      if (typeof start !== "object" || start === null || !Object.hasOwn(start, names[0] as string)) continue;
      const value = this.walk(start, names, place);
      if (value !== undefined) return value;
    }
    return undefined;
  }

  walk(start: unknown, steps: readonly Step[], place: string): unknown {
    let value = start;
    for (let i = 0; i < steps.length; i++) {
      if (typeof value === "string") value = this.open(value);
      if (typeof value !== "object") {
        if (!isBadJson(value)) return undefined;
        this.badJson ??= new Map();
        this.badJson.set(placeOf(place, steps.slice(0, i)), value);
        return undefined;
      }
      if (value === null) return null;
      const step = steps[i] as Step;
      if (step === EACH) return undefined;
      const key = typeof step === "number" && step < 0 && Array.isArray(value) ? value.length + step : step;
      if (!Object.hasOwn(value, key)) {
        if (isCollection(value)) throw collectionError(value, placeOf(place, steps.slice(0, i)));
        return undefined;
      }
      value = (value as Record<string, unknown>)[key];
    }
    return value;
  }

  /** False if the steps lead nowhere. */
  #collect(start: Found, steps: readonly Step[], found: Found[]): boolean {
    const each = steps.indexOf(EACH);
    const before = each < 0 ? steps : steps.slice(0, each);
    const reached = { value: this.walk(start.value, before, start.place), place: placeOf(start.place, before) };
    if (reached.value === undefined) return false;
    if (each < 0) return found.push(reached) > 0;
    const members = this.members(reached);
    const after = steps.slice(each + 1);
    for (const member of members ?? []) this.#collect(member, after, found);
    return members !== undefined;
  }
}

/** Where these steps lead from `place`. */
export function placeOf(place: string, steps: readonly Step[]): string {
  let text = place;
  for (const step of steps) {
    if (typeof step !== "string") text += step === EACH ? "[*]" : `[${step}]`;
    else text += PLAIN_NAME.test(step) ? `.${step}` : `[${showJson(step)}]`;
  }
  return text;
}

/** For a value that `open` has given back. */
function isBadJson(opened: unknown): opened is string {
  return typeof opened === "string" && MEANT_AS_JSON.test(opened);
}

function parseIfJson(text: string): unknown {
  try {
    return parseExactly(text);
  } catch {
    return text;
  }
}
