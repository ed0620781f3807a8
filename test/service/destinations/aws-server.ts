/** Answers SNS, EventBridge, Lambda and IoT Core in their own wire protocols, and tells what was asked. */
import type { IncomingMessage } from "node:http";

export type Answer = { status?: number; headers?: Record<string, string>; body?: string };
export type AwsCall = { action: string; resource: string; region: string; body: string; input; answer: Answer };

const ACCOUNT = "000000000000";

/** Gives the action and the resource that IAM would check, or undefined if the call is for another service. */
export function readAwsCall({ url = "", headers }: IncomingMessage, body: string): AwsCall | undefined {
  const [, region = "", service] = /Credential=\w+\/\d+\/([\w-]+)\/(\w+)/.exec(headers.authorization ?? "") ?? [];
  const { pathname, searchParams } = new URL(url, "http://127.0.0.1");
  const step = (index: number) => decodeURIComponent(pathname.split("/")[index] ?? "");
  if (service === "sns") {
    const input = Object.fromEntries(new URLSearchParams(body));
    const result = "<PublishResponse><PublishResult><MessageId>m</MessageId></PublishResult></PublishResponse>";
    const resource = input.TopicArn ?? "";
    return {
      action: `sns:${input.Action}`,
      resource,
      region,
      body: input.Message ?? "",
      input,
      answer: { body: result },
    };
  }
  if (service === "events") {
    const [input] = JSON.parse(body).Entries;
    const answer = { body: JSON.stringify({ FailedEntryCount: 0, Entries: [{ EventId: "e" }] }) };
    const action = `events:${String(headers["x-amz-target"]).split(".")[1]}`;
    return { action, resource: input.EventBusName, region, body: input.Detail, input, answer };
  }
  if (service === "lambda") {
    const input = { InvocationType: headers["x-amz-invocation-type"] };
    return { action: "lambda:InvokeFunction", resource: step(3), region, body, input, answer: { body: "null" } };
  }
  if (service !== "iotdata") return undefined;
  const input = { topic: step(2), ...Object.fromEntries(searchParams) };
  const resource = `arn:aws:iot:${region}:${ACCOUNT}:topic/${input.topic}`;
  return { action: "iot:Publish", resource, region, body, input, answer: { body: '{"message":"OK"}' } };
}
