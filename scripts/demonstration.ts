/** The plant example, through the same doors as any user: HTTP for rules and goals, the queues for facts, and a webhook. */

import { readFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import {
  DeleteMessageCommand,
  GetQueueAttributesCommand,
  type Message,
  ReceiveMessageCommand,
} from "@aws-sdk/client-sqs";
import { indent } from "../cli/output/answer.ts";
import { describeEvent } from "../cli/output/print.ts";
import type { Terminal } from "../cli/output/terminal.ts";
import { type BaseClient, Client, type WebhookSettings } from "../client/index.ts";
import type { GoalRequest } from "../client/types.ts";
import { consoleLink, type LocalStack } from "../infra/local/stack.ts";
import type { Answer } from "../shared/engine/backward/types.ts";
import { printProof } from "../shared/engine/explain/print-proof.ts";
import type { Change, Event } from "../shared/engine/types.ts";
import type { Published } from "../shared/service/api/responses.ts";
import { enqueueEvents } from "../shared/service/queue/enqueue.ts";
import type { Output } from "../shared/service/queue/messages.ts";
import { describeEmitted, describeFact } from "../shared/simulate/describe.ts";
import { ROOT } from "./build/root.ts";
import type { Receiver } from "./receiver.ts";

const TENANT: string = "default";
const BASE: string = "plant";
const RULES: string = "examples/plant/plant.rules";
const EVENTS: string = "examples/plant/events.jsonl";
const QUESTION: GoalRequest = { subject: "press-1", goal: "failure = ?kind" };
const SUPPOSITION: GoalRequest = { subject: "press-2", goal: "failure = ?kind", set: { torque: 70 } };
const TO_SLACK: Omit<WebhookSettings, "url"> = {
  on: "call_manager",
  body: { text: "Plant {subject} is at risk. Degraded lines: {call_manager.lines}" },
  escape: "slack",
};
const PATIENCE_MS: number = 60_000;

export async function demonstrate(stack: LocalStack, receiver: Receiver, terminal: Terminal): Promise<void> {
  const plant: BaseClient = new Client({ url: stack.url, apiKey: stack.apiKey }).tenant(TENANT).base(BASE);
  terminal.print(`Ponens is serving at ${stack.url}`, "bold");
  const { version, ruleCount }: Published = await plant.publish(read(RULES));
  terminal.print(`Deployed ${RULES}: ${ruleCount} rules, version ${version}`);
  receiver.secret = (await plant.destinations.set("manager", { ...TO_SLACK, url: receiver.url })).secret;

  terminal.print("\nEvents in on facts.fifo, and what came out on outputs.fifo", "bold");
  for (const line of read(EVENTS).trim().split("\n")) {
    const { subject, ...event }: Event & { subject: string } = JSON.parse(line);
    terminal.print(`  ${subject.padEnd(8)} ${describeEvent(event)}`);
    await enqueueEvents(stack.sqs, stack.factsQueueUrl, { tenant: TENANT, base: BASE }, [{ subject, event }]);
    await untilQuiescent(stack);
    for await (const change of takeChanges(stack)) printChange(change, terminal);
  }

  terminal.print(`\nA webhook for ${TO_SLACK.on}, as Slack would get it`, "bold");
  terminal.print(`  ${await firstMessage(receiver)}`);
  terminal.print(`  It arrived at ${receiver.url}, which checked its signature.`, "dim");

  terminal.print(`\nAsking ${QUESTION.subject}: ${QUESTION.goal}`, "bold");
  const { answers }: Answer = await plant.ask(QUESTION);
  if (answers[0] === undefined) throw new Error("the example's goal was not proved");
  terminal.print(indent(printProof(answers[0].proof).trimEnd(), "  "));

  terminal.print("\nTry a what-if", "bold");
  const ask: string = `${stack.url}/v1/tenants/${TENANT}/bases/${BASE}/ask`;
  const key: string = stack.apiKey.replaceAll("'", "'\\''");
  terminal.print(`  curl ${ask} -H 'Authorization: Bearer ${key}' -d '${JSON.stringify(SUPPOSITION)}'`);
  terminal.print("\nOpen the console", "bold");
  terminal.print(`  ${consoleLink(stack, TENANT, BASE)}`);
}

function read(file: string): string {
  return readFileSync(join(ROOT, file), "utf8");
}

/** A message is deleted only after all that it caused is sent, so an empty queue means that nothing more will come. */
async function untilQuiescent({ sqs, factsQueueUrl }: LocalStack): Promise<void> {
  const command: GetQueueAttributesCommand = new GetQueueAttributesCommand({
    QueueUrl: factsQueueUrl,
    AttributeNames: ["ApproximateNumberOfMessages", "ApproximateNumberOfMessagesNotVisible"],
  });
  for (const until: number = Date.now() + PATIENCE_MS; Date.now() < until; await sleep(20)) {
    const counts: string[] = Object.values((await sqs.send(command)).Attributes ?? {});
    if (counts.every((count: string): boolean => count === "0")) return;
  }
  throw new Error("the facts queue was not emptied within a minute");
}

async function firstMessage({ verified }: Receiver): Promise<string> {
  for (const until = Date.now() + PATIENCE_MS; Date.now() < until; await sleep(20)) {
    if (verified[0] !== undefined) return verified[0];
  }
  throw new Error("no signed webhook arrived within a minute");
}

async function* takeChanges({ sqs, outputsQueueUrl: QueueUrl }: LocalStack): AsyncGenerator<Change> {
  for (;;) {
    const messages: Message[] =
      (await sqs.send(new ReceiveMessageCommand({ QueueUrl, MaxNumberOfMessages: 10 }))).Messages ?? [];
    if (messages.length === 0) return;
    for (const { Body = "", ReceiptHandle } of messages) {
      const output: Output = JSON.parse(Body);
      if (output.type === "rejected") throw new Error(`an event was rejected: ${output.error.message}`);
      yield output.change;
      await sqs.send(new DeleteMessageCommand({ QueueUrl, ReceiptHandle }));
    }
  }
}

function printChange({ subject, removed, added, emitted }: Change, terminal: Terminal): void {
  const margin: string = `${" ".repeat(11)}${subject.padEnd(8)}`;
  for (const fact of removed) terminal.print(`${margin} - ${describeFact(fact)}`, "red");
  for (const fact of added) terminal.print(`${margin} + ${describeFact(fact)}  (${fact.rule})`, "green");
  for (const event of emitted) terminal.print(`${margin} ! ${describeEmitted(event)}  (${event.rule})`, "yellow");
}
