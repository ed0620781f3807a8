/** What the service's benchmarks share. */
import { DeleteMessageBatchCommand, type Message, ReceiveMessageCommand } from "@aws-sdk/client-sqs";
import type { Emulators } from "../../../infra/local/emulators.ts";
import { publishRules } from "../../../shared/service/api/publish.ts";
import { createService } from "../../../shared/service/service.ts";
import type { ActiveBase } from "../../../shared/service/store/bases.ts";

export async function publish({ environment, sqs, dynamodb }: Emulators, base: string, text: string) {
  const service = createService("bench", { environment, sqs, dynamodb, quiet: true });
  const name = { tenant: "acme", base };
  await publishRules({ table: service.table, limits: service.config.limits }, { ...name, files: [{ text }] });
  return { service, active: (await service.bases.current(name)) as ActiveBase };
}

/** Receives one batch and deletes it. */
export async function take({ sqs }: Emulators, QueueUrl: string, most = 10, WaitTimeSeconds = 0): Promise<Message[]> {
  const { Messages = [] } = await sqs.send(
    new ReceiveMessageCommand({
      QueueUrl,
      MaxNumberOfMessages: most,
      WaitTimeSeconds,
      MessageSystemAttributeNames: ["All"],
      MessageAttributeNames: ["All"],
    }),
  );
  const Entries = Messages.map(({ ReceiptHandle }, index) => ({ Id: String(index), ReceiptHandle }));
  if (Entries.length > 0) await sqs.send(new DeleteMessageBatchCommand({ QueueUrl, Entries }));
  return Messages;
}

export function percentile(values: number[], share: number): number {
  return values.toSorted((a, b) => a - b)[Math.min(values.length - 1, Math.floor(values.length * share))] as number;
}
