/** The past time that a proof is of. Its steps in other subjects are asked for the same time. */
import { type Context, createContext } from "preact";
import { ApiError } from "../../client/api-error.ts";

/** `version` is the one that was active then. */
export type ProofMoment = { at: string; version: number };

/** There is none for a proof of the present. */
export const MomentContext: Context<ProofMoment | undefined> = createContext<ProofMoment | undefined>(undefined);

/** Why the service cannot answer for a time. `earliest` or `latest` is the nearest time that it can answer for. */
export type Unkept = { code: string; earliest?: string; latest?: string };

export function unkept(error: unknown): Unkept | undefined {
  if (!(error instanceof ApiError) || !["no-past", "time-not-kept", "time-in-future"].includes(error.code))
    return undefined;
  return error.problem as Unkept;
}
