import type { Relation } from "../../../compiler/relation.ts";
import { Heap } from "../../../core/heap.ts";
import { type Join, STOP } from "../../match/join.ts";
import type { Row } from "../../memory/rows.ts";
import type { Branch, CompiledRule, DeltaRule } from "../../rules/rule.ts";
import { addToken, hasFired, toFiring, tokenOf } from "../../rules/tokens.ts";
import { Deltas } from "../deltas.ts";
import type { Run } from "../run.ts";
import type { Selection } from "../selection.ts";
import { Activation, compareTags, goesBefore, insertTag } from "./activation.ts";
import { isMarked } from "./marks.ts";
import { isPaused } from "./repetition.ts";

/** An instance that waits takes memory as well as time, so it costs this many steps. */
const STEPS_TO_KEEP: number = 50;

/** Deltas that take more room than this are dropped for one search from the top. */
const MAX_DELTAS: number = 3 * 4096;

/** Room for the tags of the most recent instance that a partial match could become. */
const bestCase: number[] = [];

/**
 * The instances of one action rule. As in LEAPS, it searches only when it may be the next to fire, and at first only for
 * the best instance: firing that one often ends all the others.
 */
export class RuleSearch {
  /** It may be changed once `best` has found nothing. */
  rule: CompiledRule;
  /** Changes whenever one of its instances may have ended. */
  epoch: number = 0;
  readonly #run: Run;
  readonly #selection: Selection;
  readonly #candidates: Heap<Activation>;
  #deltas: Deltas = new Deltas();
  #unfinished: Deltas | undefined = undefined;
  /** While it searches: the branch, whether only the best is wanted, the best so far, and whether there may be others. */
  #branch: Branch | undefined = undefined;
  #bestOnly: boolean = false;
  #best: Activation | undefined = undefined;
  #more: boolean = false;

  constructor(run: Run, selection: Selection, rule: CompiledRule) {
    this.rule = rule;
    this.#run = run;
    this.#selection = selection;
    this.#candidates = new Heap((a, b) => goesBefore(a, b, run.memory));
  }

  wake(delta: DeltaRule | undefined, row: Row): void {
    this.#deltas.add(this.#deltas.size < MAX_DELTAS ? delta : undefined, this.#run.memory.rows, row);
  }

  /** The best instance that holds and has not fired. */
  best(): Activation | undefined {
    const idle = this.#isIdle();
    if (idle || this.#deltas.whole) {
      this.#candidates.clear();
      this.#unfinished = undefined;
    }
    // Whatever ends the idleness starts a search from the top.
    if (idle) return void this.#deltas.clear();
    if (this.#deltas.size > 0) this.#findBest();
    for (;;) {
      if (this.#unfinished !== undefined) this.#search(this.#unfinished, false);
      this.#unfinished = undefined;
      const first = this.#candidates.peek();
      if (first === undefined || this.#isEligible(first)) return first;
      this.pop();
    }
  }

  /** Takes the best instance out. */
  pop(): void {
    this.#unfinished = (this.#candidates.pop() as Activation).rest;
  }

  /** Every instance that holds and has not fired, best first. */
  list(): Activation[] {
    const { memory } = this.#run;
    const { epoch } = this;
    const found = new Map<string, Activation>();
    for (const branch of this.#isIdle() ? [] : this.rule.branches) {
      branch.whole.join.run(memory, (join) => {
        memory.spend(STEPS_TO_KEEP);
        const activation = new Activation(branch, join, memory.rows, epoch);
        if (this.#mayFire(activation)) found.set(JSON.stringify(toFiring(activation)), activation);
        return false;
      });
    }
    return [...found.values()].sort((a, b) => (goesBefore(a, b, memory) ? -1 : 1));
  }

  #isIdle(): boolean {
    return this.#run.state.isCooling(this.rule) || !this.#selection.passes(this.rule);
  }

  #mayFire(activation: Activation): boolean {
    const { memory, state } = this.#run;
    const { marks, pauses } = this.rule;
    if (hasFired(memory, activation) || (marks && isMarked(activation, state))) return false;
    return pauses === undefined || !isPaused(activation, state);
  }

  #isEligible(activation: Activation): boolean {
    const { memory, state } = this.#run;
    const { epoch } = this;
    const { verify } = activation.branch;
    if (!activation.hasItsFacts(memory.rows) || !this.#mayFire(activation)) return false;
    if (activation.checked !== epoch && !verify.join.load(activation.values, 0, verify.slots).run(memory, STOP))
      return false;
    activation.checked = epoch;
    if (this.rule.repeats && tokenOf(memory, activation) !== 0) return true;
    // It may repeat a firing from before a change of version.
    const wasSuspended = state.suspended?.take(activation, memory) === true && state.followsMove;
    const repeated = state.former?.covering(activation);
    if (repeated === undefined && !wasSuspended) return true;
    addToken(memory, activation, true, repeated?.at);
    return false;
  }

  #findBest(): void {
    const deltas = this.#deltas;
    this.#more = false;
    this.#search(deltas, true);
    const best = this.#best;
    this.#best = undefined;
    if (best !== undefined && this.#more) {
      best.rest = deltas;
      this.#deltas = new Deltas();
    } else deltas.clear();
    if (best !== undefined) this.#candidates.push(best);
  }

  #search(deltas: Deltas, bestOnly: boolean): void {
    this.#bestOnly = bestOnly;
    deltas.forEach(this.rule, this.#run.memory.rows, this.#searchBranch);
  }

  readonly #searchBranch = (branch: Branch, join: Join): void => {
    this.#branch = branch;
    const byRecency = this.rule.strategy !== "random" && branch.elements === undefined;
    join.run(this.#run.memory, this.#onMatch, this.#bestOnly && byRecency ? this.#isOutdone : undefined);
  };

  readonly #onMatch = (join: Join): boolean => {
    const { memory } = this.#run;
    const { epoch } = this;
    memory.spend(this.#bestOnly ? 4 : STEPS_TO_KEEP);
    const activation = new Activation(this.#branch as Branch, join, memory.rows, epoch);
    if (!this.#mayFire(activation)) return false;
    if (!this.#bestOnly) this.#candidates.push(activation);
    else {
      this.#more ||= this.#best !== undefined;
      if (this.#best === undefined || goesBefore(activation, this.#best, memory)) this.#best = activation;
    }
    return false;
  };

  /** Branch and bound: a scan goes newest first, and ends once no older fact could lead to a better instance. */
  readonly #isOutdone = (join: Join, pending: readonly (Relation | undefined)[]): boolean => {
    const best = this.#best;
    if (best === undefined || best.arrival !== 0) return false;
    const { rows, slots, buckets } = this.#run.memory;
    const count = (this.#branch as Branch).patterns.length;
    let lead = 0;
    for (let i = 0; i < count; i++) {
      const relation = i < pending.length ? pending[i] : undefined;
      const tag = rows.tag(relation === undefined ? (join.at(i) as Row) : buckets.newest(slots.get(relation.id)));
      if (i === 0) lead = tag;
      insertTag(bestCase, i, tag);
    }
    const byLead = this.rule.strategy === "mea" ? best.lead - lead : 0;
    const outdone = (byLead || compareTags(bestCase, count, best.marks, best.marks.length >> 1)) > 0;
    this.#more ||= outdone;
    return outdone;
  };
}
