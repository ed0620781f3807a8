/** The HTTP API of a rig, called in this process, and exports as text. */
import { Client } from "../../../client/http.ts";
import { writeExport } from "../../../client/transfer/file.ts";
import { createHandler } from "../../../functions/api/handler.ts";
import { createContext } from "../../../infra/local/lambda.ts";
import type { Rig } from "../rig.ts";

const LAMBDA_BYTES = 6 * 1024 * 1024;
const ADMIN_KEY = "the-admin-key-of-these-tests-0123456789";

type Options = { remainingMs?: number; around?: (request: string, send: () => Promise<Response>) => Promise<Response> };

/** The API's calls to AWS go through `rig.container.around`. `around` stands between the client and the API. */
export function clientOf(rig: Rig, { remainingMs = 29_000, around = (_, send) => send() }: Options = {}) {
  const { table, sqs } = rig.container.service;
  const environment = { ...rig.options.environment, PONENS_API_KEY: ADMIN_KEY };
  const handler = createHandler({ ...rig.options, environment, dynamodb: table.client, sqs, assets: new Map() });
  const fetch = (url: string, { method, headers, body }: RequestInit) => {
    const { pathname, search } = new URL(url);
    return around(`${method} ${pathname}`, async () => {
      const event = {
        rawPath: pathname,
        rawQueryString: search.slice(1),
        headers,
        body: Buffer.from((body as string) ?? "").toString("base64"),
        isBase64Encoded: true,
        requestContext: { requestId: "test", stage: "$default", http: { method } },
      };
      const answer = await handler(event as never, {
        ...createContext("api"),
        getRemainingTimeInMillis: () => remainingMs,
      });
      if (JSON.stringify(event).length > LAMBDA_BYTES) throw new Error("the request is too large for Lambda");
      return new Response(answer.body || null, { status: answer.statusCode });
    });
  };
  return new Client({ url: "http://127.0.0.1", apiKey: ADMIN_KEY, fetch: fetch as never, attempts: 1 });
}

export async function textOf(lines: AsyncIterable<string>) {
  let text = "";
  for await (const line of lines) text += `${line}\n`;
  return text;
}

export function recordsOf(text: string) {
  return text
    .trimEnd()
    .split("\n")
    .map((line) => {
      const { n: _n, sum: _sum, ...record } = JSON.parse(line);
      return record;
    });
}

/** An export with other records, and sums that fit them. */
export function edited(text: string, edit: (records: ReturnType<typeof recordsOf>) => unknown) {
  const records = recordsOf(text);
  edit(records);
  return textOf(
    writeExport(
      (async function* () {
        yield* records;
      })(),
    ),
  );
}
