/** Which fields of a JSON record the rules read as text, and which text they test each for. Fields go by loose name. */

import { parseValuePath } from "../../core/records/path.ts";
import { looseName } from "../../core/records/spellings.ts";
import { factPathsOf } from "../../engine/input/fact-paths.ts";
import { feedsOf } from "../../engine/input/feeds.ts";
import type { Declarations } from "../../language/program.ts";
import type { EventOptions } from "../event-parts.ts";
import { knownSpelling } from "../text/cells.ts";
import { lastNames } from "./as-written.ts";

type Index = { strings: Set<string>; texts: Map<string, Set<string>[]> };

const indexes: WeakMap<Declarations, Index> = new WeakMap();

/** It works nothing out until it is asked, which for most files is never. */
export class TextFields {
  readonly #declarations: Declarations;
  readonly #options: EventOptions;
  readonly #identifiers: ReadonlySet<string>;

  constructor(declarations: Declarations, options: EventOptions) {
    this.#declarations = declarations;
    this.#options = options;
    const { subject = "subject", id } = options;
    this.#identifiers = new Set(
      [subject, id].flatMap((path) => (path === undefined ? [] : lastNames(parseValuePath(path)))),
    );
  }

  /** Whether a number stays as written. An export's 4.0 is still the "4" that the rules test for, and the subject 4. */
  keepsSpelling(name: string, written: string): boolean {
    if (!indexOf(this.#declarations).strings.has(name)) return this.#identifiers.has(name) && !/\.0+$/.test(written);
    const knows = (text: string): boolean => this.isKnown(name, text);
    return knows(written) || knownSpelling(written, { knows }) !== String(Number(written));
  }

  isKnown(name: string, text: string): boolean {
    const { texts } = indexOf(this.#options.loadProgram?.() ?? this.#declarations);
    return texts.get(looseName(name))?.some((known) => known.has(text)) ?? false;
  }
}

function indexOf(declarations: Declarations): Index {
  const cached = indexes.get(declarations);
  if (cached !== undefined) return cached;
  const index: Index = { strings: new Set(), texts: new Map() };
  const untyped: string[] = [];
  const { byField, constants } = feedsOf(declarations);
  const addTexts = (name: string, texts: Set<string>): void => {
    if (texts.size > 0) index.texts.set(name, [...(index.texts.get(name) ?? []), texts]);
  };
  for (const { field, type, time, texts } of byField.values()) {
    for (const name of lastNames(parseValuePath(field))) {
      if (type === "string" && !time) index.strings.add(name);
      else if (type !== "number") untyped.push(name);
      addTexts(name, texts);
    }
  }
  for (const fact of declarations.facts) {
    const { array, slots = [] } = factPathsOf(fact) ?? {};
    for (const { slot, path } of slots) {
      for (const name of [...lastNames(path), ...(array && slots.length === 1 ? lastNames(array) : [])]) {
        if (slot.type === "string" && !slot.time) index.strings.add(name);
        addTexts(name, new Set(constants.textsOf(fact.name, slot.name)));
      }
    }
    for (const { name, type } of fact.slots) {
      if (type === "string") index.strings.add(looseName(name));
      addTexts(looseName(name), new Set(constants.textsOf(fact.name, name)));
    }
  }
  // Text is converted for a number input of the same name, but it would stay text for an input with no type.
  for (const name of untyped) index.strings.delete(name);
  indexes.set(declarations, index);
  return index;
}
