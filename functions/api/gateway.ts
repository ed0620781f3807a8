/** To and from API Gateway's payload format 2.0. */
import type { APIGatewayProxyEventV2, APIGatewayProxyStructuredResultV2, Context } from "aws-lambda";
import type { HttpRequest, HttpResponse } from "../../shared/service/api/http.ts";

/** A route's own headers win over these. */
const DEFAULT_HEADERS: Record<string, string> = {
  "cache-control": "no-store",
  "content-security-policy": "default-src 'none'; frame-ancestors 'none'",
  "referrer-policy": "no-referrer",
  "x-content-type-options": "nosniff",
};

export function fromGateway(event: APIGatewayProxyEventV2, context: Context): HttpRequest {
  const { stage, http } = event.requestContext;
  // A named stage is part of the raw path.
  const path: string = event.rawPath.startsWith(`/${stage}/`) ? event.rawPath.slice(stage.length + 1) : event.rawPath;
  const headers = new Map(Object.entries(event.headers ?? {}).map(([name, value = ""]) => [name.toLowerCase(), value]));
  const body = Buffer.from(event.body ?? "", event.isBase64Encoded ? "base64" : "utf8");
  return {
    method: http.method,
    path,
    query: event.rawQueryString ?? "",
    headers,
    body,
    damaged: !event.isBase64Encoded && isDamaged(body, headers.get("content-length")),
    remainingMs: (): number => context.getRemainingTimeInMillis(),
  };
}

/**
 * Detects a body that the gateway has corrupted. An HTTP API passes a body of a text type as a string, with U+FFFD for
 * each byte that is not UTF-8. That makes it longer than its Content-Length, unlike a text that already had U+FFFD in
 * it.
 */
function isDamaged(body: Buffer, contentLength: string | undefined): boolean {
  const sent = Number(contentLength);
  return body.includes("\ufffd") ? body.length !== sent : body.length > sent;
}

export function toGateway({ status, headers, body = "" }: HttpResponse): APIGatewayProxyStructuredResultV2 {
  return {
    statusCode: status,
    headers: { ...DEFAULT_HEADERS, ...headers },
    body: typeof body === "string" ? body : Buffer.from(body).toString("base64"),
    isBase64Encoded: typeof body !== "string",
  };
}
