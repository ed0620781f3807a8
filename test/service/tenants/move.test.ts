import { randomBytes } from "node:crypto";
import { readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { readMetadata } from "../../../shared/service/subjects.ts";
import { deleteTenant } from "../../../shared/service/tenants/delete.ts";
import { brief, briefs, failing, HOUR, MINUTE, passOn, type Rig, SECOND, startRig } from "../rig.ts";
import { clientOf, edited, recordsOf, textOf } from "./transfer.ts";

const RULES = `
input heat: number
input site: string
fact warm(name: string)
parameter limit = 80
table zone(site: string, region: string) key site
output hot, stuck, busy, region
rule hot: if heat > limit then hot
rule stuck: if hot for 10m then stuck
rule page: if hot then emit page(heat = 1)
rule tell: if hot and known(site) then warm(name = subject()) at site
rule busy: if count(warm()) >= 1 then busy
rule region: if zone(site = site, region = ?r) then region = ?r`;
const FIXTURE = new URL("../fixtures/export-format-1.jsonl", import.meta.url);
const SUBJECTS = ["old", "m1", "m2", "m3", "north", "south", "<b> 机器\n\u2028"];

/**
 * Version 2 of 3 is active. "old" is under version 1, "south" is deleted while m2 supports it, and an event for m3 waits
 * in its buffer.
 */
async function startSource() {
  const rig = await startRig(RULES.replace("10m", "20m"));
  const tenant = clientOf(rig).tenant("acme");
  const plant = tenant.base("plant");
  await plant.setParameters({ limit: 70 });
  await plant.replaceTable("zone", [
    { site: "north", region: "cold" },
    { site: "west", region: "wet" },
  ]);
  await plant.changeRows("zone", { add: [{ site: "south", region: "dry" }], remove: ["west"] });
  await rig.apply("old", { set: { heat: 75 } });
  await plant.publish(RULES);
  await plant.publish(RULES.replace("10m", "30m"), { strategy: "none" });
  await plant.activate(2);
  await tenant.base("empty").publish("input a  rule b: if a then b");
  await tenant.createKey({ scopes: ["read"], name: "gateway" });
  await rig.after(5 * SECOND);
  await rig.send("m1", { id: "first", set: { heat: 90, site: "north" } });
  await rig.send("m2", { set: { heat: 90, site: "south" } });
  await rig.apply(SUBJECTS.at(-1) as string, { set: { heat: 1 } });
  await rig.apply("south", { command: { type: "delete" } });
  await rig.send("m3", { set: { heat: 99 } });
  const records = await rig.receive();
  await rig.invoke(
    records.map((record) => ({
      ...record,
      messageAttributes: { intake: { stringValue: "behind", dataType: "String" } },
    })),
  );
  await rig.acknowledge(records);
  return { rig, tenant, text: await textOf(tenant.export()) };
}

async function startTarget(limits = {}, options = {}) {
  const rig = await startRig(undefined, limits);
  const tenant = clientOf(rig, options).tenant("copy");
  return { rig, tenant, load: (text: string) => tenant.import(Buffer.from(text), { file: "acme.jsonl" }) };
}

async function stateOf(tenant: Awaited<ReturnType<typeof startTarget>>["tenant"]) {
  const plant = tenant.base("plant");
  const { activation: _, ...active } = await plant.describe();
  return {
    active,
    versions: await plant.listVersions(),
    source: await plant.version(3),
    parameters: await plant.parameters(),
    rows: await plant.rows("zone"),
    listed: await plant.listSubjects(),
    holders: await plant.listSubjects({ holds: "hot" }),
    overview: await plant.overview(),
    subjects: await Promise.all(SUBJECTS.map((name) => plant.subject(name).catch(({ code }) => code))),
  };
}

/** What happens next to the tenant that `startSource` made. */
async function goOn(rig: Rig, tenant: string) {
  const where = { tenant };
  const sorted = async (outputs: ReturnType<Rig["settle"]>) => (await briefs(outputs)).sort();
  return [
    await sorted(rig.after(10 * SECOND)),
    await sorted(rig.apply("m1", { id: "first", set: { heat: 0 } }, where)),
    await sorted(rig.apply("m1", { set: { heat: 95 } }, where)),
    await sorted(rig.apply("south", { set: { heat: 0 } }, where)),
    await sorted(rig.sweepAfter(11 * MINUTE)),
    await sorted(rig.apply("m1", { set: { heat: 0 } }, where)),
    await sorted(rig.apply("m2", { set: { heat: 0 } }, where)),
    await sorted(rig.sweepAfter(10 * MINUTE)),
    await sorted(rig.sweepAfter(HOUR)),
  ];
}

const WHAT_FOLLOWS = [
  ["m3 +hot=true !page(1)"],
  [],
  [],
  ["south +busy=true"],
  ["m1 +stuck=true", "m2 +stuck=true", "m3 +stuck=true"],
  ["m1 -hot=true -stuck=true", "north -busy=true"],
  ["m2 -hot=true -stuck=true", "south -busy=true"],
  ["old +stuck=true"],
  [],
];

async function expectNothingLeft(rig: Rig) {
  expect(await rig.items("tenant")).toEqual([]);
  expect(await rig.after(3 * MINUTE)).toEqual([]);
  expect(await rig.after(3 * MINUTE)).toEqual([]);
  expect(await rig.items("")).toEqual([]);
}

const fixture = () => readFileSync(FIXTURE, "utf8");

test("an imported tenant has the same state, emits nothing again, and goes on as the original does", async () => {
  const source = await startSource();
  const before = await stateOf(source.tenant);
  expect(before.subjects[0]).toMatchObject({ version: 1 });
  expect(source.text).not.toMatch(/gateway|ponens_/);
  expect(await goOn(source.rig, "acme")).toEqual(WHAT_FOLLOWS);

  const { rig, tenant, load } = await startTarget();
  rig.pass(5 * SECOND);
  expect(await load(source.text)).toEqual({ bases: 2, versions: 4, tables: 1, subjects: 5 });
  expect(await stateOf(tenant)).toEqual(before);
  expect(await rig.outputs()).toEqual([]);
  expect(await goOn(rig, "copy")).toEqual(WHAT_FOLLOWS);
  expect(await tenant.base("plant").publish(RULES.replace("10m", "1h"))).toMatchObject({ version: 4 });
  await deleteTenant(rig.service, "copy");
  await rig.settle();
  await expectNothingLeft(rig);
});

test("an export of format 1 goes on as it did, also when each request has time for one record", async () => {
  const { rig, tenant, load } = await startTarget({}, { remainingMs: 3001 });
  rig.pass(5 * SECOND);
  await load(fixture());
  const again = recordsOf(await textOf(tenant.export()));
  const outline = (records: typeof again) =>
    records.map(({ type, subject, hash, version, rows }) => [type, subject, hash, version, rows]);
  expect(outline(again)).toEqual(outline(recordsOf(fixture())));
  expect(await goOn(rig, "copy")).toEqual(WHAT_FOLLOWS);
});

test("deadlines that fall due before the commit fire after it, once", async () => {
  const { rig, load } = await startTarget(
    {},
    {
      around: async (request: string, send: () => Promise<Response>) => {
        if (request.endsWith("/commit")) expect(await rig.sweepAfter(25 * MINUTE)).toEqual([]);
        return send();
      },
    },
  );
  await load(fixture());
  const fired = (await briefs(rig.after(SECOND))).filter((output) => output.includes("stuck"));
  expect(fired.sort()).toEqual(["m1", "m2", "m3", "old"].map((name) => `${name} +stuck=true`));
  expect(await rig.sweepAfter(HOUR)).toEqual([]);
});

test("a copy in the same service has output ids of its own, and a receiver that was exported later loses nothing", async () => {
  const { rig, tenant, text } = await startSource();
  const ids: string[] = [];
  for (const heat of [0, 90]) ids.push(...(await rig.apply("m1", { set: { heat } })).map(({ id }) => id));
  const isNorth = ({ subject }: { subject?: string }) => subject === "north";
  const later = recordsOf(await textOf(tenant.export())).find(isNorth);
  const mixed = await edited(text, (records) => records.splice(records.findIndex(isNorth), 1, later));
  await clientOf(rig).tenant("copy").import(Buffer.from(mixed));
  await rig.settle();
  const outputs = await rig.apply("m1", { set: { heat: 0 } }, { tenant: "copy" });
  expect(outputs.map(brief)).toEqual(["m1 -hot=true", "north -busy=true"]);
  expect(outputs.filter(({ id }) => ids.includes(id))).toEqual([]);
  expect(await rig.facts("north")).toContain("busy=true");
});

test("a subject and a table that are larger than a request are moved, and so are many subjects", async () => {
  const rules =
    "fact blob(text: string)  table big(key: number, text: string) key key  output any  rule any: if blob() then any";
  const source = await startRig(rules);
  const acme = clientOf(source).tenant("acme");
  const text = (bytes: number) => randomBytes(bytes).toString("base64");
  const rows = Array.from({ length: 1500 }, (_, key) => ({ key, text: text(3000) }));
  await acme.base("plant").replaceTable("big", rows);
  await source.apply("large", { assert: [{ fact: "blob", slots: { text: "a" } }] });
  const blobs = Array.from({ length: 110 }, () => ({ fact: "blob", slots: { text: text(45_000) }, at: 1 }));
  const many = await edited(await textOf(acme.export()), (records) => {
    const large = records.at(-2);
    const copies = Array.from({ length: 260 }, (_, n) => ({
      ...large,
      subject: `s${n}`,
      saved: { ...large.saved, id: `s${n}` },
    }));
    large.saved.facts = [...large.saved.facts, ...blobs];
    records.splice(-1, 0, ...copies);
  });
  const { tenant, load } = await startTarget();
  expect(await load(many)).toMatchObject({ tables: 1, subjects: 261 });
  const records = recordsOf(await textOf(tenant.export()));
  expect(records.flatMap((record) => record.rows ?? [])).toEqual(rows);
  expect(records.find(({ subject }) => subject === "large").saved.facts).toEqual(
    expect.arrayContaining(blobs.slice(-3)),
  );
  expect(records.filter(({ type }) => type === "subject")).toHaveLength(261);
  expect((await tenant.base("plant").overview()).outputs).toEqual([{ name: "any", count: 261 }]);
});

test("a subject under earlier shared data keeps its deadline, and moves there as the original does", async () => {
  const rig = await startRig(RULES);
  const acme = clientOf(rig).tenant("acme");
  await acme.base("plant").setParameters({ limit: 50 });
  await rig.after(5 * SECOND);
  await rig.apply("m1", { set: { heat: 70 } });
  await acme.base("plant").setParameters({ limit: 60 });
  await clientOf(rig)
    .tenant("copy")
    .import(Buffer.from(await textOf(acme.export())));
  expect(await rig.after(9 * MINUTE)).toEqual([]);
  const outputs = await rig.after(MINUTE + SECOND);
  expect(outputs.map((output) => `${output.tenant} ${brief(output)}`).sort()).toEqual([
    "acme m1 +stuck=true",
    "copy m1 +stuck=true",
  ]);
});

test("a deploy during an export ends it with an error", async () => {
  const rig = await startRig(RULES);
  const lines = clientOf(rig, { remainingMs: 3001 }).tenant("acme").export();
  for (let line = 0; line < 2; line++) await lines.next();
  await rig.publish(RULES.replace("10m", "1h"));
  await expect(textOf(lines)).rejects.toMatchObject({
    code: "conflict",
    message: expect.stringContaining("export again"),
  });
});

describe("an import", () => {
  // biome-ignore lint/suspicious/noExplicitAny: a record is edited into shapes that its type forbids
  type Edit = (record: any) => unknown;
  const BAD_RECORDS: [which: string, edit: Edit, cause: string][] = [
    ["m1", (record) => (record.saved.facts = [{ attribute: 3 }]), "not a saved subject"],
    ["m1", (record) => (record.saved.held = [null]), "not a saved subject"],
    ["m1", (record) => (record.saved.format = 9), "format 9"],
    ["m1", (record) => (record.saved.id = "m9"), "another name"],
    ["m1", (record) => (record.state.version = 7), "version 7, which the export lacks"],
    ["m1", (record) => (record.state.revision = 99), "later than the base's"],
    ["m1", (record) => (record.tenant = "acme"), 'takes no "tenant"'],
    ["m3", (record) => (record.state.buffered[0].relay = { from: 1 }), "relay.life"],
    ["version", (record) => (record.files[0].text = "rule if"), "1:6"],
    ["parameters", (record) => (record.values = [["limit", "high"]]), '"limit"'],
    ["rows", (record) => (record.rows[1].region = 7), "does not fit"],
    ["table", (record) => (record.key = ["region"]), "declares the table"],
  ];

  test("refuses a bad record with its line, and leaves nothing", async () => {
    const { rig, load } = await startTarget();
    for (const [which, edit, cause] of BAD_RECORDS) {
      const index = recordsOf(fixture()).findIndex(({ type, subject }) => type === which || subject === which);
      const text = await edited(fixture(), (records) => edit(records[index]));
      await expect(load(text), cause).rejects.toMatchObject({
        code: "bad-export",
        message: expect.stringMatching(new RegExp(`^acme.jsonl:${index + 1}: .*${cause}`, "s")),
      });
    }
    const twice = await edited(fixture(), (records) =>
      records.find(({ rows }) => rows).rows.push({ site: "north", region: "x" }),
    );
    await expect(load(twice)).rejects.toThrow("already a row");
    await expect(load(fixture().replace(/.*\n$/, ""))).rejects.toThrow("cut short");
    await expectNothingLeft(rig);
  });

  test.each([
    [{ facts: 2 }, {}, "facts"],
    [{ subjectBytes: 500 }, {}, "subjectBytes"],
    [{ tableRows: 1 }, {}, "tableRows"],
    [{}, { bases: 1 }, "bases"],
    [{}, { rules: 3 }, "rules"],
    [{}, { tableBytes: 10 }, "tableBytes"],
  ])("is held to the limits %j and the quotas %j", async (limits, quotas, name) => {
    const { tenant, load } = await startTarget(limits);
    await tenant.setQuotas(quotas);
    await expect(load(fixture())).rejects.toThrow(new RegExp(`(limit|quota) "${name}"`));
    expect(await tenant.quotas()).toMatchObject({ baseCount: 0 });
  });

  test("writes only to its own tenant, replaces no base, and may follow a deletion", async () => {
    const { rig, tenant, load } = await startTarget();
    await rig.publish(RULES, { tenant: "copy" });
    await expect(load(fixture())).rejects.toMatchObject({
      status: 409,
      message: expect.stringContaining('already has a base "plant"'),
    });
    await tenant.base("plant").delete();
    await load(fixture());
    const { buffered } =
      (await readMetadata(rig.service, { ...(await rig.active({ tenant: "copy" })), subject: "m3" })) ?? {};
    expect(buffered?.[0]?.envelope.tenant).toBe("copy");
    expect((await rig.items("")).filter(({ pk }) => pk.S?.includes("acme"))).toEqual([]);
  });

  test("that fails at any point shows all or nothing, and can be run again", async () => {
    const { rig, tenant, load } = await startTarget();
    let failures = 0;
    for (let at = 0; (await tenant.listBases()).bases.length === 0; at += 13) {
      let calls = 0;
      // The service stays out of reach, so the client cannot even discard its import.
      rig.container.around = failing(() => calls++ >= at);
      await load(fixture()).catch(() => failures++);
      rig.container.around = passOn;
    }
    expect(failures).toBeGreaterThan(5);
    await rig.after(16 * MINUTE);
    await rig.after(16 * MINUTE);
    expect((await tenant.listBases()).bases.map(({ base }) => base)).toEqual(["empty", "plant"]);
    const { generation } = await rig.active({ tenant: "copy" });
    expect(
      (await rig.items("")).filter(
        ({ pk, sk }) => !/^tenant/.test(pk.S ?? "") && !`${pk.S}${sk.S}`.includes(generation),
      ),
    ).toEqual([]);
  });

  test("that its client abandons is deleted after an hour", async () => {
    const { rig, load } = await startTarget(
      {},
      {
        around: (request: string, send: () => Promise<Response>) =>
          /commit|^DELETE/.test(request) ? Promise.reject(new Error("lost")) : send(),
      },
    );
    await expect(load(fixture())).rejects.toMatchObject({ code: "unreachable" });
    await rig.after(50 * MINUTE);
    expect(await rig.items("subject")).not.toEqual([]);
    await rig.after(16 * MINUTE);
    await expectNothingLeft(rig);
  });
});
