/** Requests and responses, independent of any gateway's event format. */
import { createHash } from "node:crypto";

export type HttpRequest = {
  method: string;
  /** As it was sent: neither decoded nor normalized. */
  path: string;
  /** Without the "?", and not decoded. */
  query: string;
  /** By lower-case name. */
  headers: ReadonlyMap<string, string>;
  body: Uint8Array;
  /** The gateway read the body as UTF-8 text, and what it passed on is not the bytes that were sent. */
  damaged?: boolean;
  /** The time left until the response must be sent. */
  remainingMs: () => number;
};

export type HttpResponse = { status: number; headers: Record<string, string>; body?: string | Uint8Array };

const MAX_WAIT_MS: number = 20_000;
const ANSWER_MS: number = 3_000;

export function jsonResponse(status: number, value: unknown): HttpResponse {
  if (value === undefined) return { status, headers: {} };
  return { status, headers: { "content-type": "application/json" }, body: JSON.stringify(value) };
}

/**
 * The media type in lower case, without its parameters. `application/octet-stream; type="text/csv"` counts as
 * `text/csv`: that is how a body gets through the gateway as bytes and still says what it is.
 */
export function mediaType(request: HttpRequest): string {
  const header = (request.headers.get("content-type") ?? "").toLowerCase();
  const outer = header.split(";", 1)[0]?.trim() ?? "";
  return (outer === "application/octet-stream" && /;\s*type="?([\w.+/-]+)/.exec(header)?.[1]) || outer;
}

export function charset(request: HttpRequest): string | undefined {
  return /;\s*charset="?([\w:.-]+)/i.exec(request.headers.get("content-type") ?? "")?.[1];
}

/** How long a request may wait for its events to be processed, and still respond before it times out. */
export function waitingTime(request: HttpRequest): number {
  return Math.max(1, Math.min(MAX_WAIT_MS, request.remainingMs() - ANSWER_MS));
}

/**
 * Identifies a request that has an `Idempotency-Key`, within `scope`. The request's content is part of it, so that
 * reusing a key by mistake cannot drop a different request.
 */
export function requestKey({ headers, query, body }: HttpRequest, scope: string[]): string | undefined {
  const key: string | undefined = headers.get("idempotency-key");
  if (!key) return undefined;
  return createHash("sha256")
    .update(JSON.stringify([...scope, key, query]))
    .update(body)
    .digest("base64url");
}
