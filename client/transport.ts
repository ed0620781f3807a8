/** Makes one call to the HTTP API, with retries. It uses only APIs that browsers also have. */
import { PonensError } from "../shared/core/errors.ts";
import { ApiError, toApiError } from "./api-error.ts";
import { type Query, queryString, toJson } from "./encoding.ts";

export type ClientOptions = {
  url: string;
  apiKey?: string;
  /** How often a call is tried in all. By default 5. */
  attempts?: number;
  /** For each attempt. By default 35 s, a little more than the gateway allows. */
  timeoutMs?: number;
  /** Ends every call of this client. */
  signal?: AbortSignal;
  fetch?: typeof fetch;
};

export type Call = {
  method: "GET" | "PUT" | "PATCH" | "POST" | "DELETE";
  path: string;
  query?: Query;
  /** Text and bytes go as they are, and anything else as JSON. */
  body?: string | object;
  headers?: Record<string, string>;
  /** The call is not idempotent, so it is retried only if the rate limit rejected it. */
  once?: boolean;
  /** No attempt starts after this time, on the clock of `performance.now`. */
  until?: number;
  signal?: AbortSignal;
};

type Attempt = { result: unknown } | { error: PonensError; retryAfterMs?: number };

const DEFAULT_ATTEMPTS: number = 5;
const DEFAULT_TIMEOUT_MS: number = 35_000;
const FIRST_PAUSE_MS: number = 100;
const MAX_PAUSE_MS: number = 10_000;
const COMPRESS_FROM: number = 32 * 1024;

export class Transport {
  readonly #url: string;
  readonly #headers: Record<string, string>;
  readonly #options: Omit<ClientOptions, "url" | "apiKey">;

  constructor({ url, apiKey, ...options }: ClientOptions) {
    this.#url = serviceUrl(url);
    this.#headers = authorization(apiKey?.trim());
    this.#options = options;
  }

  /** With no "/" at its end. */
  get url(): string {
    return this.#url;
  }

  /** Throws `ApiError` for a refusal, and `PonensError` with the code "unreachable" if no answer came. */
  async call<Result>(call: Call): Promise<Result> {
    const { attempts = DEFAULT_ATTEMPTS } = this.#options;
    const url: string = this.#url + call.path + queryString(call.query ?? {});
    const request: RequestInit = await this.#prepare(call);
    const signal: AbortSignal = AbortSignal.any([this.#options.signal ?? [], call.signal ?? []].flat());
    for (let tried = 1; ; tried++) {
      const attempt: Attempt = await this.#attempt(url, request, signal);
      if ("result" in attempt) return attempt.result as Result;
      const backOff: number = (0.5 + Math.random()) * FIRST_PAUSE_MS * 2 ** (tried - 1);
      const pauseMs: number = Math.min(MAX_PAUSE_MS, (attempt.retryAfterMs ?? 0) + backOff);
      const inTime: boolean = performance.now() + pauseMs < (call.until ?? Number.POSITIVE_INFINITY);
      if (!(tried < attempts && inTime && mayRetry(call, attempt.error))) throw attempt.error;
      await pause(pauseMs, signal);
    }
  }

  /** Waits between calls. The signals that abort a call also abort the wait. */
  pause(ms: number, signal?: AbortSignal): Promise<void> {
    return pause(ms, AbortSignal.any([this.#options.signal ?? [], signal ?? []].flat()));
  }

  async #prepare({ method, body, headers: given }: Call): Promise<RequestInit> {
    const request: RequestInit = { method, headers: this.#headers, redirect: "manual" };
    if (body === undefined) return request;
    if (body instanceof Uint8Array)
      return { ...request, headers: { ...this.#headers, ...given }, body: body as Uint8Array<ArrayBuffer> };
    const text: string = typeof body === "string" ? body : toJson(body);
    const headers: Record<string, string> = { ...this.#headers, "content-type": "application/json", ...given };
    if (text.length < COMPRESS_FROM) return { ...request, headers, body: text };
    const gzipped: ReadableStream = new Blob([text]).stream().pipeThrough(new CompressionStream("gzip"));
    // Under a text type, API Gateway would read the bytes as UTF-8.
    const type = headers["content-type"]?.replace(/^[^;]*/, 'application/octet-stream; type="$&"') ?? "";
    return {
      ...request,
      headers: { ...headers, "content-type": type, "content-encoding": "gzip" },
      body: await new Response(gzipped).arrayBuffer(),
    };
  }

  async #attempt(url: string, request: RequestInit, signal: AbortSignal): Promise<Attempt> {
    const { fetch: send = fetch, timeoutMs = DEFAULT_TIMEOUT_MS } = this.#options;
    const limit: AbortController = new AbortController();
    const timer: ReturnType<typeof setTimeout> = setTimeout((): void => limit.abort(), timeoutMs);
    try {
      const response: Response = await send(url, { ...request, signal: AbortSignal.any([signal, limit.signal]) });
      const json: unknown = parseJson(await response.text());
      if (response.ok && (json !== undefined || response.status === 204)) return { result: json };
      const retryAfterMs: number = (Number(response.headers.get("retry-after")) || 0) * 1000;
      return { error: toApiError(response, json, this.#url), retryAfterMs };
    } catch (cause) {
      signal.throwIfAborted();
      const reason: string = limit.signal.aborted ? `no answer in ${timeoutMs / 1000} s` : rootCause(cause);
      return { error: new PonensError("unreachable", `cannot reach ${this.#url}: ${reason}`, { cause }) };
    } finally {
      clearTimeout(timer);
    }
  }
}

function mayRetry({ once }: Call, error: PonensError): boolean {
  if (error instanceof ApiError && error.status === 429) return true;
  return !once && (error.code === "unreachable" || error.code === "unavailable");
}

/**
 * Removes the query and fragment, because the console's link has a key there, and this URL appears in error messages.
 */
function serviceUrl(text: string): string {
  if (!/^https?:\/\//i.test(text?.trim()) || !URL.canParse(text)) {
    throw new PonensError("bad-option", "the service's URL must start with https:// or http://, and name a host");
  }
  const { origin, pathname }: URL = new URL(text);
  return origin + pathname.replace(/\/+$/, "");
}

/** Checked here, since `fetch` would quote a bad key in its error. */
function authorization(apiKey: string | undefined): Record<string, string> {
  if (!apiKey) return {};
  if (/^[ -~]+$/.test(apiKey)) return { authorization: `Bearer ${apiKey}` };
  throw new PonensError("bad-option", "the API key holds a line break or a character outside ASCII");
}

function parseJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}

function rootCause(error: unknown): string {
  if (!(error instanceof Error)) return String(error);
  if (error instanceof AggregateError) return rootCause(error.errors[0]);
  return error.cause === undefined ? error.message : rootCause(error.cause);
}

function pause(ms: number, signal: AbortSignal): Promise<void> {
  return new Promise((resolve: () => void, reject: (reason: unknown) => void): void => {
    signal.throwIfAborted();
    const abort = (): void => {
      clearTimeout(timer);
      reject(signal.reason);
    };
    const timer: ReturnType<typeof setTimeout> = setTimeout((): void => {
      signal.removeEventListener("abort", abort);
      resolve();
    }, ms);
    signal.addEventListener("abort", abort, { once: true });
  });
}
