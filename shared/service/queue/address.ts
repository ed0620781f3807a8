/** How a subject is named on a queue. */
import { createHash } from "node:crypto";

export type Address = { tenant: string; base: string; subject: string };

/** The form of a tenant's or a base's name. */
export const NAME: RegExp = /^[a-z0-9][a-z0-9_-]{0,62}$/;
export const SUBJECT_BYTES: number = 256;

const SQS_GROUP: RegExp = /^[!-~]{1,128}$/;
const LONE_SURROGATE: RegExp = /[\ud800-\udfff]/u;

/** Returns why this is not a valid subject name, or `undefined` if it is valid. */
export function subjectProblem(subject: unknown): string | undefined {
  if (typeof subject !== "string" || subject === "") return "must be text, and not empty";
  if (LONE_SURROGATE.test(subject)) return "must be well-formed Unicode";
  return Buffer.byteLength(subject) > SUBJECT_BYTES ? `must be at most ${SUBJECT_BYTES} bytes` : undefined;
}

/**
 * Returns `tenant/base/subject`, or its SHA-256 in hex if SQS would not accept that. A hash has no "/", so the two
 * forms cannot collide.
 */
export function groupId({ tenant, base, subject }: Address): string {
  const plain: string = `${tenant}/${base}/${subject}`;
  return SQS_GROUP.test(plain) ? plain : createHash("sha256").update(plain).digest("hex");
}
