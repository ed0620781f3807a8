/** `run --expect`: how often the rules conclude what a held-back column says. */

import { compile } from "../../shared/compile.ts";
import { convert, orderValues, type Value } from "../../shared/core/value.ts";
import type { RuleBase } from "../../shared/engine/rule-base.ts";
import type { Subject } from "../../shared/engine/subject.ts";
import type { Event, Fact } from "../../shared/engine/types.ts";
import { printProgram } from "../../shared/language/print/program.ts";
import type { Attribute } from "../../shared/language/program.ts";
import { BALLOT, countVotes, type Election, holdElection, type Voter } from "../../shared/learn/vote.ts";
import { Network, type NetworkOptions } from "../../shared/simulate/network.ts";
import { SpillStore } from "./spill-store.ts";

/** `vote` is absent when nothing was concluded, or when the best values tie. */
export type Verdict = { expected: Value; concluded: Value[]; vote?: Value };

/** How often a value was expected, and how often it was then the outcome of the vote. */
export type ValueScore = { value: Value; records: number; right: number };

export type Score = {
  attribute: string;
  /** The records that have an expected value. Each is counted in one of the next four fields. */
  records: number;
  right: number;
  wrong: number;
  conflicting: number;
  undecided: number;
  /** The conflicting records that the vote gets right. */
  rightByVote: number;
  /** Right at once or by vote, as a share of the records. */
  accuracy: number;
  values: ValueScore[];
};

const MAX_VALUES: number = 100;

/**
 * Scores the conclusions. A second copy of the rules gets the same events, and casts the ballots that resolve a
 * conflict.
 */
export class Scorer {
  readonly #attribute: Attribute;
  readonly #voters: Voter[];
  /** Rules usually conclude a flag only when it is true, so no conclusion counts as false. */
  readonly #silenceIsFalse: boolean;
  readonly #spillStore: SpillStore;
  readonly #ballots: Network;
  readonly #counts: Omit<Score, "attribute" | "accuracy" | "values"> = {
    records: 0,
    right: 0,
    wrong: 0,
    conflicting: 0,
    undecided: 0,
    rightByVote: 0,
  };
  readonly #values: Map<Value, ValueScore> = new Map();

  constructor(base: RuleBase, attribute: Attribute, options: NetworkOptions & { approximate?: number }) {
    this.#attribute = attribute;
    const { program, voters }: Election = holdElection(base.program, attribute.name);
    this.#voters = voters;
    this.#silenceIsFalse = attribute.type === "boolean" && !voters.some(({ value }: Voter): boolean => value === false);
    const voting: RuleBase = compile(printProgram(program), {
      format: "rules",
      limits: { ...base.limits, sourceBytes: Number.POSITIVE_INFINITY },
      approximate: options.approximate,
    });
    this.#spillStore = new SpillStore(voting);
    this.#ballots = new Network(voting, { separateClocks: options.separateClocks, store: this.#spillStore });
  }

  /** Call it with each event that the rules applied, and with the subject as it is after that event. */
  judge(subject: Subject, event: Event, cell: Value | undefined): Verdict | undefined {
    this.#ballots.apply(subject.id, event);
    if (cell === undefined) return undefined;
    const { name, type }: Attribute = this.#attribute;
    const expected: Value = convert(cell, type) ?? cell;
    const concluded: Value[] = valuesOf(subject, name).sort(orderValues);
    if (concluded.length === 0 && this.#silenceIsFalse) concluded.push(false);
    const vote: Value | undefined = concluded.length > 1 ? this.#vote(subject.id, concluded) : concluded[0];
    const verdict: Verdict = { expected, concluded, vote };
    this.#count(verdict);
    return verdict;
  }

  forget(id: string): void {
    this.#ballots.forget(id);
  }

  score(): Score {
    const { records, right, rightByVote } = this.#counts;
    return {
      attribute: this.#attribute.name,
      ...this.#counts,
      accuracy: records === 0 ? 0 : (right + rightByVote) / records,
      values: [...this.#values.values()].sort((left: ValueScore, other: ValueScore): number =>
        orderValues(left.value, other.value),
      ),
    };
  }

  close(): void {
    this.#spillStore.close();
  }

  #vote(id: string, concluded: Value[]): Value | undefined {
    return countVotes(concluded, valuesOf(this.#ballots.subject(id), BALLOT), this.#voters);
  }

  #count(verdict: Verdict): void {
    const { expected, concluded }: Verdict = verdict;
    const right: boolean = isRight(verdict);
    this.#counts.records += 1;
    if (concluded.length === 0) this.#counts.undecided += 1;
    else if (concluded.length > 1) this.#counts.conflicting += 1;
    else this.#counts[right ? "right" : "wrong"] += 1;
    if (concluded.length > 1 && right) this.#counts.rightByVote += 1;

    const tally: ValueScore = this.#values.get(expected) ?? { value: expected, records: 0, right: 0 };
    tally.records += 1;
    tally.right += Number(right);
    // The list is bounded, because a column of measurements has a different value in each record.
    if (this.#values.size < MAX_VALUES) this.#values.set(expected, tally);
  }
}

/** Compared as text, since a table cannot tell the number 1 from the text "1". */
export function isRight({ expected, vote }: Verdict): boolean {
  return vote !== undefined && String(vote) === String(expected);
}

function valuesOf(subject: Subject, attribute: string): Value[] {
  return subject
    .facts()
    .flatMap((fact: Fact): Value[] => ("attribute" in fact && fact.attribute === attribute ? [fact.value] : []));
}
