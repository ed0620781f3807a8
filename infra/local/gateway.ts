/** Turns HTTP requests into invocations, as an API Gateway HTTP API with payload format 2.0 does. */
import type { IncomingMessage, ServerResponse } from "node:http";
import type { APIGatewayProxyEventV2, APIGatewayProxyStructuredResultV2, Context } from "aws-lambda";
import { createContext, type Log } from "./lambda.ts";
import { readBody } from "./loopback.ts";

export type HttpHandler = (
  event: APIGatewayProxyEventV2,
  context: Context,
) => Promise<APIGatewayProxyStructuredResultV2>;

export const TIMEOUT_SECONDS: number = 29;
const LAMBDA_PAYLOAD_BYTES: number = 6 * 1024 * 1024;
/** An HTTP API hands these over as UTF-8 text, and any other type, or none, in base64. */
const TEXT_TYPES: RegExp = /^\s*(text\/|application\/(json|xml|javascript)\s*(;|$))/i;
/** Well above the service's own limits, so that those reject a request first, with an error that names the limit. */
const MAX_BODY_BYTES: number = 64 * 1024 * 1024;

export async function answerRequest(
  handler: HttpHandler,
  request: IncomingMessage,
  response: ServerResponse,
  log: Log,
): Promise<void> {
  try {
    const body: Buffer | undefined = await readBody(request, MAX_BODY_BYTES);
    if (body === undefined) return refuse(response, 413, "too-large", "the request is larger than 64 MiB");
    if (body.length > LAMBDA_PAYLOAD_BYTES) log("api: on AWS a request over 6 MB is refused; gzip it, or split it");
    const isTextType = TEXT_TYPES.test(request.headers["content-type"] ?? "");
    // AWS does not document whether a content encoding makes a body binary, so this is let through with a warning.
    const isCompressed = /gzip/i.test(request.headers["content-encoding"] ?? "");
    if (isTextType && isCompressed)
      log("api: on AWS, gzip under a text type may be damaged; send it as application/octet-stream");
    const context: Context = createContext("api", TIMEOUT_SECONDS);
    const result: APIGatewayProxyStructuredResultV2 = await handler(
      toEvent(request, body, isTextType && !isCompressed, context),
      context,
    );
    response.statusCode = result.statusCode ?? 200;
    for (const [name, value] of Object.entries(result.headers ?? {})) response.setHeader(name, String(value));
    if (result.cookies !== undefined) response.setHeader("set-cookie", result.cookies);
    response.end(Buffer.from(result.body ?? "", result.isBase64Encoded ? "base64" : "utf8"));
  } catch (error) {
    // The client hung up before it had sent everything.
    if (!request.complete) return;
    log(`api: ${error instanceof Error ? error.stack : error}`);
    response.writeHead(500, { "content-type": "application/json" }).end('{"message":"Internal Server Error"}');
  }
}

function toEvent(
  request: IncomingMessage,
  body: Buffer,
  asText: boolean,
  { awsRequestId }: Context,
): APIGatewayProxyEventV2 {
  // `URL` is not used, because it would resolve a subject named ".." as a parent path.
  const [rawPath = "/", ...query]: string[] = (request.url ?? "/").split("?");
  const rawQueryString: string = query.join("?");
  const parameters: URLSearchParams = new URLSearchParams(rawQueryString);
  const headers: Record<string, string | undefined> = Object.fromEntries(
    Object.entries(request.headersDistinct).map(
      ([name, values]: [string, string[] | undefined]): [string, string | undefined] => [name, values?.join(",")],
    ),
  );
  const now: Date = new Date();
  return {
    version: "2.0",
    routeKey: "$default",
    rawPath,
    rawQueryString,
    headers: { "x-forwarded-proto": "http", "content-length": String(body.length), ...headers },
    queryStringParameters: Object.fromEntries(
      [...parameters.keys()].map((name: string): [string, string] => [name, parameters.getAll(name).join()]),
    ),
    requestContext: {
      accountId: "000000000000",
      apiId: "local",
      domainName: headers.host ?? "127.0.0.1",
      domainPrefix: "local",
      http: {
        method: request.method ?? "GET",
        path: rawPath,
        protocol: `HTTP/${request.httpVersion}`,
        sourceIp: "127.0.0.1",
        userAgent: headers["user-agent"] ?? "",
      },
      requestId: awsRequestId,
      routeKey: "$default",
      stage: "$default",
      time: now.toISOString(),
      timeEpoch: now.getTime(),
    },
    body: body.length === 0 ? undefined : body.toString(asText ? "utf8" : "base64"),
    isBase64Encoded: body.length > 0 && !asText,
  };
}

function refuse(response: ServerResponse, status: number, code: string, detail: string): void {
  response.writeHead(status, { "content-type": "application/problem+json" });
  response.end(JSON.stringify({ status, code, detail }));
}
