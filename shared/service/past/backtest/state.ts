/**
 * A replay that one request could not finish. A backtest stores nothing, so this goes to the client and comes back with
 * the next request.
 */

import { deflateRawSync, inflateRawSync } from "node:zlib";
import * as z from "zod";
import type { SavedSubject } from "../../../engine/state/saved.ts";
import { Refusal } from "../../api/problems.ts";
import { fields } from "../../api/requests.ts";
import type { ServiceLimits } from "../../limits.ts";
import { tallySchema } from "./tally.ts";

/** It must fit in a response, and in a request together with the rules. */
export const MAX_STATE_LENGTH: number = 3_000_000;

const FORMAT = 1;

/** The engine checks a saved subject as it restores it. */
const saved = fields as z.ZodType as z.ZodType<SavedSubject>;

const progressSchema = z.object({
  /** Only what happened after this time counts. It is absent if the replay began with the subject's first event. */
  after: z.int().optional(),
  /** The replay starts reading at this clock, and goes on from this event of this commit. */
  clock: z.int().optional(),
  revision: z.int(),
  index: z.int().optional(),
  /** The keys of the events that were rejected, and that the tried rules accept. */
  accepted: z.array(z.string()).transform((keys) => new Set(keys)),
  deadlinesSinceEvent: z.int(),
  runaways: z.int(),
  tally: tallySchema,
});

const stateSchema = z.object({
  format: z.literal(FORMAT),
  first: z.int(),
  progress: progressSchema,
  proposed: saved,
  active: saved.optional(),
});

export type Progress = z.infer<typeof progressSchema>;
export type State = Omit<z.infer<typeof stateSchema>, "format">;

/** Gives `undefined` if it is too large. */
export function packState({ progress, ...subjects }: State): string | undefined {
  const plain = JSON.stringify(progress, (_, value) =>
    value instanceof Map || value instanceof Set ? [...value] : value,
  );
  const text = JSON.stringify({ format: FORMAT, ...subjects, progress: JSON.parse(plain) });
  const packed = deflateRawSync(text, { level: 1 }).toString("base64url");
  return packed.length > MAX_STATE_LENGTH ? undefined : packed;
}

export function unpackState(packed: string, { subjectBytes }: ServiceLimits): State {
  try {
    const bytes = inflateRawSync(Buffer.from(packed, "base64url"), { maxOutputLength: 2 * subjectBytes });
    return stateSchema.parse(JSON.parse(bytes.toString()));
  } catch {
    throw new Refusal("bad-cursor", "body.state: is not one that this service gave out; start again without a cursor");
  }
}
