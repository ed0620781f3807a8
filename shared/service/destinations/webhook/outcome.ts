/** What a receiver's reply, or the lack of one, means for a delivery. */
import { unescape as unescaped } from "node:querystring";
import { clip } from "../../../core/phrases.ts";
import type { Attempt } from "../destination.ts";
import { type CallError, type Reply, type Stage, TIMED_OUT } from "./post.ts";

const MAX_QUOTE: number = 200;
const MAX_RETRY_AFTER_MS: number = 24 * 3600 * 1000;
const WORD: RegExp = /[\p{L}\p{N}]+/gu;
/** A match of this length is taken for part of a secret. A shorter one, such as `service` in `/services/`, is chance. */
const MIN_SECRET_PART: number = 8;

const STAGES: Record<Stage, { code: string; failure: string; waitingFor: string }> = {
  dns: { code: "dns", failure: "the host's name could not be resolved", waitingFor: "DNS" },
  connect: { code: "connection", failure: "could not connect to the receiver", waitingFor: "a connection" },
  tls: { code: "tls", failure: "the TLS handshake or the receiver's certificate failed", waitingFor: "TLS" },
  reply: { code: "connection", failure: "the connection ended with no valid HTTP reply", waitingFor: "the reply" },
};

/** `hidden` are the parts of the request that the error must not show, even if the receiver repeats them. */
export function outcomeOfReply(reply: Reply, now: number, hidden: readonly string[]): Attempt {
  const { status } = reply;
  if (status >= 200 && status < 300) return { outcome: "delivered", status };
  if (status >= 300 && status < 400) {
    const message = `the receiver answered ${status}, and redirects are not followed; set the URL that it redirects to`;
    return { outcome: "failed", error: { code: "redirect", message, status } };
  }
  const start = quoteStart(reply, hidden);
  const error = { code: "http-status", message: `the receiver answered ${status}${start && `: ${start}`}`, status };
  if (status < 500 && status !== 408 && status !== 429) return { outcome: "failed", error };
  const afterMs = readRetryAfter(reply.headers["retry-after"] ?? "", now);
  return afterMs === undefined ? { outcome: "retry", error } : { outcome: "retry", error, afterMs };
}

export function outcomeOfError({ stage, reason }: CallError, timeoutMs: number): Attempt {
  const { code, failure, waitingFor } = STAGES[stage];
  const error =
    reason === TIMED_OUT
      ? { code: "timeout", message: `timed out after ${timeoutMs / 1000} s, while waiting for ${waitingFor}` }
      : { code, message: `${failure} (${reason})` };
  return { outcome: "retry", error };
}

/** It is a number of seconds or an HTTP date, which is in GMT even in the old form that does not say so. */
function readRetryAfter(value: string, now: number): number | undefined {
  let ms = Number.NaN;
  if (/^\d+(?:\.\d+)?$/.test(value)) ms = Math.ceil(Number(value) * 1000);
  else if (/^[a-z]{3}.* \d\d:\d\d:\d\d /i.test(value))
    ms = Date.parse(value.endsWith("GMT") ? value : `${value} GMT`) - now;
  return Number.isNaN(ms) ? undefined : Math.min(Math.max(0, ms), MAX_RETRY_AFTER_MS);
}

/**
 * Error pages often repeat the request, as in "Cannot POST /hooks/TOKEN". They may escape it or cut it short, so it is
 * hidden word by word.
 */
function quoteStart({ headers, body }: Reply, hidden: readonly string[]): string {
  const isText =
    !/html/i.test(headers["content-type"] ?? "") && (headers["content-encoding"] ?? "identity") === "identity";
  if (!isText) return "";
  const words = new Set(hidden.flatMap((text) => [text, unescaped(text)].join(" ").toLowerCase().match(WORD) ?? []));
  const long = [...words].filter((word) => word.length >= MIN_SECRET_PART);
  const isHidden = (word: string): boolean =>
    words.has(word) ||
    (word.length >= MIN_SECRET_PART && long.some((part) => part.includes(word) || word.includes(part)));
  const line = unescaped(body)
    .replace(/[\s\p{C}\ufffd]+/gu, " ")
    .trim();
  return clip(line, MAX_QUOTE).replace(WORD, (word) => (isHidden(word.toLowerCase()) ? "***" : word));
}
