/** The simulation's table and queues must answer as the embedded emulators do. */
import * as Sqs from "@aws-sdk/client-sqs";
import { expect, test, vi } from "vitest";
import { MemoryQueue } from "../../../infra/memory/queue.ts";
import { MemorySqs } from "../../../infra/memory/sqs.ts";
import { MemoryTable } from "../../../infra/memory/table.ts";
import { groupBy } from "../../../shared/core/group-by.ts";
import { listHolders } from "../../../shared/service/holders.ts";
import { deleteSubject } from "../../../shared/service/submit.ts";
import { purgeSubjects, reevaluateSubjects } from "../../../shared/service/timers/jobs.ts";
import { Dice } from "../../properties/harness/dice.ts";
import { HOUR, MINUTE, SECOND, startRig } from "../../service/rig.ts";
import { FIRST_EDITION, rulesOf } from "../workload/rules.ts";

// biome-ignore lint/suspicious/noExplicitAny: the input and output of any AWS command
type Wire = any;
type Send = (operation: string, input: object) => Promise<Wire>;

const inMemory =
  (service: Wire): Send =>
  async (operation, input) =>
    service[operation](input);

/** An index promises no order among items that are due at the same time. */
function orderTies(items: Wire[]) {
  const ties = groupBy(items, (item) => item.due?.N ?? item);
  return [...ties.values()].flatMap((tied) => tied.sort((a, b) => (a.pk.S < b.pk.S ? -1 : 1)));
}

/** A reply or an error, without what only one side has: the SDK's metadata, and its class for bytes. */
async function outcomeOf(call: Promise<Wire>) {
  const { name, Item, Items, Attributes, LastEvaluatedKey } = await call.catch((error) => error);
  const plain = (key: string, value: Wire) =>
    key === "B" ? Buffer.from(value.data ?? Object.values(value)).join() : value;
  return JSON.parse(
    JSON.stringify({ name, Item, Items: Items && orderTies(Items), Attributes, LastEvaluatedKey }, plain),
  );
}

test("the table in memory answers the service's own requests as the emulator does", async () => {
  const rig = await startRig();
  const { dynamodb } = rig.emulators;
  const [real, fake] = [dynamodb.send.bind(dynamodb), inMemory(new MemoryTable((update) => update()))];
  const outcomes: Record<"real" | "fake", Wire[]> = { real: [], fake: [] };
  let previous = Promise.resolve();
  vi.spyOn(dynamodb, "send").mockImplementation((command: Wire) => {
    const operation = command.constructor.name.replace(/Command$/, "");
    // One at a time, so that both see the same order.
    const reply = previous.then(() => real(command));
    previous = outcomeOf(reply).then(async (outcome) => {
      const kind = [operation, command.input.IndexName && "of an index", outcome.name].filter(Boolean).join(" ");
      outcomes.real.push({ kind, ...outcome });
      outcomes.fake.push({ kind, ...(await outcomeOf(fake(operation, command.input))) });
    });
    return reply;
  });

  await rig.publish(rulesOf(FIRST_EDITION));
  // Two containers take turns, so that each one's copy of a subject goes stale.
  const containers = [rig.container, rig.newContainer()];
  for (let round = 0; round < 4; round++) {
    rig.container = containers[round % 2];
    const set = { site: "s", guard: "g", heartbeat: true, celsius: 90, spell: round };
    for (const device of ["d1", "d2"])
      await rig.apply(device, { set, assert: [{ fact: "reading", slots: { number: 1 } }] });
    await rig.after(MINUTE);
  }
  const active = await rig.active();
  await listHolders(rig.service, active, active.rules, { attribute: "overheated", value: true }, { limit: 1 });
  await reevaluateSubjects(rig.service, await rig.publish(rulesOf({ ...FIRST_EDITION, number: 2, support: "hot" })));
  await rig.after(3 * MINUTE);
  await rig.sweepAfter(HOUR);
  await deleteSubject(rig.service, await rig.active(), "d1");
  await rig.settle();
  await purgeSubjects(rig.service, await rig.active());
  await previous;

  expect(outcomes.fake).toEqual(outcomes.real);
  expect(outcomes.real.map(({ kind }) => kind)).toEqual(
    expect.arrayContaining([
      ...["GetItem", "PutItem", "UpdateItem", "BatchWriteItem", "Query", "Query of an index"],
      "PutItem ConditionalCheckFailedException",
    ]),
  );
});

test.each(["standard", "ordered.fifo"])("the queue %s in memory gives out what the emulator's does", async (name) => {
  const rig = await startRig();
  const isFifo = name.endsWith(".fifo");
  const [visibilitySeconds, maxReceiveCount] = [30, 3];
  const real: Send = (operation, input) => rig.emulators.sqs.send(new (Sqs as Wire)[`${operation}Command`](input));
  const create = async (QueueName: string, Attributes = {}) =>
    (await real("CreateQueue", { QueueName, Attributes: { ...Attributes, ...(isFifo && { FifoQueue: "true" }) } }))
      .QueueUrl;
  const to = new MemoryQueue({ name: `dead-${name}`, visibilitySeconds }, Date.now, new Dice(1));
  const queue = new MemoryQueue({ name, visibilitySeconds, redrive: { to, maxReceiveCount } }, Date.now, new Dice(1));
  const realDead = await create(to.name);
  const realUrl = await create(name, {
    VisibilityTimeout: String(visibilitySeconds),
    RedrivePolicy: JSON.stringify({ deadLetterTargetArn: to.arn, maxReceiveCount }),
  });

  /** The same seeded calls each time. Gives a line for all that each one showed. */
  async function play(send: Send, QueueUrl: string, deadUrl: string) {
    const dice = new Dice(7);
    const lines: string[] = [];
    const depthOf = async (url: string) => {
      const names = ["", "NotVisible", "Delayed"].map((kind) => `ApproximateNumberOfMessages${kind}`);
      const { Attributes } = await send("GetQueueAttributes", { QueueUrl: url, AttributeNames: names });
      return names.map((each) => Attributes[each]).join("/");
    };
    const receiveAll = async (): Promise<Wire[]> => {
      const request = { QueueUrl, MaxNumberOfMessages: 10, MessageSystemAttributeNames: ["All"] };
      const { Messages = [] } = await send("ReceiveMessage", request);
      return Messages.length === 0 ? [] : [...Messages, ...(await receiveAll())];
    };
    for (let step = 0; step < 60; step++) {
      const Entries = dice.several(1, 2, (index) => ({
        Id: String(index),
        MessageBody: `m${step}.${index}`,
        ...(isFifo
          ? { MessageGroupId: dice.pick(["a", "b", "c"]), MessageDeduplicationId: `d${step}.${index}` }
          : { DelaySeconds: dice.pick([0, 0, 20]) }),
        ...(isFifo && dice.chance(25) && { MessageGroupId: "a", MessageDeduplicationId: "repeated" }),
      }));
      await send("SendMessageBatch", { QueueUrl, Entries });
      // SQS promises no order between groups, so all that is ready is taken, and then sorted.
      const received = await receiveAll();
      const keyOf = (message: Wire) => message.Attributes.MessageGroupId ?? message.Body;
      const fates = new Map<string, number | "delete" | "leave">();
      for (const message of received.sort((a, b) => keyOf(a).localeCompare(keyOf(b)))) {
        lines.push(`${step}: ${message.Body} receive ${message.Attributes.ApproximateReceiveCount}`);
        const fate = fates.get(keyOf(message)) ?? dice.pick(["delete", "delete", "leave", 1, 12] as const);
        fates.set(keyOf(message), fate);
        const entry = { Id: "0", ReceiptHandle: message.ReceiptHandle };
        if (fate === "delete") await send("DeleteMessageBatch", { QueueUrl, Entries: [entry] });
        else if (fate !== "leave")
          await send("ChangeMessageVisibilityBatch", { QueueUrl, Entries: [{ ...entry, VisibilityTimeout: fate }] });
      }
      lines.push(`${step}: depth ${await depthOf(QueueUrl)}, dead ${await depthOf(deadUrl)}`);
      rig.pass(dice.pick([7, 11, 25]) * SECOND + 1);
    }
    return lines;
  }

  const expected = await play(real, realUrl, realDead);
  expect(await play(inMemory(new MemorySqs([queue, to])), queue.url, to.url)).toEqual(expected);
  expect(to.messages.size).toBeGreaterThan(0);
});
