/** Writes into a fleet's history what is seen on the queues. */

import type { Message } from "../../../infra/memory/queue.ts";
import type { Fact } from "../../../shared/engine/types.ts";
import type { ChangeOutput, Envelope, Output } from "../../../shared/service/queue/messages.ts";
import { BASE, call, type Fleet, PROBE } from "./fleet.ts";

const LOOKUP_PERCENT: number = 30;

export function record(fleet: Fleet): void {
  const { world, deployment, tenant, history } = fleet;
  const { queues, sources } = deployment;
  const prefix = `${tenant}/${BASE}/`;
  const isOurs = ({ group }: Message): boolean => group?.startsWith(prefix) === true;
  const subjectOf = ({ group = "" }: Message): string => group.slice(prefix.length);

  const dice = world.diceFor(`${tenant} consumer`);
  const lookUp = async ({ change: { subject, emitted } }: ChangeOutput): Promise<void> => {
    const order = emitted.find(({ name }) => name === "confirm")?.fields.id;
    if (typeof order !== "number" || !dice.chance(LOOKUP_PERCENT)) return;
    const request = { method: "GET", path: `/bases/${BASE}/subjects/${subject}` };
    const { status, body } = await call<{ facts?: Fact[] }>(fleet, request);
    if (status < 500)
      history.lookups.push({ device: subject, order, facts: body.facts, answeredAt: world.scheduler.now() });
  };

  const bodies = new Map<string, string>();
  queues.outputs.listeners.push((message) => {
    if (!isOurs(message)) return;
    const { body, sentAt } = message;
    const output: Output = JSON.parse(body);
    const earlier = bodies.get(output.id);
    bodies.set(output.id, body);
    if (earlier === undefined) history.outputs.push({ output, publishedAt: sentAt });
    if (earlier === body) world.trace.count("outputs repeated under one id");
    else if (earlier !== undefined) world.trace.problem(`two outputs have the id ${output.id}`);
    else if (subjectOf(message) === PROBE) return;
    else if (output.type === "change") history.changes.push({ ...output, publishedAt: sentAt });
    else history.rejections.push(output);
    if (earlier === undefined && output.type === "change") void lookUp(output);
  });

  queues.deliveries.listeners.push(({ group, body, sentAt }) => {
    if (!group?.startsWith(`${tenant}/`)) return;
    const { outputs = [] }: { outputs?: Output[] } = JSON.parse(body);
    for (const { id } of outputs) if (!history.queuedAt.has(id)) history.queuedAt.set(id, sentAt);
  });

  queues.deadLetters.listeners.push((message) => {
    if (isOurs(message)) history.deadLetters.push(message.body);
  });

  // A request that failed may have queued its deletion all the same.
  queues.facts.listeners.push((message) => {
    if (!isOurs(message) || !message.body.includes('"command":{"type":"delete"')) return;
    const device = history.devices.find(({ name }) => name === subjectOf(message));
    world.trace.count(device ? "devices deleted" : "sites deleted");
    if (device) device.inputs.push({ kind: "deletion", time: message.sentAt });
    else history.siteDeletions.push({ site: subjectOf(message), time: message.sentAt });
  });

  queues.facts.listeners.push((message) => {
    if (!isOurs(message) || !history.devices.some(({ guard }) => guard === subjectOf(message))) return;
    const { relay }: Envelope = JSON.parse(message.body);
    for (const { time } of relay?.causes ?? [])
      history.pings.push({ subject: relay?.from ?? "", time, queuedAt: message.sentAt });
  });

  sources.facts.abandonedListeners.push((message) => {
    if (!isOurs(message)) return;
    history.abandoned.push({ subject: subjectOf(message), from: world.scheduler.now(), to: message.visibleAt });
  });
}
