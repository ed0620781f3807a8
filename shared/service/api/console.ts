/** Serves the console's built files. */
import { createHash, randomBytes } from "node:crypto";
import type { HttpRequest, HttpResponse } from "./http.ts";

export type ConsoleAsset = { contentType: string; body: string | Uint8Array };

/** By path, such as "/index.html". */
export type ConsoleAssets = ReadonlyMap<string, ConsoleAsset>;

const PAGE: string = "/index.html";

/** The response for a console file, if the request is for one. */
export function serveConsole(assets: ConsoleAssets, request: HttpRequest): HttpResponse | undefined {
  if (request.method !== "GET" && request.method !== "HEAD") return undefined;
  const path: string = request.path === "/" ? PAGE : request.path;
  const asset: ConsoleAsset | undefined = assets.get(path);
  if (asset === undefined) return undefined;
  if (path === PAGE) {
    // CodeMirror writes its own style elements, and is given this nonce for them.
    const nonce: string = randomBytes(18).toString("base64");
    return {
      status: 200,
      headers: { "content-type": asset.contentType, "content-security-policy": policy(`'self' 'nonce-${nonce}'`) },
      body: Buffer.from(asset.body).toString().replaceAll("__NONCE__", nonce),
    };
  }
  const etag: string = `W/"${createHash("sha256").update(asset.body).digest("base64url")}"`;
  // A web worker runs under the content security policy that was sent with its own script.
  const headers: Record<string, string> = {
    etag,
    "cache-control": "no-cache",
    "content-security-policy": policy("'self'"),
  };
  if (request.headers.get("if-none-match") === etag) return { status: 304, headers };
  return { status: 200, headers: { ...headers, "content-type": asset.contentType }, body: asset.body };
}

function policy(styles: string): string {
  return [
    "default-src 'none'",
    "script-src 'self'",
    `style-src ${styles}`,
    "img-src 'self' data:",
    "font-src 'self'",
    "connect-src 'self'",
    "worker-src 'self'",
    "base-uri 'none'",
    "form-action 'none'",
    "frame-ancestors 'none'",
  ].join("; ");
}
