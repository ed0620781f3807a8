import { afterAll, beforeAll, describe, expect, test, vi } from "vitest";
import { type Emulators, startEmulators } from "../../infra/local/emulators.ts";
import { compile } from "../../shared/compile.ts";
import { DEFAULT_LIMITS } from "../../shared/core/limits.ts";
import { publishRules } from "../../shared/service/api/publish.ts";
import { BaseCache } from "../../shared/service/store/bases.ts";
import { put, writeItems } from "../../shared/service/store/items.ts";
import { listPointers, readPointer, retirePointer } from "../../shared/service/store/pointers.ts";
import type { DynamoTable, Item } from "../../shared/service/store/table.ts";
import { findKey } from "../../shared/service/store/tenancy/keys.ts";
import { countRequest, readTenant } from "../../shared/service/store/tenancy/tenants.ts";
import { listVersions, readCaseFiles, readSource } from "../../shared/service/store/versions.ts";
import { readFixture } from "./fixture.ts";

let emulators: Emulators;
let table: DynamoTable;
beforeAll(async () => {
  emulators = await startEmulators();
  table = emulators.table;
});
afterAll(() => emulators.stop());

describe("items in format 1", () => {
  const items: Item[] = readFixture(new URL("fixtures/tenancy-format-1.json", import.meta.url));
  const PLANT = { tenant: "acme", base: "plant" };
  const KEY = `ponens_acme_${"0".repeat(16)}_${"0".repeat(64)}`;

  beforeAll(() => writeItems(table, items.map(put)));

  test("a tenant, its key and its count of requests open", async () => {
    expect(await readTenant(table, "acme")).toEqual({ tenant: "acme", quotas: { bases: 5 }, baseCount: 1 });
    expect(await findKey(table, KEY)).toMatchObject({ tenant: "acme", scopes: ["ingest", "read"], name: "gateway" });
    expect([await countRequest(table, "acme", 1000, 1), await countRequest(table, "acme", 1000, 2)]).toEqual([
      false,
      true,
    ]);
  });

  test("a base opens, with its history, its source and its rules", async () => {
    const { entries } = await listPointers(table, "acme", { limit: 10 });
    expect(entries).toMatchObject([{ base: "plant", version: 1, activation: 1, ruleCount: 1 }]);
    const id = { ...PLANT, generation: entries[0]?.generation ?? "" };
    expect((await listVersions(table, id, { limit: 10 })).entries).toMatchObject([
      { version: 1, publishedBy: "admin" },
    ]);
    expect(await readSource(table, { ...id, version: 1 })).toEqual([
      { file: "plant.rules", text: "input rpm: number\nrule fast: if rpm > 1000 then fast" },
    ]);
    const active = await new BaseCache(table).active(PLANT);
    expect(active?.rules.createSubject("press").apply({ set: { rpm: 1500 } })).toMatchObject([
      { added: [{ attribute: "fast", value: true, rule: "fast" }] },
    ]);
  });

  test("an item of a later format is refused, not misread", async () => {
    const pointer = items.find(({ sk }) => sk?.S === "base#plant");
    await writeItems(table, [put({ ...pointer, sk: { S: "base#later" }, format: { N: "2" } })]);
    await expect(readPointer(table, { ...PLANT, base: "later" })).rejects.toThrow("format 2, and this release reads");
  });
});

describe("a container's cache of bases", () => {
  const publish = (base: string, speed: number) =>
    publishRules(
      { table, limits: DEFAULT_LIMITS },
      { tenant: "cached", base, files: [{ text: `rule fast: if rpm > ${speed} then fast` }] },
    );

  test("it sees a new version within 5 s, or at once if an event was accepted under it", async () => {
    let now = 0;
    const cache = new BaseCache(table, { now: () => now });
    const version = async (activation?: number) =>
      (await cache.active({ tenant: "cached", base: "a" }, activation))?.version;
    expect(await version()).toBeUndefined();
    await publish("a", 1);
    expect(await version()).toBe(1);
    await publish("a", 2);
    now = 4999;
    expect(await version()).toBe(1);
    now = 5000;
    expect(await version()).toBe(2);
    expect(await version((await publish("a", 3)).activation)).toBe(3);
    await retirePointer(table, { tenant: "cached", base: "a" });
    now = 10_000;
    expect(await version()).toBeUndefined();
  });

  test("a loaded base costs no read, and one that does not fit beside another pushes it out", async () => {
    await Promise.all([publish("b", 1), publish("c", 1)]);
    const cache = new BaseCache(table, { maxBytes: 10, now: () => 0 });
    const rulesOf = async (base: string) => (await cache.active({ tenant: "cached", base }))?.rules;
    const [first, meanwhile] = await Promise.all([rulesOf("b"), rulesOf("b")]);
    expect(meanwhile).toBe(first);
    const send = vi.spyOn(table.client, "send");
    expect(await rulesOf("b")).toBe(first);
    expect(send).not.toHaveBeenCalled();
    send.mockRestore();
    await rulesOf("c");
    expect(await rulesOf("b")).not.toBe(first);
  });
});

test("a version with a note and cases opens", async () => {
  await writeItems(table, readFixture(new URL("fixtures/version-with-cases-format-1.json", import.meta.url)).map(put));
  const name = { tenant: "noted", base: "plant" };
  const id = { ...name, generation: (await readPointer(table, name))?.generation ?? "" };
  expect((await listVersions(table, id, { limit: 1 })).entries).toMatchObject([{ note: "The first rules" }]);
  expect(await readCaseFiles(table, { ...id, version: 1 })).toEqual([
    { file: "plant.cases.yaml", text: "Fast:\n  - set: { rpm: 1300 }\n    holds: fast\n" },
  ]);
});

test("a version that holds a workbook's sheet opens, and its text still compiles to the same rules", async () => {
  await writeItems(table, readFixture(new URL("fixtures/sheet-version-format-1.json", import.meta.url)).map(put));
  const name = { tenant: "sheets", base: "fees" };
  const id = { ...name, generation: (await readPointer(table, name))?.generation ?? "" };
  const [{ hitPolicy }] = (await listVersions(table, id, { limit: 1 })).entries;
  const warnings = [];
  const again = compile(await readSource(table, { ...id, version: 1 }), {
    hitPolicy,
    onReadWarning: ({ code }) => warnings.push(code),
  });
  expect(warnings).toEqual(["sheet-skipped"]);
  for (const rules of [(await new BaseCache(table).active(name))?.rules, again]) {
    const [{ added }] = rules.createSubject("s").apply({ set: { kind: "staff", size: 9 } });
    expect(Object.fromEntries(added.map(({ attribute, value }) => [attribute, value]))).toEqual({
      fee: 2,
      label: "first\nline",
    });
  }
});
