import { SendMessageCommand } from "@aws-sdk/client-sqs";
import { expect, test } from "vitest";
import { RAW_FIELD } from "../../../shared/service/intake/sources.ts";
import { factsMessage } from "../../../shared/service/queue/enqueue.ts";
import { PLANT as LINE } from "../api/service.ts";
import { DAY, HOUR, iso, MINUTE, PLANT, readings, START, withPast } from "./past.ts";

async function listAll(base, options, between = async () => {}) {
  const events = [];
  let cursor: string | undefined;
  do {
    const page = await base.events("m1", { ...options, cursor });
    events.push(...page.events);
    cursor = page.cursor;
    await between();
  } while (cursor !== undefined);
  return events;
}

const listed = (events) => events.map((event) => ({ at: iso(event.at), event }));

test("pages give each event once and in order, while commits and snapshots go on", async () => {
  const { base, live, archived } = await withPast();
  const events = readings(200);
  const waiting = events.slice(40);
  await live(events.slice(0, 40));
  expect(await listAll(base, { limit: 17 }, () => live(waiting.splice(0, 20)))).toEqual(listed(events));
  expect(archived("segment").length).toBeGreaterThan(4);
  const range = { since: events[55].at, until: iso(events[130].at), limit: 30 };
  expect(await listAll(base, range)).toEqual(listed(events.slice(55, 131)));
  expect(await base.events("m1", { since: "0s" })).toEqual({ events: listed(events.slice(-1)) });
});

test("a page may end inside a pack, by count, by size or by time", async () => {
  const { base, send, connect } = await withPast();
  const events = readings(300, START - 100 * DAY);
  for (let start = 0; start < 300; start += 100) await send(events.slice(start, start + 100));
  expect(await listAll(base, { limit: 70, since: events[3].at })).toEqual(listed(events.slice(3)));
  expect(await listAll(connect({ tickMs: 26_000 }), { limit: 1000 })).toEqual(listed(events));

  for (let count = 0; count < 10; count++) await send([{ set: { note: "x".repeat(200_000) } }], "large");
  const page = await base.events("large");
  expect(page.events.length).toBeLessThan(10);
  expect((await base.events("large", { cursor: page.cursor })).events).toHaveLength(10 - page.events.length);
});

test("late and rejected events are marked, and a subject that rejects all that it gets is still listed by time", async () => {
  const { base, live, send, stack } = await withPast("input heat: number\nrule hot: if heat > 80 then hot");
  await live([{ at: START + MINUTE, set: { heat: 1 } }]);
  await send([{ at: START, set: { heat: 2 } }]);
  const bad = Array.from({ length: 80 }, (_, index) => ({ at: START + (index + 2) * MINUTE, set: { heat: "hot" } }));
  await live(bad);
  const { events } = await base.events("m1", { until: bad[0].at });
  expect(events.slice(1)).toEqual([
    { at: iso(START + MINUTE), event: { at: START, set: { heat: 2 } }, late: true },
    { at: iso(bad[0].at), event: bad[0], rejected: { code: "bad-event" } },
  ]);
  expect(await listAll(base, { since: iso(stack.now - HOUR), limit: 7 })).toMatchObject(listed(bad.slice(-61)));
});

test("what another subject sent names it, and a raw record is shown as it came", async () => {
  const { base, send } = await withPast(LINE);
  await send([{ set: { rpm: 1500, line: "north", [RAW_FIELD]: {} } }]);
  expect((await base.events("m1")).events).toEqual([{ at: iso(START), event: { set: { rpm: 1500, line: "north" } } }]);
  expect((await base.events("north")).events).toMatchObject([
    { from: "m1", event: { support: { add: [{ fact: "fast_machine", slots: { name: "m1" } }] } } },
  ]);
});

test("events that are no longer kept are left out, and the answer says from when", async () => {
  const { base, live, stack } = await withPast(PLANT, { PONENS_EVENT_DAYS: "1" });
  const events = readings(40).map((event, index) => ({ ...event, at: START + (index + 1) * HOUR }));
  await live(events);
  await stack.advanceTo(stack.now + 30 * MINUTE);
  const earliest = iso(stack.now - DAY);
  expect(await base.events("m1")).toEqual({ events: listed(events.slice(-24)), earliest });
  expect(await base.events("m1", { since: "2h" })).toEqual({ events: listed(events.slice(-2)) });
  await expect(base.events("m1", { until: "2d" })).rejects.toMatchObject({
    problem: { code: "time-not-kept", earliest },
  });
  await expect(base.events("m1", { since: "1h", until: "2h" })).rejects.toThrow("is after until");
});

test("a deleted subject has no past, and a new one of its name starts with none", async () => {
  const { base, live, stack, archived, name } = await withPast();
  const events = readings(70);
  await live(events.slice(0, 60));
  const { cursor } = await base.events("m1", { limit: 5 });
  const { body, group, deduplication } = factsMessage({ ...name, subject: "m1" }, "delete", {
    command: { type: "delete" },
  });
  await stack.options.sqs.send(
    new SendMessageCommand({
      QueueUrl: stack.queues.facts.url,
      MessageBody: body,
      MessageGroupId: group,
      MessageDeduplicationId: deduplication,
    }),
  );
  await stack.settle();
  expect(archived("(segment|checkpoint)")).toEqual([]);
  await expect(base.events("m1")).rejects.toMatchObject({ code: "unknown-subject" });
  await live(events.slice(60));
  expect(await base.events("m1")).toEqual({ events: listed(events.slice(60)) });
  await expect(base.events("m1", { cursor })).rejects.toThrow("has been deleted");
  await expect(base.events("m1", { cursor: "x.y" })).rejects.toMatchObject({ code: "bad-cursor" });
  await expect(base.ask({ goal: "hot", subject: "m1", at: events[30].at })).rejects.toMatchObject({
    problem: { earliest: iso(events[60].at) },
  });
});
