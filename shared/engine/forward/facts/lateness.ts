import type { Relation } from "../../../compiler/relation.ts";
import type { Value } from "../../../core/value.ts";
import type { Late } from "../../input/notices.ts";
import type { Row } from "../../memory/rows.ts";
import type { Run } from "../run.ts";

/** Says whether a fact comes too late to have an effect, and collects the parts of an event that do. */
export class Lateness {
  #late: Late[] | undefined = undefined;
  #applying: boolean = false;
  readonly #run: Run;

  constructor(run: Run) {
    this.#run = run;
  }

  /** An event starts to apply. */
  begin(): void {
    this.#late = undefined;
    this.#applying = true;
  }

  /** Gives the parts of the event that had no effect because of their time, if there are any. */
  end(): Late[] | undefined {
    this.#applying = false;
    return this.#late;
  }

  note(late: Late): true {
    if (!this.#applying) return true;
    this.#late ??= [];
    this.#late.push(late);
    return true;
  }

  hasExpired(relation: Relation, time: number): boolean {
    const { clock } = this.#run.memory;
    if (relation.expires === undefined || time + relation.expires > clock) return false;
    // A rule with `new` sees an event however late it is.
    return relation.companions?.new !== undefined || this.note({ cause: "expired", relation, time, since: clock });
  }

  /** An event may be kept for longer than any rule looks back. */
  checkWindows(relation: Relation, time: number): void {
    const { clock } = this.#run.memory;
    if (time === clock || clock - time < (relation.windows.at(-1) ?? Number.POSITIVE_INFINITY)) return;
    if (relation.companions?.new === undefined && !this.#run.network.readsWithoutWindow(relation))
      this.note({ cause: "outside-windows", relation, time, since: clock });
  }

  isLate(relation: Relation, time: number): boolean {
    const { memory, state } = this.#run;
    if (time >= memory.clock) return false;
    let later = state.inputs?.of(relation)?.latest();
    for (const row of memory.rowsOf(relation)) if (memory.rows.givenAt(row) > time) later ??= memory.rows.givenAt(row);
    if (later !== undefined && later > time) return this.note({ cause: "superseded", relation, time, since: later });
    const since = state.unsetAt?.get(relation) ?? time;
    return since > time && this.note({ cause: "removed", relation, time, since });
  }

  isLateForKey(relation: Relation, values: readonly Value[], time: number, rival: Row): boolean {
    const { memory, state } = this.#run;
    const given = state.inputs?.of(relation)?.latest(values) ?? memory.rows.givenAt(rival);
    if (given > time)
      return this.note({ cause: "superseded", relation, key: relation.keyOf(values), time, since: given });
    if (time >= memory.clock) return false;
    const key = relation.keyOf(values);
    const since = state.removedKeys?.removedAt(relation.name, key) ?? time;
    return since > time && this.note({ cause: "removed", relation, key, time, since });
  }
}
