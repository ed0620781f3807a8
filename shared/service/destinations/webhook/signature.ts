/** Signatures as Standard Webhooks specifies them: HMAC-SHA256 of `ID.TIMESTAMP.BODY`. */
import { createHmac, randomBytes } from "node:crypto";
import { PonensError } from "../../../core/errors.ts";
import type { SigningSecret } from "../destination.ts";

const PREFIX: string = "whsec_";
const BASE64: RegExp = /^(?:[A-Za-z0-9+/]{4})*(?:[A-Za-z0-9+/]{2}==|[A-Za-z0-9+/]{3}=)?$/;
const MIN_BYTES: number = 24;
const MAX_BYTES: number = 64;
const NEW_BYTES: number = 32;

export function newSecret(): string {
  return PREFIX + randomBytes(NEW_BYTES).toString("base64");
}

/** Throws unless receivers' libraries can read the secret. The message never quotes it. */
export function checkSecret(text: string): void {
  const bad = (problem: string): PonensError =>
    new PonensError("bad-secret", `secret: ${problem}; one can be made with: echo "whsec_$(openssl rand -base64 32)"`);
  if (!text.startsWith(PREFIX)) throw bad(`must begin with ${PREFIX}`);
  if (!BASE64.test(text.slice(PREFIX.length))) throw bad(`must be ${PREFIX} and then base64, with its padding`);
  const { length } = keyOf(text);
  if (length < MIN_BYTES || length > MAX_BYTES) {
    throw bad(`must hold ${MIN_BYTES} to ${MAX_BYTES} bytes, and holds ${length}`);
  }
}

/** One entry of `webhook-signature`: `v1,` and base64. `timestamp` is in seconds, as in `webhook-timestamp`. */
export function sign(secret: string, id: string, timestamp: number | string, body: string | Uint8Array): string {
  return `v1,${createHmac("sha256", keyOf(secret)).update(`${id}.${timestamp}.`).update(body).digest("base64")}`;
}

/** The secrets of a webhook or of a source that still count, in their order. */
export function unexpired(secrets: readonly SigningSecret[], now: number): SigningSecret[] {
  return secrets.filter(({ until }) => until === undefined || now < until);
}

/** Every secret that has not expired signs, so a receiver can change to a new one in its own time. */
export function signatureHeaders(
  secrets: readonly SigningSecret[],
  id: string,
  now: number,
  body: Uint8Array,
): Record<`webhook-${"id" | "timestamp" | "signature"}`, string> {
  const timestamp = String(Math.floor(now / 1000));
  const current = unexpired(secrets, now);
  return {
    "webhook-id": id,
    "webhook-timestamp": timestamp,
    "webhook-signature": current.map(({ secret }) => sign(secret, id, timestamp, body)).join(" "),
  };
}

function keyOf(secret: string): Buffer {
  return Buffer.from(secret.startsWith(PREFIX) ? secret.slice(PREFIX.length) : secret, "base64");
}
