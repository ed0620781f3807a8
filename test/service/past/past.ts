/** A base in memory with a virtual clock, and traffic to give it a past. */
import { compile } from "../../../shared/compile.ts";
import { enqueueEvents } from "../../../shared/service/queue/enqueue.ts";
import { inMemory } from "../shared-data/in-memory.ts";

const NAME = { tenant: "acme", base: "plant" };

export const START = Date.parse("2026-03-01T10:00:00Z");
export const [SECOND, MINUTE, HOUR, DAY] = [1000, 60_000, 3_600_000, 86_400_000];
export const iso = (time: number) => new Date(time).toISOString();

export const PLANT = `
input heat: number expires 5m
event reading(value: number from "heat")
output hot, warm, offline
rule hot: if heat > 80 for 45s then hot
rule warm: if avg(?v over reading(value = ?v) within 3m) > 60 then warm
rule seen: if known(heat) then set seen = true
rule offline: if seen and not known(heat) then offline
rule page cooldown 4m: if hot then emit page()
`;

/** Readings at uneven times, with a silence now and then. */
export function readings(count: number, start: number = START) {
  let at = start;
  return Array.from({ length: count }, (_, index) => {
    at += index % 41 === 40 ? 7 * MINUTE : (10 + ((index * 7) % 23)) * SECOND;
    return { at, set: { heat: Math.round(62 + 30 * Math.sin(index / 4) + (index % 5)) } };
  });
}

/** The library's subject after the events up to `time`. */
export function replayed(rules: string, events: { at: number }[], time: number) {
  const subject = compile(rules).createSubject("m1");
  const changes = events.filter(({ at }) => at <= time).flatMap((event) => subject.apply(event));
  return { subject, changes: [...changes, ...subject.advance(time)] };
}

export function countsOf(changes): Record<string, number> {
  const counts = {};
  for (const { added, emitted } of changes)
    for (const { attribute, fact, name = attribute ?? fact } of [...added, ...emitted])
      counts[name] = (counts[name] ?? 0) + 1;
  return counts;
}

export const side = ({ totals }, which: "before" | "after") =>
  Object.fromEntries(totals.filter((total) => total[which] > 0).map((total) => [total.name, total[which]]));

export async function withPast(rules: string = PLANT, settings = {}) {
  const { stack, base, outputs, connect: connectWith, connectTenant } = inMemory(settings, NAME);
  stack.skipsIdleSweeps = true;
  const connect = (options: { more?: object; tickMs?: number }) => connectWith(undefined, options);

  /** Sends the events now, packed, and straight to the queue. */
  const send = async (events: object[], subject: string = "m1") => {
    await enqueueEvents(
      stack.options.sqs,
      stack.queues.facts.url,
      NAME,
      events.map((event) => ({ subject, event })),
    );
    await stack.settle();
  };
  /** Sends each event at its own time. */
  const live = async (events: { at: number; set?: object }[], subject: string = "m1") => {
    for (const event of events) {
      await stack.advanceTo(event.at);
      await send([event], subject);
    }
  };
  const archived = (kind: string) => stack.table.items.filter(({ sk }) => sk?.S?.match(`^past#\\d+#${kind}#`));
  await base.publish(rules);
  return { stack, base, connect, connectTenant, send, live, archived, outputs, name: NAME };
}
