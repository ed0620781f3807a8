/** Virtual time. One task runs at a time, and every promise that it settles runs on before the next task starts. */
import { Heap } from "../../../shared/core/heap.ts";

/** A container. While it computes, its clock runs ahead of everyone else's. Once it is dead, its tasks are dropped. */
export type Process = { name: string; busyUntil: number; isDead: boolean; kill: (why: string) => void };

export type Task = { time: number; order: number; owner: Process | undefined; run: (() => void) | undefined };

export class Scheduler {
  readonly #tasks: Heap<Task> = new Heap((a, b) => (a.time - b.time || a.order - b.order) < 0);
  #time: number;
  #made: number = 0;
  #running: Process | undefined;

  constructor(start: number) {
    this.#time = start;
  }

  /** Epoch milliseconds, as the code that is running sees them. */
  readonly now = (): number => Math.max(this.#time, this.#running?.busyUntil ?? 0);

  /** The process whose task is running, or `undefined` for the simulation's own. */
  get running(): Process | undefined {
    return this.#running;
  }

  after(ms: number, run: () => void, owner?: Process): Task {
    const task: Task = { time: this.now() + Math.max(0, Math.ceil(ms)), order: this.#made++, owner, run };
    this.#tasks.push(task);
    return task;
  }

  cancel(task: Task | undefined): void {
    if (task !== undefined) task.run = undefined;
  }

  /** What follows the sleep runs as `owner`. */
  sleep(ms: number, owner?: Process): Promise<void> {
    return new Promise((resolve) => this.after(ms, resolve, owner));
  }

  /** Moves the clock on, and postpones every task by as much. Call it only while nothing is under way. */
  skip(ms: number): void {
    this.#time += ms;
    for (const task of this.#tasks.items) task.time += ms;
  }

  /** Charges the running process for work that takes no real time. */
  compute(ms: number): void {
    if (this.#running !== undefined) this.#running.busyUntil = this.now() + ms;
  }

  /** Runs tasks until `main` has settled. Throws if that takes more than `mostTasks`, as when messages go round for ever. */
  async run<Result>(main: () => Promise<Result>, mostTasks: number): Promise<Result> {
    let isOver = false;
    const result = main();
    const end = (): void => {
      isOver = true;
    };
    result.then(end, end);
    for (await promisesSettled(); !isOver; await promisesSettled()) {
      let task = this.#tasks.pop();
      while (task !== undefined && (task.run === undefined || task.owner?.isDead)) task = this.#tasks.pop();
      if (task === undefined) throw new Error("the simulation waits for something that no task will do");
      if (this.#made > mostTasks) throw new Error(`it has not come to rest after ${mostTasks} tasks`);
      this.#time = task.time;
      this.#running = task.owner;
      task.run?.();
    }
    return result;
  }
}

/** Node runs a tick that a promise has asked for only when no promise is left to run. */
function promisesSettled(): Promise<void> {
  return new Promise((resolve) => process.nextTick(resolve));
}
