import type { Relation } from "../../compiler/relation.ts";
import type { Schema } from "../../compiler/schema.ts";
import { EventError } from "../../core/errors.ts";
import { interned } from "../../core/interned.ts";
import { isRecord } from "../../core/json.ts";
import type { Limits } from "../../core/limits.ts";
import type { Value } from "../../core/value.ts";
import type { Slot } from "../../language/program.ts";
import type { Notice } from "../types.ts";
import type { Input } from "./input.ts";
import { type PartialRecord, partialNotice } from "./notices.ts";
import { checkNesting, collectionError, isCollection, typedValue } from "./values.ts";

/** One way for a top-level field to reach an attribute: as it is, as the start of a dotted path, or by the attribute's own name. */
type Feed = { relation: Relation; way: "field" | "path" | "name"; path: Path };

/** A `from`, and its steps if it has dots. */
type Path = { from: string; steps: string[] | undefined };

/** A fact or an event that has a `from` for every slot. */
type FedFact = { relation: Relation; paths: Path[] };

function pathOf(from: string): Path {
  return { from: interned(from), steps: from.includes(".") ? from.split(".").map(interned) : undefined };
}

/** Picks attributes and facts out of an event's `set`, at a cost that follows the event and not the rule base. */
export class SetReader {
  readonly #limits: Limits;
  readonly #feeds: Map<string, Feed[]> = new Map();
  readonly #fedFacts: FedFact[] = [];

  constructor(schema: Schema, limits: Limits) {
    this.#limits = limits;
    for (const relation of schema.declared) {
      if (relation.attribute) this.#addAttribute(relation);
      else if (fedSlots(relation).length > 0 && fedSlots(relation).every(({ from }) => from !== undefined)) {
        this.#fedFacts.push({
          relation,
          paths: fedSlots(relation).map(({ from }) => pathOf(from as string)),
        });
      }
    }
  }

  #addAttribute(relation: Relation): void {
    const from = relation.slots[0]?.from ?? relation.name;
    const path = pathOf(from);
    const add = (field: string, way: Feed["way"]): void => {
      const feeds = this.#feeds.get(field);
      if (feeds === undefined) this.#feeds.set(interned(field), [{ relation, way, path }]);
      else feeds.push({ relation, way, path });
    };
    add(from, "field");
    if (path.steps !== undefined) add(path.steps[0] as string, "path");
    if (from !== relation.name) add(relation.name, "name");
  }

  /** Gives a notice if some fact was not made for want of a field. */
  read(set: unknown, input: Input): Notice | undefined {
    if (!isRecord(set)) throw new EventError("set", "must be an object");
    if (isCollection(set)) throw collectionError(set, "set");
    for (const field in set) {
      const given = set[field];
      if (typeof given === "object") checkNesting(given, this.#limits, 3);
      const feeds = this.#feeds.get(field);
      if (feeds === undefined || given === undefined) continue;
      for (const { relation, way, path } of feeds) {
        if (way === "field") this.#set(relation, given, field, input);
        else if (way === "path")
          this.#set(relation, Object.hasOwn(set, path.from) ? undefined : pick(set, path), path.from, input);
        else if (pick(set, path) === undefined && feeds.length === 1) this.#set(relation, given, field, input);
      }
    }
    let unmade: FedFact[] | undefined;
    for (const fed of this.#fedFacts) {
      const given = fed.paths.map((path) => pick(set, path));
      if (given.every((one) => one != null)) this.#feed(fed, given, input);
      else if (given.some((one) => one != null)) {
        unmade ??= [];
        unmade.push(fed);
      }
    }
    return unmade && this.#partial(unmade, set, input);
  }

  #set(relation: Relation, given: unknown, field: string, input: Input): void {
    if (given === undefined) return;
    if (given !== null && !Array.isArray(given)) {
      input.set.push({ relation, values: [typedValue(given, relation, 0, this.#limits, "set", field)] });
      return;
    }
    const values = Array.from(
      given ?? [],
      (one: unknown, i: number): Value => typedValue(one, relation, 0, this.#limits, "set", `${field}[${i}]`),
    );
    input.set.push({ relation, values });
  }

  #feed({ relation, paths }: FedFact, given: readonly unknown[], input: Input): void {
    const values = given.map((one, i) => typedValue(one, relation, i, this.#limits, "set", (paths[i] as Path).from));
    input.assert.push({ relation, values });
  }

  /** Records of several kinds often share a field, such as an id. One that fed something else is no sign of a gap. */
  #partial(unmade: readonly FedFact[], set: Record<string, unknown>, input: Input): Notice | undefined {
    const isUsed = ({ from }: Path): boolean =>
      input.set.some(({ relation }) => (relation.slots[0]?.from ?? relation.name) === from) ||
      input.assert.some(({ relation }) => relation.slots.some((slot) => slot.from === from));
    const partials: PartialRecord[] = [];
    for (const { relation, paths } of unmade) {
      const present = paths.filter((path) => pick(set, path) != null);
      if (present.every(isUsed)) continue;
      const missing = paths.filter((path) => !present.includes(path));
      partials.push({ relation, present: present.map(({ from }) => from), missing: missing.map(({ from }) => from) });
    }
    return partials.length === 0 ? undefined : partialNotice(partials);
  }
}

function fedSlots(relation: Relation): readonly Slot[] {
  return relation.event ? relation.slots.slice(0, -1) : relation.slots;
}

/** The field of exactly that name, else what the dotted path leads to. */
function pick(set: Record<string, unknown>, { from, steps }: Path): unknown {
  if (Object.hasOwn(set, from)) return set[from];
  if (steps === undefined) return undefined;
  let found: unknown = set;
  for (let i = 0; i < steps.length; i++) {
    const step = steps[i] as string;
    if (typeof found !== "object" || found === null) return undefined;
    if (!Object.hasOwn(found, step)) {
      if (isCollection(found)) throw collectionError(found, ["set", ...steps.slice(0, i)].join("."));
      return undefined;
    }
    found = (found as Record<string, unknown>)[step];
  }
  return found;
}
