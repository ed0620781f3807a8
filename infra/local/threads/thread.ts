/** One worker thread, seen from the main thread. */
import { setTimeout as sleep } from "node:timers/promises";
import { Worker } from "node:worker_threads";
import type { Shutdown } from "../../../functions/infer/handler.ts";
import type { Log } from "../lambda.ts";
import type { FunctionName, Invocation, Report, Setup } from "./protocol.ts";

export type ThreadOptions = {
  program: string;
  setup: Setup;
  /** MiB of heap. */
  memorySize: number;
  timeoutSeconds: Record<FunctionName, number>;
  log: Log;
};

/** An invocation had no result, because it ran out of time or its thread ended. */
export class Interrupted extends Error {
  override readonly name: string = "Interrupted";
}

type Pending = { resolve: (result: unknown) => void; reject: (error: Error) => void; timer: NodeJS.Timeout };

const CLOSE_MS: number = 2_000;

export class Thread {
  /** A thread that is "ending" takes no more invocations. */
  state: "starting" | "ready" | "ending" = "starting";
  readonly #options: ThreadOptions;
  readonly #worker: Worker;
  readonly #pending: Map<number, Pending> = new Map();
  readonly #onChange: (startFailure?: Error) => void;
  #nextId: number = 0;

  /** `onChange` is called when the thread becomes ready, and when it begins to end. */
  constructor(options: ThreadOptions, onChange: (startFailure?: Error) => void) {
    const { program, setup, memorySize } = options;
    this.#options = options;
    this.#onChange = onChange;
    this.#worker = new Worker(program, {
      eval: true,
      execArgv: [],
      workerData: setup,
      resourceLimits: { maxOldGenerationSizeMb: memorySize },
    });
    this.#worker.on("message", (report: Report) => this.#receive(report));
    this.#worker.on("error", (error: NodeJS.ErrnoException) =>
      this.#fail(
        error.code === "ERR_WORKER_OUT_OF_MEMORY"
          ? `it ran out of its ${memorySize} MiB of memory; --memory sets how much it has`
          : `its thread failed: ${error.stack}`,
      ),
    );
    this.#worker.on("exit", () => this.#fail("its thread was stopped"));
  }

  invoke(name: FunctionName, event: unknown): Promise<unknown> {
    if (this.state !== "ready") return Promise.reject(new Interrupted("its thread was stopped"));
    const timeoutSeconds = this.#options.timeoutSeconds[name];
    const invocation: Invocation = { id: this.#nextId++, name, event, timeoutSeconds };
    return new Promise((resolve, reject) => {
      this.#worker.postMessage(invocation);
      const timer = setTimeout(() => {
        this.#end();
        this.#take(invocation.id)?.reject(new Interrupted(`it was stopped at its timeout of ${timeoutSeconds} s`));
      }, timeoutSeconds * 1000);
      this.#pending.set(invocation.id, { resolve, reject, timer });
    });
  }

  /** Stops the thread, after a short wait in which it can write its remaining counts of notices. */
  async close(): Promise<void> {
    const written = this.invoke("infer", { shutdown: true } satisfies Shutdown).catch(() => {});
    await Promise.race([written, sleep(CLOSE_MS, undefined, { ref: false })]);
    await this.stop();
  }

  async stop(): Promise<void> {
    this.state = "ending";
    await this.#worker.terminate();
  }

  #receive(report: Report): void {
    if (report.type === "log") this.#options.log(report.line);
    else if (report.type === "result") this.#take(report.id)?.resolve(report.result);
    else if (report.type === "error") this.#take(report.id)?.reject(new Error(report.message));
    else if (this.state === "starting") {
      this.state = "ready";
      this.#onChange();
    }
  }

  /**
   * After one request times out, the others on the thread keep their own timeouts. The thread is killed when the last
   * one ends.
   */
  #take(id: number): Pending | undefined {
    const pending = this.#pending.get(id);
    clearTimeout(pending?.timer);
    this.#pending.delete(id);
    if (this.state === "ending" && this.#pending.size === 0) void this.stop();
    return pending;
  }

  #fail(reason: string): void {
    const error = new Interrupted(reason);
    this.#end(this.state === "starting" ? error : undefined);
    for (const id of [...this.#pending.keys()]) this.#take(id)?.reject(error);
  }

  #end(startFailure?: Error): void {
    if (this.state === "ending") return;
    this.state = "ending";
    this.#onChange(startFailure);
  }
}
