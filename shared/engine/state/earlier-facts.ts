/** Finds the rows that an earlier save already has, so that saving a large subject again makes few new objects. */

import { GIVEN, REMOTE } from "../memory/layout.ts";
import type { Row } from "../memory/rows.ts";
import type { SavedFact } from "./saved.ts";
import type { SubjectState } from "./subject-state.ts";

/** The searches may read the earlier facts this many times. After that, each looks only `NEAR` facts ahead. */
const SCANS: number = 4;
const NEAR: number = 16;

function fieldCount(record: object): number {
  let count = 0;
  for (const _ in record) count++;
  return count;
}

export class EarlierFacts {
  readonly #state: SubjectState;
  readonly #facts: readonly SavedFact[];
  #next: number = 0;
  #comparisons: number;

  constructor(state: SubjectState, facts: readonly SavedFact[]) {
    this.#state = state;
    this.#facts = facts;
    this.#comparisons = SCANS * facts.length;
  }

  /** Ask for rows oldest first. Only a given fact with nothing else noted on it is found. */
  find(row: Row): SavedFact | undefined {
    const { memory, marks, inputs } = this.#state;
    const { rows } = memory;
    const relation = rows.relation(row);
    if (relation.attribute || !rows.is(row, GIVEN) || rows.is(row, REMOTE) || rows.reported(row) !== 0)
      return undefined;
    if ((rows.maker(row) ?? marks?.get(row) ?? inputs?.of(relation)) !== undefined) return undefined;
    const facts = this.#facts;
    const at = rows.givenAt(row);
    const end = this.#comparisons > 0 ? facts.length : Math.min(facts.length, this.#next + NEAR);
    for (let index = this.#next; index < end; index++, this.#comparisons--) {
      const fact = facts[index] as SavedFact;
      if (fact.at !== at || !this.#isFormOf(fact, row)) continue;
      this.#next = index + 1;
      return fact;
    }
    return undefined;
  }

  #isFormOf(fact: SavedFact, row: Row): boolean {
    const { rows } = this.#state.memory;
    const { label, slots, arity } = rows.relation(row);
    if (!("fact" in fact) || fact.fact !== label) return false;
    let slot = 0;
    for (const name in fact.slots) {
      if (slot === arity || name !== slots[slot]?.name || fact.slots[name] !== rows.value(row, slot)) return false;
      slot++;
    }
    return slot === arity && fieldCount(fact) === 3;
  }
}
