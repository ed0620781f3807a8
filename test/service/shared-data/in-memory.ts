/** The service in memory, with a meter, a virtual clock, and a client that calls the api handler with no socket. */
import { Client } from "../../../client/http.ts";
import { createHandler } from "../../../functions/api/handler.ts";
import { MeteredStack } from "../../../infra/cost/metered-stack.ts";
import { createContext } from "../../../infra/local/lambda.ts";
import { enqueueEvents } from "../../../shared/service/queue/enqueue.ts";
import { createService } from "../../../shared/service/service.ts";

const KEY = "in-memory-admin-key-0123456789abcdef";
const LAMBDA_BYTES = 6 * 1024 * 1024;

export const NAME = { tenant: "acme", base: "cards" };

export function inMemory(settings = {}, name = NAME) {
  const stack = new MeteredStack(Date.parse("2026-03-01T10:00:00Z"), { PONENS_API_KEY: KEY, ...settings });
  const outputs = [];
  stack.onOutput = (output) => outputs.push(output);
  const requests: { name: string; bytes: number; cpuMs: number }[] = [];

  /**
   * `around` stands between a new container of the api function and the table, and `more` are other settings for it. Each
   * look at the time that a request has left takes `tickMs` of it.
   */
  const connectTenant = (around = (_command, send) => send(), { more = {}, tickMs = 0 } = {}) => {
    const dynamodb = { send: (command) => around(command, () => stack.options.dynamodb.send(command)) };
    const environment = { ...stack.options.environment, ...more };
    const handler = createHandler({ ...stack.options, environment, dynamodb, assets: new Map() });
    const fetch = async (url: string, { method, headers, body }) => {
      const { pathname, search } = new URL(url);
      const event = {
        rawPath: pathname,
        rawQueryString: search.slice(1),
        headers,
        body: Buffer.from(body ?? "").toString("base64"),
        isBase64Encoded: true,
        requestContext: { stage: "$default", requestId: "request", http: { method } },
      };
      const bytes = JSON.stringify(event).length;
      if (bytes > LAMBDA_BYTES) return new Response(null, { status: 413 });
      const before = process.cpuUsage();
      let left = 29_000;
      const ticking = tickMs > 0 && { getRemainingTimeInMillis: () => (left -= tickMs) };
      const answer = await handler(event, { ...createContext("api"), ...ticking });
      const { user, system } = process.cpuUsage(before);
      requests.push({ name: `${method} ${pathname}`, bytes, cpuMs: (user + system) / 1000 });
      return new Response(answer.body || null, { status: answer.statusCode });
    };
    return new Client({ url: "http://127.0.0.1", apiKey: KEY, fetch }).tenant(name.tenant);
  };
  const connect = (...options: Parameters<typeof connectTenant>) => connectTenant(...options).base(name.base);

  /** Gives the changes that follow. The event goes straight to the queue. */
  const apply = async (subject: string, event: object) => {
    await enqueueEvents(stack.options.sqs, stack.queues.facts.url, name, [{ subject, event }]);
    await stack.settle();
    return outputs.splice(0);
  };
  const newService = () => createService("test", stack.options);
  return { stack, base: connect(), connect, connectTenant, apply, outputs, requests, newService };
}
