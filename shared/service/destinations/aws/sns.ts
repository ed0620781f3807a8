import { type MessageAttributeValue, PublishCommand, SNSClient } from "@aws-sdk/client-sns";
import { nameOf } from "../../../core/facts.ts";
import { subjectOfOutput } from "../../queue/output-subject.ts";
import { NOT_IN_ATTRIBUTE, outputMessage } from "../../queue/outputs.ts";
import { toBody } from "../../queue/sizes.ts";
import { digest } from "../../store/table.ts";
import type { Attempt } from "../destination.ts";
import { select } from "../filter.ts";
import type { Call } from "./clients.ts";
import { tooLarge } from "./errors.ts";

/** The most that a topic can be set to take, with the attributes. By default it takes 256 KiB. */
const MESSAGE_BYTES: number = 1024 * 1024;

export async function publishToSns(topicArn: string, call: Call): Promise<Attempt> {
  const { clients, output, body, abortSignal } = call;
  const queued = outputMessage(output);
  const attributes = attributesOf(call, queued.attributes);
  const bytes = Object.entries(attributes).reduce(
    (sum, [name, { DataType, StringValue }]) => sum + Buffer.byteLength(`${name}${DataType}${StringValue}`),
    Buffer.byteLength(body),
  );
  if (bytes > MESSAGE_BYTES) return tooLarge("sns", bytes, MESSAGE_BYTES);
  const command = new PublishCommand({
    TopicArn: topicArn,
    Message: body,
    MessageAttributes: attributes,
    ...(topicArn.endsWith(".fifo") && {
      MessageGroupId: queued.group,
      // Two destinations may send different bodies for one output to the same topic.
      MessageDeduplicationId: digest(`${output.id} ${body}`),
    }),
  });
  await clients.forArn(SNSClient, topicArn).send(command, { abortSignal });
  return { outcome: "delivered" };
}

/** For filter policies. There are at most nine, since raw delivery to SQS drops a message with more than ten. */
function attributesOf(
  { output, on }: Call,
  asOnQueue: Record<string, string> = {},
): Record<string, MessageAttributeValue> {
  const { id, base } = output;
  const subject = subjectOfOutput(output);
  const attributes: Record<string, MessageAttributeValue> = {};
  for (const [name, text] of Object.entries({ ...asOnQueue, id, base, subject })) {
    if (text) attributes[name] = { DataType: "String", StringValue: text.replace(NOT_IN_ATTRIBUTE, "\ufffd") };
  }
  if (output.type === "rejected") return attributes;
  const { added, removed, emitted } = select(on, output.change);
  const lists = { added: added.map(nameOf), removed: removed.map(nameOf), emitted: emitted.map(({ name }) => name) };
  for (const [list, names] of Object.entries(lists)) {
    if (names.length > 0) attributes[list] = { DataType: "String.Array", StringValue: toBody([...new Set(names)]) };
  }
  return attributes;
}
