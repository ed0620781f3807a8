/** Plays a plan on two metered stacks side by side: one whose container keeps its subjects, and one that keeps none. */
import type { RuleBase } from "../../../shared/engine/rule-base.ts";
import type { Config, Environment } from "../../../shared/service/config.ts";
import { enqueueEvents, type SubjectEvent } from "../../../shared/service/queue/enqueue.ts";
import { createService, type Service } from "../../../shared/service/service.ts";
import { changeSharedData } from "../../../shared/service/shared-data/change.ts";
import { artifactText } from "../../../shared/service/store/artifacts.ts";
import { movePointer, reserveVersion } from "../../../shared/service/store/pointers.ts";
import { writeVersion } from "../../../shared/service/store/versions.ts";
import type { Reading } from "../meter.ts";
import { type Invocation, MeteredStack } from "../metered-stack.ts";
import type { Message, Plan } from "./plan.ts";

export type Cache = "warm" | "cold";

/** The work of one message group. `relayed` counts the messages from other subjects. */
export type GroupWork = { subject: string; messages: number; relayed: number; cpuMs: number; ms: number };

export type Measurement = {
  reading: Reading;
  /** By kind, the lasting bytes that the sample's subjects had before they were measured, and after. */
  bytesBefore: Map<string, number>;
  bytesAfter: Map<string, number>;
  groups: Map<string, GroupWork>;
  /** The time of all invocations, and the part of it that is spent waiting for calls. */
  ms: number;
  waitingGibSeconds: number;
  outputs: number;
  rejections: number;
  wakeUps: number;
};

/** `from` and `to` are the messages that were measured. They differ from the plan's if time ran out. */
export type Played = Record<Cache, Measurement> & { from: number; to: number; config: Config };

export type PlayOptions = {
  settings: Environment;
  /** No more is started after this long. A third of it may go into filling the subjects. */
  budgetMs: number;
  onProgress: (share: number) => void;
};

const BASE = { tenant: "default", base: "estimate" } as const;
const STEP_MS: number = 3_600_000;
const FILL_EVENTS: number = 5000;
/** The last messages before the measured ones are sent as those are, so that wake-ups and caches are as usual. */
const LEAD_IN_MESSAGES: number = 1000;

export async function playPlan(
  base: RuleBase,
  { messages, measuredFrom }: Plan,
  options: PlayOptions,
): Promise<Played> {
  const began = performance.now();
  const hasUsed = (share: number): boolean => performance.now() - began > share * options.budgetMs;
  const start = messages[0]?.time ?? 0;
  const [warm, cold] = [new Player("warm", start, options.settings), new Player("cold", start, options.settings)];
  const both = async (work: (player: Player) => Promise<unknown>): Promise<void> => {
    await work(warm);
    await work(cold);
  };
  let next = 0;
  const playNext = async (share: number): Promise<void> => {
    const message = messages[next++] as Message;
    // A long pause may hold any number of wake-ups.
    while (warm.stack.now < message.time && !hasUsed(share)) {
      const time = Math.min(message.time, warm.stack.now + STEP_MS);
      await both(({ stack }) => stack.advanceTo(time));
    }
    await both((player) => player.send(message));
    options.onProgress(next / messages.length);
  };

  await both((player) => player.publish(base));
  while (next < measuredFrom - LEAD_IN_MESSAGES && !hasUsed(1 / 3)) {
    const some = messages.slice(next, Math.min(measuredFrom - LEAD_IN_MESSAGES, next + fillSize(messages)));
    await both((player) => player.fill(some));
    next += some.length;
    options.onProgress(next / messages.length);
  }
  for (const end = Math.min(measuredFrom, next + LEAD_IN_MESSAGES); next < end && !hasUsed(1 / 2); )
    await playNext(1 / 2);
  const from = next;
  const finish = { warm: warm.measure(), cold: cold.measure() };
  do await playNext(1);
  while (next < messages.length && !hasUsed(1));
  return { warm: finish.warm(), cold: finish.cold(), from, to: next, config: warm.service.config };
}

function fillSize([first]: Message[]): number {
  return Math.ceil(FILL_EVENTS / (first?.events.length ?? 1));
}

class Player {
  readonly stack: MeteredStack;
  readonly service: Service;
  #baseBytes: Map<string, number> = new Map();

  constructor(cache: Cache, start: number, settings: Environment) {
    this.stack = new MeteredStack(start, settings);
    this.stack.infer = this.stack.newContainer(cache);
    this.stack.skipsIdleSweeps = true;
    this.service = createService("estimate", this.stack.options);
  }

  async publish(base: RuleBase): Promise<void> {
    const { table, now } = this.service;
    const { ruleCount, partition } = base;
    const { generation, version } = await reserveVersion(table, BASE);
    const id = { ...BASE, generation };
    const description = {
      version,
      ruleCount,
      strategy: partition.strategy,
      publishedAt: now(),
      publishedBy: "",
      digest: "",
    };
    await writeVersion(table, id, description, { files: [], artifact: artifactText(base.artifact()) });
    await movePointer(table, id, { version, ruleCount, now: now() });
    const { parameters = [], tables = [] } = base.declarations;
    if (parameters.length + tables.length > 0) {
      const data = {
        parameters: new Map(Object.entries(base.parameters)),
        tables: new Map(tables.map(({ name }) => [name, { rows: base.table(name) }])),
      };
      await changeSharedData(this.service, BASE, () => data, { quotas: { tableBytes: Infinity } });
    }
    this.#baseBytes = new Map(this.stack.meter.lastingBytes);
  }

  async send({ subject, time, events }: Message): Promise<void> {
    this.stack.jumpTo(time);
    await this.#enqueue(events.map(({ event }) => ({ subject, event })));
    await this.stack.settle();
  }

  /** Packs each subject's events together, which is far quicker. They carry their times, so windows fill as they would. */
  async fill(messages: Message[]): Promise<void> {
    const bySubject = new Map<string, { time: number; events: SubjectEvent[] }>();
    for (const { subject, time, events } of messages) {
      const packed = bySubject.get(subject)?.events ?? [];
      for (const each of events) packed.push({ subject, event: { ...each.event, at: each.event.at ?? each.time } });
      bySubject.delete(subject);
      bySubject.set(subject, { time, events: packed });
    }
    for (const { time, events } of bySubject.values()) {
      this.stack.jumpTo(time);
      await this.#enqueue(events);
    }
    this.stack.batchSize = FILL_EVENTS;
    await this.stack.settle();
    this.stack.batchSize = 1;
  }

  /** Starts to measure, and returns the function that ends it. */
  measure(): () => Measurement {
    const { stack } = this;
    stack.meter.reset();
    const bytesBefore = this.#subjectBytes();
    const counts = { groups: new Map<string, GroupWork>(), ms: 0, waitingGibSeconds: 0 };
    const told = { outputs: 0, rejections: 0, wakeUps: 0 };
    stack.onOutput = ({ type }) => void told[type === "change" ? "outputs" : "rejections"]++;
    stack.onInvocation = ({ name, records, cpuMs, ms, gib }: Invocation): void => {
      counts.ms += ms;
      counts.waitingGibSeconds += ((ms - cpuMs) / 1000) * gib;
      if (name !== "infer") return;
      const { subject, relay, command } = JSON.parse(records[0]?.body ?? "");
      const group = counts.groups.get(subject) ?? { subject, messages: 0, relayed: 0, cpuMs: 0, ms: 0 };
      counts.groups.set(subject, group);
      group.messages++;
      group.relayed += relay === undefined ? 0 : 1;
      group.cpuMs += cpuMs;
      group.ms += ms;
      if (command?.type === "wake") told.wakeUps++;
    };
    return () => ({ ...counts, ...told, reading: stack.meter.reset(), bytesBefore, bytesAfter: this.#subjectBytes() });
  }

  #subjectBytes(): Map<string, number> {
    const kinds = [...this.stack.meter.lastingBytes];
    return new Map(kinds.map(([kind, bytes]) => [kind, bytes - (this.#baseBytes.get(kind) ?? 0)]));
  }

  async #enqueue(events: SubjectEvent[]): Promise<void> {
    const { sqs, config } = this.service;
    await enqueueEvents(sqs, config.factsQueueUrl, BASE, events, config.serviceLimits);
  }
}
