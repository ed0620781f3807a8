/** A webhook receiver on loopback. */
import { createServer, type IncomingHttpHeaders, type ServerResponse } from "node:http";
import { onTestFinished } from "vitest";
import { close, listen } from "../../../infra/local/loopback.ts";

export type Received = { path: string; headers: IncomingHttpHeaders; body: string };

/** `answer` gives a status, or nothing if it answers by itself or never. */
export type Answer = (received: Received, response: ServerResponse) => number | undefined;

/** Stops when the test ends. */
export async function startReceiver(answer: Answer = () => 200) {
  const receiver = { url: "", answer, received: [] as Received[] };
  const server = createServer(async (request, response) => {
    const body = Buffer.concat(await request.toArray()).toString();
    const received = { path: request.url ?? "", headers: request.headers, body };
    receiver.received.push(received);
    const status = receiver.answer(received, response);
    if (status !== undefined) response.writeHead(status).end();
  });
  receiver.url = await listen(server, 0);
  onTestFinished(() => close(server));
  return receiver;
}
