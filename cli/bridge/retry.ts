/** Repeats calls to the service for as long as it is out of reach. */
import { setTimeout as sleep } from "node:timers/promises";
import { ApiError } from "../../client/api-error.ts";
import { PonensError } from "../../shared/core/errors.ts";
import type { Report } from "./report.ts";

const FIRST_PAUSE_MS: number = 250;
const MAX_PAUSE_MS: number = 5000;

/** The pause after so many failures in a row. */
export function backOff(failures: number): number {
  return Math.min(MAX_PAUSE_MS, FIRST_PAUSE_MS * 2 ** failures) * (0.5 + Math.random() / 2);
}

export class Retrier {
  readonly #report: Report;
  /** How many calls are being repeated. An outage is reported once, however many it affects. */
  #failing: number = 0;

  constructor(report: Report) {
    this.#report = report;
  }

  /** Throws a refusal that a repeat would not change, such as that of a wrong key. */
  async run<Result>(call: () => Promise<Result>, signal: AbortSignal): Promise<Result> {
    let failures = 0;
    try {
      for (; ; await sleep(backOff(failures), undefined, { signal })) {
        try {
          const result = await call();
          if (failures > 0 && this.#failing === 1) this.#report.status("service-back", "The service answers again.");
          return result;
        } catch (error) {
          if (!isTemporary(error)) throw error;
          if (failures++ === 0 && this.#failing++ === 0)
            this.#report.warn("service-down", `${error.message}; trying again until it answers`);
        }
      }
    } finally {
      if (failures > 0) this.#failing--;
    }
  }
}

function isTemporary(error: unknown): error is PonensError {
  if (error instanceof ApiError) return error.status >= 500 || error.status === 408 || error.status === 429;
  return error instanceof PonensError && error.code === "unreachable";
}
