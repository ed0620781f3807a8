import { randomUUID } from "node:crypto";
import { SendMessageCommand } from "@aws-sdk/client-sqs";
import { expect, test } from "vitest";
import { type BaseClient, pages } from "../../../client/http.ts";
import type { LatestFilter } from "../../../client/types.ts";
import { addNewer, addOlder, readRange } from "../../../console/subjects/use-latest.ts";
import { readFixture } from "../../store/fixture.ts";
import { brief, MINUTE, START } from "../rig.ts";
import { serveInMemory } from "./stack.ts";

const RULES = `
input n: number  input heat: number
output count, hot
rule count: if known(n) then count = n
rule hot: if heat > 80 then hot
rule page: if hot then emit page(heat = heat)`;
const BAD = { set: { heat: "very" } };

async function start() {
  const service = await serveInMemory(START, "plant");
  await service.base.publish(RULES);
  /** As a producer on the queue would, so the event is not checked before it is applied. */
  async function queue(subject: string, events: object[]) {
    const body = JSON.stringify({ tenant: "acme", base: "plant", subject, events });
    await service.stack.options.sqs.send(
      new SendMessageCommand({
        QueueUrl: service.stack.queues.facts.url,
        MessageBody: body,
        MessageGroupId: `acme/plant/${subject}`,
        MessageDeduplicationId: randomUUID(),
      }),
    );
    await service.apply([]);
  }
  return { ...service, queue };
}

async function listed(base: BaseClient, filter: LatestFilter & { limit?: number } = {}) {
  const all: string[] = [];
  for await (const { entries } of pages((cursor) => base.latest({ ...filter, cursor }))) {
    all.push(...entries.map(({ output }) => brief(output)));
  }
  return all;
}

const counting = (from: number, length: number, subject?: string) =>
  Array.from({ length }, (_, index) => ({ subject: subject ?? `m${from + index}`, set: { n: from + index } }));

test("outputs come newest first, by kind, name and time, and a page can end within a commit", async () => {
  const { base, queue } = await start();
  await queue("a", [{ set: { heat: 90 } }, BAD, { set: { n: 1 } }, { set: { heat: 20 } }, { set: { heat: 91 } }]);
  await queue("b", [{ set: { n: 2 } }]);
  const all = [
    "b +count=2",
    "a +hot=true !page(91)",
    "a -hot=true",
    "a +count=1",
    "a rejected bad-event",
    "a +hot=true !page(90)",
  ];
  for (const limit of [1, 2, 100]) expect(await listed(base, { limit })).toEqual(all);
  expect((await base.feed({ since: START })).outputs.map(brief)).toEqual(all.toReversed());
  expect(await listed(base, { kind: "emit", limit: 1 })).toEqual([all[1], all[5]]);
  expect(await listed(base, { kind: "change" })).toEqual(all.toSpliced(4, 1));
  expect(await listed(base, { name: "hot" })).toEqual([all[1], all[2], all[5]]);
  expect(await listed(base, { name: "hot", kind: "emit" })).toEqual([]);
  expect(await listed(base, { since: START + 2000 })).toEqual([all[0]]);
  expect(await listed(base, { before: "2s" })).toEqual(all.slice(1));
  expect(await listed(base, { since: "1s", before: "1h" })).toEqual([]);
  expect(await base.latest({ kind: "rejection" })).toMatchObject({
    entries: [{ recordedAt: "2026-03-01T10:00:00.000Z", output: { event: BAD } }],
    before: "2026-03-01T10:00:03.000Z",
  });
});

test("emits, rejections and one output's changes are found behind 600 other changes, which are not read", async () => {
  const { base, queue, apply, storeCalls } = await start();
  await queue("a", [{ set: { heat: 90 } }]);
  await queue("b", [BAD]);
  const calls = async (filter: LatestFilter) => {
    storeCalls.length = 0;
    expect((await base.latest(filter)).entries).toHaveLength(1);
    return storeCalls.splice(0);
  };
  const quiet = [await calls({ kind: "emit" }), await calls({ kind: "rejection" }), await calls({ name: "hot" })];
  await apply(counting(0, 600));
  expect([await calls({ kind: "emit" }), await calls({ kind: "rejection" })]).toEqual(quiet.slice(0, 2));
  const reads = (names: string[] = []) => names.filter((name) => name !== "Query");
  expect(reads(await calls({ name: "hot" }))).toEqual(reads(quiet[2]));
  expect(new Set(await listed(base, { limit: 7, name: "count" })).size).toBe(600);
});

test("a commit with changes and emits is still one item of history", async () => {
  const { stack, queue } = await start();
  await queue("a", [{ set: { n: 1 } }, { set: { heat: 90 } }, { set: { n: 2 } }]);
  expect(stack.table.items.filter(({ records }) => records !== undefined)).toHaveLength(1);
});

test("a list that follows the feed misses nothing, whether few or many come between its reads", async () => {
  const { base, apply } = await start();
  let seen = await readRange(base, {}, 5);
  let sent = 0;
  // With no time passed, the newest are still too young for the feed.
  for (const [length, thenMs] of [
    [3, 2000],
    [1, 0],
    [3, 2000],
    [12, 2000],
    [2, 500],
    [2, 700],
    [4, 2000],
  ] as const) {
    await apply(counting(sent, length, "a"), thenMs);
    sent += length;
    seen = await addNewer(base, {}, seen, 5);
    let whole = seen;
    while (whole.older !== undefined) whole = await addOlder(base, {}, whole, 5);
    expect(whole.entries.map(({ output }) => brief(output))).toEqual(await listed(base));
  }
  expect(await listed(base)).toHaveLength(sent);
  expect(seen.entries.length).toBeLessThan(10);
});

test.each([
  [{ kind: "alarm" }, "must be change, emit or rejection"],
  [{ kind: "rejection", name: "hot" }, "a rejection has no name"],
  [{ before: "yesterday" }, 'query.before: "yesterday" is not a time'],
  [{ cursor: "x" }, "the cursor is not from this list"],
])("%j is refused with its cause", async (filter, words) => {
  await expect((await start()).base.latest(filter as LatestFilter)).rejects.toThrow(words);
});

test.each(["format-1.json", "feed-kinds-format-1.json"])(
  "what %s holds is listed, with what has come since",
  async (file) => {
    const { items, rules } = readFixture(new URL(`../fixtures/${file}`, import.meta.url));
    const { stack, base, apply } = await serveInMemory(START + MINUTE, "plant");
    for (const Item of items) stack.table.PutItem({ TableName: "ponens", Item });
    await base.publish(rules);
    await apply([{ subject: "new", set: { heat: 95 } }]);
    const subjects = async (filter: LatestFilter) => (await listed(base, filter)).map((line) => line.split(" ")[0]);
    expect(await subjects({ name: "hot" })).toEqual(["new", "m1"]);
    expect(await listed(base, { kind: "rejection" })).toEqual([expect.stringContaining("rejected")]);
    expect((await base.feed({ since: 0 })).outputs.map(brief)).toEqual((await listed(base)).reverse());
    const { subjects: holders } = await base.listSubjects({ holds: "hot", details: true });
    expect(holders.map(({ since }) => since)).toEqual(["2026-03-01T10:00:00.000Z", "2026-03-01T10:01:00.000Z"]);
    const [hot] = (await base.overview({ name: "hot", details: true })).outputs;
    expect(hot).toMatchObject({ count: 2, newest: { subject: "new" }, undated: file === "format-1.json" ? 1 : 0 });
  },
);
