/** The deliver function on the rig, with a receiver that is a function of the test. */
import { createHandler as createDeliver } from "../../../functions/deliver/handler.ts";
import type { Attempt } from "../../../shared/service/destinations/destination.ts";
import { putWebhook } from "../../../shared/service/destinations/manage/change.ts";
import { describeDestination } from "../../../shared/service/destinations/manage/describe.ts";
import { findDestination } from "../../../shared/service/destinations/manage/find.ts";
import type { Output } from "../../../shared/service/queue/messages.ts";
import { SECOND, startRig } from "../rig.ts";

export const TICKS = `
event tick(n: number)
rule echo: if tick(n = ?n) then emit tock(n = ?n)
`;

export const PLANT = { tenant: "acme", base: "plant" };
export const OK: Attempt = { outcome: "delivered" };
export const DOWN: Attempt = { outcome: "retry", error: { code: "status", message: "down", status: 503 } };
export const REFUSED: Attempt = { outcome: "failed", error: { code: "status", message: "no", status: 400 } };

export type Call = { to: string; subject: string; n: number; at: number; output: Output; attempt?: Attempt };

export async function startDelivering({ rules = TICKS, names = ["ops"], settings = {} } = {}) {
  const rig = await startRig(rules, {}, settings);
  const { deliveriesQueueUrl, timersQueueUrl } = rig.emulators;
  const send = async (to: string, output: Output) => {
    const { subject, emitted } = output.type === "change" ? output.change : { subject: "", emitted: [] };
    const call: Call = { to, subject, n: Number(emitted[0]?.fields.n), at: Date.now(), output };
    world.calls.push(call);
    call.attempt = await world.answer(call);
    return call.attempt;
  };
  const { table, sqs } = rig.container.service;
  const deliver = createDeliver({
    ...rig.options,
    sqs,
    dynamodb: table.client,
    senders: { webhook: ({ url }, output) => send(url, output), aws: ({ type }, output) => send(type, output) },
  });
  const world = {
    rig,
    deliver,
    calls: [] as Call[],
    answer: (_: Call): Attempt | Promise<Attempt> => OK,
    put: (name: string, more = {}) => putWebhook(rig.service, PLANT, name, { type: "webhook", url: name, ...more }),
    /** Publishes an output for each number. */
    async tick(subject: string, ...numbers: number[]) {
      await rig.apply(subject, { events: numbers.map((n) => ({ assert: [{ fact: "tick", slots: { n } }] })) });
    },
    step: (context?) => rig.step(deliveriesQueueUrl, deliver, context),
    /** Runs until no message is ready. */
    async run() {
      for (let taken = 1; taken > 0; ) {
        taken = (await rig.step(timersQueueUrl, rig.container.timers)).records.length;
        taken += (await world.step()).records.length;
      }
    },
    async runFor(ms: number, stepMs = SECOND) {
      await world.run();
      for (let passed = 0; passed < ms; passed += stepMs) {
        rig.pass(stepMs);
        await world.run();
      }
    },
    find: async (name = "ops") => findDestination(rig.service, await rig.active(), name),
    state: async (name = "ops") =>
      describeDestination(rig.service, await world.find(name), (await rig.active()).rules, {
        mayChange: true,
        mayRead: true,
      }),
    /** The numbers that were delivered, in order. */
    delivered: (subject: string, to = "ops") =>
      world.calls.filter((call) => call.subject === subject && call.to === to && call.attempt === OK).map(({ n }) => n),
  };
  for (const name of names) await world.put(name);
  return world;
}

export const upTo = (count: number) => Array.from({ length: count }, (_, index) => index + 1);
