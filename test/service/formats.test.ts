import { expect, test } from "vitest";
import { readHistory } from "../../shared/service/history.ts";
import { listHolders } from "../../shared/service/holders.ts";
import { redrive } from "../../shared/service/redrive.ts";
import { put, writeItems } from "../../shared/service/store/items.ts";
import { readReplies } from "../../shared/service/store/replies.ts";
import type { Item } from "../../shared/service/store/table.ts";
import { readSubject } from "../../shared/service/subjects.ts";
import { readFixture } from "../store/fixture.ts";
import { brief, briefs, MINUTE, startRig } from "./rig.ts";

/**
 * What a service of the first format left in its table and queues. Machine m1 is hot, m2 has its facts in a chunk, and
 * m3 has committed a change that is still in its outbox.
 */
const fixture: { rules: string; items: Item[]; messages: Record<string, Record<string, string>> } = readFixture(
  new URL("fixtures/format-1.json", import.meta.url),
);
const { facts = {}, timers = {}, deadLetters = {} } = fixture.messages;

async function open(change = (item: Item) => item) {
  const rig = await startRig();
  await writeItems(rig.service.table, fixture.items.map(change).map(put));
  return { rig, active: await rig.publish(fixture.rules) };
}

test("heads, chunks, history, the holds index and replies of format 1 open", async () => {
  const { rig, active } = await open();
  expect(await rig.facts("m1")).toEqual(["beat=true", "heat=90", "hot=true", "line=l1"]);
  expect(await rig.facts("m2")).toEqual(["heat=20"]);
  expect((await readHistory(rig.service, { ...active, subject: "m1" })).entries).toMatchObject([
    { version: 1, change: { added: [{ attribute: "hot" }] }, reason: { cause: "event", event: { id: "e1" } } },
  ]);
  expect(await listHolders(rig.service, active, active.rules, { attribute: "hot", value: true })).toEqual({
    subjects: ["m1"],
  });
  expect(await readReplies(rig.service.table, "acme", "ticket")).toMatchObject([{ applied: 1, last: true }]);
});

test("an idempotency record and an outbox of format 1 go on where they stopped", async () => {
  const { rig } = await open();
  expect(await rig.apply("m1", { id: "e1", set: { heat: 0 } })).toEqual([]);
  expect(await briefs(rig.apply("m3", {}))).toEqual(["m3 +hot=true", "l3 +trouble=true"]);
});

test("messages of format 1 are acted on", async () => {
  const { rig, active } = await open();
  const sent = async (body = "", queueUrl?: string) => {
    await rig.sendText(body, "any", queueUrl);
    return briefs(rig.settle());
  };
  const { timersQueueUrl, deadLetterQueueUrl } = rig.emulators;
  expect(await sent(facts.events)).toEqual(["m2 +hot=true"]);
  expect(await sent(facts.relay)).toEqual(["l1 +trouble=true"]);
  rig.pass(MINUTE);
  expect(await sent(timers.wake, timersQueueUrl)).toEqual(["m1 +silent=true"]);
  expect(await sent(facts.delete)).toEqual(["m1 -hot=true -silent=true", "l1 -trouble=true"]);
  await rig.publish(fixture.rules.replace("> 80", "> 200"));
  expect(await sent(timers.reevaluate, timersQueueUrl)).toContain("m2 -hot=true");
  await sent(deadLetters.rejected, deadLetterQueueUrl);
  await redrive(rig.service);
  expect(await rig.settle()).toMatchObject([{ subject: "m4", event: { set: { heat: "warm" } } }]);
  await sent(timers.purge, timersQueueUrl);
  expect(await readSubject(rig.service, { ...active, subject: "m2" })).toBeUndefined();
});

test("an output has every field that it had in format 1", async () => {
  const rig = await startRig(fixture.rules);
  await rig.send("m1", { id: "e1", set: { heat: 90 } });
  const outputs = await rig.apply("m4", { set: { heat: "warm" } });
  const [change, rejected] = Object.values(fixture.messages.outputs ?? {}).map((body) => JSON.parse(body));
  const anyText = expect.any(String);
  const stats = Object.fromEntries(Object.keys(change.change.stats).map((name) => [name, expect.any(Number)]));
  expect(outputs.toSorted((a, b) => brief(a).localeCompare(brief(b)))).toMatchObject([
    { ...change, id: anyText, change: { ...change.change, sent: [], stats } },
    { ...rejected, id: anyText, error: { ...rejected.error, message: anyText } },
  ]);
});

test("a subject of a later format is left as it is, and its message waits", async () => {
  const { rig } = await open((item) => (item.sk?.S === "head" ? { ...item, format: { N: "3" } } : item));
  const before = await rig.items("subject");
  await rig.send("m1", { set: { heat: 0 } });
  expect((await rig.step()).failed).toHaveLength(1);
  expect(await rig.items("subject")).toEqual(before);
  expect(rig.log.join()).toContain("a subject is stored in format 3, and this release reads format 2");
});

test("every item and message that the service writes names its format", async () => {
  const rig = await startRig(fixture.rules);
  await rig.apply("m1", { events: [{ set: { heat: 90, line: "l1", beat: true } }, { set: 7 }] });
  await rig.after(MINUTE);
  const items = await rig.items("subject", "holds");
  const entries = rig.container.calls.flatMap(({ name, input }) => (name.startsWith("Send") ? input.Entries : []));
  expect(new Set(items.map((item) => item.format?.N))).toEqual(new Set(["1", "2"]));
  const formats = entries.map(
    (each) => each.MessageAttributes?.format?.StringValue ?? JSON.parse(each.MessageBody).format,
  );
  expect(new Set(formats.map(Number))).toEqual(new Set([1]));
});
