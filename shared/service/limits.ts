import { LimitError, PonensError } from "../core/errors.ts";
import { DEFAULT_LIMITS, type Limits, resolveLimits } from "../core/limits.ts";

/** The service's own limits, beside the engine's. */
export type ServiceLimits = {
  /** Bytes of one event's JSON. */
  eventBytes: number;
  /** Events in one queue message. */
  eventsPerMessage: number;
  /** Bytes of JSON in what one event adds, removes, emits and sends. */
  changeBytes: number;
  /** Bytes of a subject's saved JSON, before it is compressed. */
  subjectBytes: number;
  /** How far an event's time may be ahead of its arrival. */
  futureMs: number;
  /** How long a deadline waits for events that a busy intake queue may still give out of order. */
  allowedLatenessMs: number;
  /** How many of a subject's latest event ids are remembered, to drop a producer's resend. */
  recentIds: number;
  /** How many other subjects, and how many message groups other than its own, a subject remembers deliveries from. */
  recentSenders: number;
  /** Memory for cached subjects, in each container. */
  subjectCacheBytes: number;
  /** Memory for loaded rule bases, in each container. */
  baseCacheBytes: number;
  /** Outputs of one subject in one SQS call. Above 1, an output can overtake another when a call partly fails. */
  outputsPerSend: number;
};

const DEFAULT_SERVICE_LIMITS: Readonly<ServiceLimits> = {
  eventBytes: 256 * 1024,
  eventsPerMessage: 500,
  changeBytes: 32 * 1024 * 1024,
  subjectBytes: 64 * 1024 * 1024,
  futureMs: 5 * 60_000,
  // If an invocation dies, its messages stay hidden for the intake queue's visibility timeout, which is two minutes.
  allowedLatenessMs: 150_000,
  recentIds: 100,
  recentSenders: 10_000,
  subjectCacheBytes: 128 * 1024 * 1024,
  baseCacheBytes: 256 * 1024 * 1024,
  outputsPerSend: 1,
};

/**
 * Divides the operator's limits between the engine and the service, and rejects an unknown name or an invalid value.
 */
export function splitLimits(chosen: Partial<Limits & ServiceLimits>): { limits: Limits; serviceLimits: ServiceLimits } {
  const engine: Partial<Limits> = {};
  const serviceLimits: ServiceLimits = { ...DEFAULT_SERVICE_LIMITS };
  for (const [name, value] of Object.entries(chosen)) {
    if (Object.hasOwn(DEFAULT_LIMITS, name)) {
      engine[name as keyof Limits] = value;
    } else if (!Object.hasOwn(serviceLimits, name)) {
      const names: string = Object.keys({ ...DEFAULT_LIMITS, ...serviceLimits }).join(", ");
      throw new PonensError("bad-option", `unknown limit "${name}"; the limits are ${names}`);
    } else if (value !== undefined) {
      if (!Number.isInteger(value) || value < 1) {
        throw new PonensError("bad-option", `the limit "${name}" must be a whole number above 0`);
      }
      serviceLimits[name as keyof ServiceLimits] = value;
    }
  }
  return { limits: resolveLimits(engine), serviceLimits };
}

export function overServiceLimit(limits: ServiceLimits, limit: keyof ServiceLimits, what: string): LimitError {
  return new LimitError(limit, `more than ${limits[limit].toLocaleString("en-US")} ${what} (limit "${limit}")`);
}
