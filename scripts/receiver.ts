/** The demonstration's stand-in for Slack: a webhook receiver on 127.0.0.1 that checks each signature. */
import { createServer, type IncomingHttpHeaders } from "node:http";
import { text } from "node:stream/consumers";
import { Webhook } from "standardwebhooks";
import { close, listen } from "../infra/local/loopback.ts";

export type Receiver = {
  url: string;
  /** Until it is set, every request is refused. */
  secret?: string;
  /** The bodies that were signed with the secret. */
  verified: string[];
  stop: () => Promise<void>;
};

export async function startReceiver(): Promise<Receiver> {
  const server = createServer(async (request, response) => {
    const body = await text(request).catch(() => "");
    const isAccepted = isSigned(body, request.headers, receiver.secret);
    if (isAccepted) receiver.verified.push(body);
    response.writeHead(isAccepted ? 200 : 401).end();
  });
  const receiver: Receiver = { url: await listen(server, 0), verified: [], stop: () => close(server) };
  return receiver;
}

function isSigned(body: string, headers: IncomingHttpHeaders, secret: string | undefined): boolean {
  if (secret === undefined) return false;
  try {
    new Webhook(secret).verify(
      body,
      Object.fromEntries(Object.entries(headers).map(([name, value]) => [name, `${value}`])),
    );
    return true;
  } catch {
    return false;
  }
}
