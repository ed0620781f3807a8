/** The real handlers and routes on a table in memory, with a clock that the test moves. */
import { createServer } from "node:http";
import { onTestFinished } from "vitest";
import { Client } from "../../../client/http.ts";
import type { AddressedEvent } from "../../../client/types.ts";
import type { ConsoleAssets } from "../../../functions/api/assets.ts";
import { createHandler } from "../../../functions/api/handler.ts";
import { MeteredStack } from "../../../infra/cost/metered-stack.ts";
import { answerRequest } from "../../../infra/local/gateway.ts";
import { close, listen } from "../../../infra/local/loopback.ts";

const API_KEY = "a-key-for-the-stack-in-memory-0123456789";

/** `storeCalls` names the calls that the routes make to the table. */
export async function serveInMemory(start: number, name: string, assets?: ConsoleAssets) {
  const stack = new MeteredStack(start, { PONENS_API_KEY: API_KEY });
  stack.batchSize = 10;
  const storeCalls: string[] = [];
  const { dynamodb } = stack.options;
  const counting = Object.assign(Object.create(dynamodb), {
    send(command: Parameters<typeof dynamodb.send>[0]) {
      storeCalls.push(command.constructor.name.replace(/Command$/, ""));
      return dynamodb.send(command);
    },
  });
  const api = createHandler({ ...stack.options, dynamodb: counting, assets });
  const server = createServer((request, response) => answerRequest(api, request, response, console.error));
  const url = await listen(server, 0);
  onTestFinished(() => close(server));
  const base = new Client({ url, apiKey: API_KEY }).tenant("acme").base(name);

  /** Applies the events, and lets `thenMs` pass. By default that is long enough for the feed to have them. */
  async function apply(events: AddressedEvent[], thenMs = 2000) {
    for await (const _ of base.sendAll(events)) await stack.settle();
    await stack.advanceTo(stack.now + thenMs);
    storeCalls.length = 0;
  }
  return { stack, url, apiKey: API_KEY, base, storeCalls, apply };
}
