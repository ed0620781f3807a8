/** Plays one row of the `units` benchmark on a metered stack. */
import type { Reading } from "../../../infra/cost/meter.ts";
import type { Invocation, QueueFunction } from "../../../infra/cost/metered-stack.ts";
import { createService } from "../../../shared/service/service.ts";
import { subjectPartition } from "../../../shared/service/store/table.ts";
import { type MeteredBase, meteredBase } from "./metered.ts";
import type { Row } from "./units-rows.ts";

export const MODES = ["warm", "cold", "turns"] as const;
export type Mode = (typeof MODES)[number];

/** `writeUnits` and `readUnits` are only those that the row counts. `cpuMs` has an entry for each event. */
export type Measured = Reading & {
  events: number;
  snapshots: number;
  wakeUps: number;
  outputs: number;
  cpuMs: number[];
};

const SNAPSHOT_KIND = "head";
const FILL_BATCH = 5000;

export class UnitsRun {
  readonly base: MeteredBase;
  readonly #row: Row;
  readonly #eventAt: ReturnType<Row["events"]>;
  readonly #start: number;
  /** The partitions of the subjects that are not counted. */
  readonly #others = new Set<string>();
  #sent = 0;
  #snapshots = 0;

  constructor(row: Row, base: MeteredBase) {
    this.base = base;
    this.#row = row;
    this.#eventAt = row.events();
    this.#start = base.stack.now;
  }

  /** Brings the subjects to their full size, with packed events and large batches. */
  static async filled(row: Row): Promise<UnitsRun> {
    const run = new UnitsRun(row, await meteredBase(row.rules));
    const { stack, send } = run.base;
    stack.batchSize = FILL_BATCH;
    while (run.#sent < row.fill) {
      const events = Array.from({ length: Math.min(FILL_BATCH, row.fill - run.#sent) }, () => run.#next());
      stack.jumpTo(run.#time);
      await send(events);
      await stack.settle();
    }
    stack.batchSize = 1;
    return run;
  }

  /** Sends events singly, each at its time. */
  async play(events: number, { wakeUps = true } = {}): Promise<void> {
    const { stack, send } = this.base;
    if (!wakeUps) stack.queues.timers.messages.clear();
    for (let n = 0; n < events; n++) {
      const event = this.#next();
      if (wakeUps) await stack.advanceTo(this.#time);
      else stack.jumpTo(this.#time);
      await send([event]);
      await stack.settle();
    }
  }

  /**
   * Measures from just after one snapshot to just after another, so that the count holds whole cycles. It takes at least
   * `least` events and `snapshots` snapshots, unless there has been no snapshot for `patience` events.
   */
  async measure(mode: Mode, least: number, snapshots: number, patience: number = 5000): Promise<Measured> {
    const { stack, counts } = this.base;
    const { subjects } = this.#row;
    const taken = () => this.#snapshots;
    const toSnapshot = async () => {
      const before = taken();
      for (let n = 0; n < patience && taken() === before; n++) await this.play(1);
      return taken() > before;
    };
    const cpuMs: number[] = [];
    let wakeUps = 0;
    // Each measurement ends just after a snapshot, so only the first has to wait for one.
    if (taken() === 0) {
      this.#watch(() => {});
      await this.play(2 * subjects);
      for (let n = taken() + subjects; taken() < n && (await toSnapshot()); );
    }
    stack.infer = this.#containers(mode);
    const [first, firstSnapshot] = [this.#sent, taken()];
    stack.meter.reset();
    counts.outputs = 0;
    this.#watch((invocation) => void (isWakeUp(invocation.records[0].body) ? wakeUps++ : cpuMs.push(invocation.cpuMs)));
    await this.play(least - 1);
    while ((await toSnapshot()) && (taken() - firstSnapshot < snapshots || (taken() - firstSnapshot) % subjects));
    this.#watch(() => {});
    const reading = stack.meter.reset();
    for (const [partition, units] of reading.partitions) {
      if (!this.#others.has(partition)) continue;
      reading.writeUnits -= units.writeUnits;
      reading.readUnits -= units.readUnits;
    }
    return {
      ...reading,
      events: this.#sent - first,
      snapshots: taken() - firstSnapshot,
      wakeUps,
      outputs: counts.outputs,
      cpuMs,
    };
  }

  /** The read units that a new container spends on the rule base, before its first event. */
  async baseReadUnits(): Promise<number> {
    const { stack, active } = this.base;
    stack.meter.reset();
    await createService("bench", stack.options).bases.active(active);
    return stack.meter.reset().readUnits;
  }

  /** Counts snapshots, and passes on the invocations of infer for the subjects that are counted. */
  #watch(listener: (invocation: Invocation) => void): void {
    const { stack } = this.base;
    const puts = () => stack.meter.reading.kinds.get(SNAPSHOT_KIND)?.puts ?? 0;
    let before = puts();
    stack.onInvocation = (invocation) => {
      const { only } = this.#row;
      if (
        invocation.name === "infer" &&
        (only === undefined || JSON.parse(invocation.records[0].body).subject === only)
      ) {
        if (puts() > before) this.#snapshots++;
        listener(invocation);
      }
      before = puts();
    };
  }

  /**
   * Warm must come first, since it goes on with the container that filled the subjects.
   * In turns, a subject's next event always goes to the container that did not have its last.
   */
  #containers(mode: Mode): QueueFunction {
    const { stack } = this.base;
    if (mode !== "turns") return mode === "warm" ? stack.infer : stack.newContainer(mode);
    const pair = [stack.newContainer("warm"), stack.newContainer("warm")];
    const turns = new Map<string | undefined, number>();
    return (event, context) => {
      const [{ body, attributes }] = event.Records;
      const turn = turns.get(attributes.MessageGroupId) ?? 0;
      if (!isWakeUp(body)) turns.set(attributes.MessageGroupId, turn + 1);
      return pair[turn % 2](event, context);
    };
  }

  /** The time of the latest event. */
  get #time(): number {
    return this.#start + 1000 * this.#sent;
  }

  #next() {
    const n = this.#sent++;
    const event = this.#eventAt(n, this.#time);
    if (this.#row.only !== undefined)
      this.#others.add(subjectPartition({ ...this.base.active, subject: event.subject }));
    return event;
  }
}

function isWakeUp(body: string): boolean {
  return JSON.parse(body).command?.type === "wake";
}
