import { IoTDataPlaneClient, PublishCommand } from "@aws-sdk/client-iot-data-plane";
import type { Attempt, AwsTarget } from "../destination.ts";
import { renderTopic } from "../template.ts";
import type { Call } from "./clients.ts";
import { tooLarge } from "./errors.ts";
import { iotTopicProblem } from "./iot-topic.ts";

const PAYLOAD_BYTES: number = 128 * 1024;

/** With no `endpoint`, the SDK calls `data-ats.iot.REGION.amazonaws.com`, which all accounts share. */
export async function publishToIot(
  { topic: template, endpoint }: Extract<AwsTarget, { type: "iot" }>,
  { clients, output, on, body, abortSignal }: Call,
): Promise<Attempt> {
  const topic = renderTopic(template, output, on);
  const problem = iotTopicProblem(topic);
  if (problem !== undefined)
    return { outcome: "failed", error: { code: "bad-topic", message: `the topic ${problem}` } };
  const payload = Buffer.from(body);
  if (payload.length > PAYLOAD_BYTES) return tooLarge("iot", payload.length, PAYLOAD_BYTES);
  const client = clients.get(IoTDataPlaneClient, endpoint === undefined ? {} : { endpoint });
  await client.send(new PublishCommand({ topic, qos: 1, payload }), { abortSignal });
  return { outcome: "delivered" };
}
