/** How each kind of sender proves a request, and how it names a delivery. */
import { createHmac } from "node:crypto";
import type { HttpRequest } from "../api/http.ts";
import { sign } from "../destinations/webhook/signature.ts";
import type { SourceSettings } from "../store/sources/sources.ts";
import { isSameKey } from "../store/tenancy/keys.ts";
import type { SchemeName } from "./schemas.ts";

/** `token` is the query parameter of that name. */
export type SourceRequest = Pick<HttpRequest, "headers" | "body" | "damaged"> & { token?: string };

export type Verdict = "valid" | "invalid" | "stale";

/** The sender's own words for a delivery. */
export type DeliveryName = { id?: string; kind?: string };

/** `given` is what the request carries, and `expected` what it must carry. `timestamp` is signed, and in seconds. */
type Proof = { given: string[]; expected: (secret: string) => string; timestamp?: string };

type Scheme = {
  proof: (request: SourceRequest, settings: Pick<SourceSettings, "tokenHeader">) => Proof;
  name: (headers: SourceRequest["headers"], payload: Record<string, unknown>) => { id?: unknown; kind?: unknown };
  /** The headers that rules may always read. */
  headers: string[];
};

/** What the libraries of Stripe and of Standard Webhooks allow. */
export const TOLERANCE_SECONDS: number = 300;

/** The headers that hold a token or a signature, which rules must not read. */
export const PROOF_HEADERS: RegExp = /authorization|cookie|signature|hmac|token|secret|api-?key/;

export const SCHEMES: Record<SchemeName, Scheme> = {
  stripe: {
    proof: ({ headers, body }) => {
      const entries = (headers.get("stripe-signature") ?? "").split(",").map((entry) => entry.trim());
      const timestamp = entries.find((entry) => entry.startsWith("t="))?.slice(2) ?? "";
      return { given: entries, expected: (secret) => `v1=${hmac(secret, "hex", `${timestamp}.`, body)}`, timestamp };
    },
    name: (_, { id, type }) => ({ id, kind: type }),
    headers: [],
  },
  github: {
    proof: ({ headers, body }) => ({
      given: [headers.get("x-hub-signature-256") ?? ""],
      expected: (secret) => `sha256=${hmac(secret, "hex", body)}`,
    }),
    name: (headers) => ({ id: headers.get("x-github-delivery"), kind: headers.get("x-github-event") }),
    headers: ["x-github-event"],
  },
  shopify: {
    proof: ({ headers, body }) => ({
      given: [headers.get("x-shopify-hmac-sha256") ?? ""],
      expected: (secret) => hmac(secret, "base64", body),
    }),
    // X-Shopify-Event-Id is shared by all that one action causes, such as orders/create and orders/paid.
    name: (headers) => ({ id: headers.get("x-shopify-webhook-id"), kind: headers.get("x-shopify-topic") }),
    headers: ["x-shopify-topic", "x-shopify-shop-domain", "x-shopify-triggered-at"],
  },
  standard: {
    proof: ({ headers, body }) => {
      const timestamp = standardHeader(headers, "timestamp");
      return {
        // A gateway joins repeated headers with a comma.
        given: standardHeader(headers, "signature").split(/,? +|,(?=v1,)/),
        expected: (secret) => sign(secret, standardHeader(headers, "id"), timestamp, body),
        timestamp,
      };
    },
    name: (headers, { type }) => ({ id: standardHeader(headers, "id"), kind: type }),
    headers: [],
  },
  token: {
    proof: ({ headers, token = "" }, { tokenHeader = "x-api-key" }) => ({
      given: [
        ...authorizationTokens(headers.get("authorization") ?? ""),
        headers.get(tokenHeader)?.trim() ?? "",
        token,
        // A "+" that was pasted into a URL arrives as a space.
        token.replaceAll(" ", "+"),
      ],
      expected: (secret) => secret,
    }),
    name: (headers) => ({ id: headers.get("idempotency-key") }),
    headers: [],
  },
};

/** A stale request is told apart only if its signature is right, so the verdict tells a stranger nothing. */
export function verify(
  settings: Pick<SourceSettings, "verify" | "tokenHeader">,
  secrets: readonly string[],
  request: SourceRequest,
  now: number,
): Verdict {
  const { given, expected, timestamp } = SCHEMES[settings.verify].proof(request, settings);
  if (!secrets.map(expected).some((right) => given.some((text) => isSameKey(text, right)))) return "invalid";
  if (timestamp === undefined) return "valid";
  if (!/^\d+$/.test(timestamp)) return "invalid";
  return Math.abs(Math.floor(now / 1000) - Number(timestamp)) <= TOLERANCE_SECONDS ? "valid" : "stale";
}

function hmac(secret: string, encoding: "hex" | "base64", ...parts: (string | Uint8Array)[]): string {
  const mac = createHmac("sha256", secret);
  for (const part of parts) mac.update(part);
  return mac.digest(encoding);
}

/** Svix sends the same headers under its own name. */
function standardHeader(headers: SourceRequest["headers"], name: "id" | "timestamp" | "signature"): string {
  return headers.get(`${headers.has("webhook-signature") ? "webhook" : "svix"}-${name}`)?.trim() ?? "";
}

/** With Basic, the token may be the password, the user's name, or both with their colon. */
function authorizationTokens(header: string): string[] {
  const [, type = "", credentials = header.trim()] = /^\s*(bearer|token|basic) +(.*\S)/i.exec(header) ?? [];
  if (type.toLowerCase() !== "basic") return [credentials];
  const pair = Buffer.from(credentials, "base64").toString();
  const [user = "", ...password] = pair.split(":");
  return [password.join(":"), user, pair];
}
