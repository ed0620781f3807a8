import type { Frame } from "../../compiler/expression.ts";
import { plain } from "../../core/hashing.ts";
import type { Join } from "../match/join.ts";
import type { Row } from "../memory/rows.ts";
import type { Branch, Head } from "../rules/rule.ts";
import type { Run } from "./run.ts";

/** Called for each tuple that a match concludes, which stands at these places of the frame. True ends the search. */
export type TupleVisit = (head: Head, frame: Readonly<Frame>, places: readonly number[]) => boolean;

/** Runs the joins of concluding rules, and visits what their matches conclude. */
export class TupleSearch {
  /** The join that has the current match, and how many matches there have been. */
  match: Join | undefined = undefined;
  matches: number = 0;
  readonly #run: Run;
  readonly #visit: TupleVisit;
  #heads: readonly Head[] = [];
  #calculating: Head | undefined = undefined;

  constructor(run: Run, visit: TupleVisit) {
    this.#run = run;
    this.#visit = visit;
  }

  readonly search = (branch: Branch, join: Join): boolean => {
    this.#heads = branch.heads;
    this.match = join;
    return join.run(this.#run.memory, this.#onMatch);
  };

  /**
   * A hash of the rows of the current match. With its head, it is all that a fact keeps of its justification: when a
   * premise is about to change, the join is run again from there, and the facts with the same fingerprints become
   * suspects. Two matches that share a fingerprint only cause a needless check.
   */
  fingerprint({ branch }: Head): number {
    const { frame, head } = this.match as Join;
    let hash = 0;
    for (let i = (branch as Branch).patterns.length - 1; i >= 0; i--)
      hash = Math.imul(hash + (frame[head[i] as number] as Row), 0x9e3779b1);
    return hash >>> 8;
  }

  /** Makes the current match the row's justification. */
  justify(row: Row, head: Head): void {
    const { rows, slots } = this.#run.memory;
    rows.justify(row, head.number, this.fingerprint(head));
    const known = slots.get(head.rule.slot);
    if (known >= 0 && known !== row) slots.set(head.rule.slot, known === 0 ? row : -1);
  }

  readonly #onMatch = (join: Join): boolean => {
    const heads = this.#heads;
    this.matches++;
    this.#run.budget.spend(heads.length);
    for (let i = 0; i < heads.length; i++) {
      const head = heads[i] as Head;
      const places = join.outputs[i] as number[];
      if (head.calculation === undefined) {
        if (this.#visit(head, join.frame, places)) return true;
        continue;
      }
      this.#calculating = head;
      if (head.calculation.load(join.frame, 0, places).run(this.#run.memory, this.#onResult)) return true;
    }
    return false;
  };

  readonly #onResult = ({ frame }: Join): boolean => {
    const head = this.#calculating as Head;
    if (head.relation.remote === undefined) return this.#visit(head, frame, head.results);
    const tuple = head.results.map((place, slot) => (slot === 0 ? String(plain(frame[place])) : frame[place]));
    return this.#visit(head, tuple, head.relation.whole.slots);
  };
}
