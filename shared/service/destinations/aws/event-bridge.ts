import { EventBridgeClient, PutEventsCommand } from "@aws-sdk/client-eventbridge";
import type { Attempt } from "../destination.ts";
import type { Call } from "./clients.ts";
import { refusal, tooLarge } from "./errors.ts";

const SOURCE: string = "ponens";
/** An entry's source, detail type and detail count towards it. */
const ENTRY_BYTES: number = 1024 * 1024 - 1;

export async function putEvent(busArn: string, { clients, output, body, abortSignal }: Call): Promise<Attempt> {
  const bytes = Buffer.byteLength(SOURCE + output.type + body);
  if (bytes > ENTRY_BYTES) return tooLarge("eventbridge", bytes, ENTRY_BYTES);
  const command = new PutEventsCommand({
    Entries: [{ EventBusName: busArn, Source: SOURCE, DetailType: output.type, Detail: body }],
  });
  const { Entries: [entry] = [] } = await clients.forArn(EventBridgeClient, busArn).send(command, { abortSignal });
  // The status is 200 even if the entry was refused. Only an entry that was taken has an id.
  return entry?.EventId ? { outcome: "delivered" } : refusal("eventbridge", entry?.ErrorCode);
}
