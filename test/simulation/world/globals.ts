/** Takes over every source of time and chance in this thread, so that a seed decides all that happens. */
import crypto from "node:crypto";
import { syncBuiltinESMExports } from "node:module";
import { Socket } from "node:net";
import timers from "node:timers";
import timerPromises from "node:timers/promises";
import { Subject } from "../../../shared/engine/subject.ts";
import type { Dice } from "../../properties/harness/dice.ts";
import type { Scheduler, Task } from "./scheduler.ts";

/** An event that sets this field takes so many milliseconds to apply. No rule reads it. */
export const EFFORT: string = "effort_ms";
/** An event that sets this field kills its container, as running out of memory would. */
export const FATAL: string = "fatal";

const apply: Subject["apply"] = Subject.prototype.apply;

/** The api function has a real sender of webhooks, which nothing here may use. */
export function forbidSockets(onAttempt: (problem: string) => void): void {
  Socket.prototype.connect = (): never => {
    onAttempt("a function tried to open a socket");
    throw new Error("the simulation has no network");
  };
}

/** There is no undoing this, so the simulation has a worker thread to itself. */
export function takeOverGlobals(scheduler: Scheduler, dice: Dice): void {
  const start = scheduler.now();
  Date.now = scheduler.now;
  performance.now = () => scheduler.now() - start;

  const callbacks = {
    setTimeout: (run: () => void, ms = 0) => {
      const task = scheduler.after(ms, run, scheduler.running);
      return Object.assign(task, { unref: () => task });
    },
    setImmediate: (run: () => void) => scheduler.after(0, run, scheduler.running),
    clearTimeout: (task?: Task) => scheduler.cancel(task),
  };
  Object.assign(globalThis, callbacks);
  Object.assign(timers, callbacks);
  Object.assign(timerPromises, {
    setTimeout: (ms = 0, value?: unknown) => scheduler.sleep(ms, scheduler.running).then(() => value),
    setImmediate: (value?: unknown) => scheduler.sleep(0, scheduler.running).then(() => value),
  });

  const randomBytes = (size: number): Buffer => {
    const bytes = Buffer.allocUnsafe(size + 3);
    for (let at = 0; at < size; at += 4) bytes.writeUInt32LE(dice.below(2 ** 32), at);
    return bytes.subarray(0, size);
  };
  const randomUUID = (): string =>
    randomBytes(16)
      .toString("hex")
      .replace(/^(.{8})(.{4})(.{4})(.{4})/, "$1-$2-$3-$4-");
  Math.random = () => dice.below(2 ** 32) / 2 ** 32;
  Object.assign(crypto, { randomBytes, randomUUID });
  Object.assign(globalThis.crypto, { randomUUID });
  syncBuiltinESMExports();

  Subject.prototype.apply = function (event, options) {
    if (event.set?.[FATAL]) scheduler.running?.kill("a fatal event");
    scheduler.compute(Number(event.set?.[EFFORT] ?? 0));
    return apply.call(this, event, options);
  };
}
