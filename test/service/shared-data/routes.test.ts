import { randomBytes } from "node:crypto";
import { gzipSync } from "node:zlib";
import { describe, expect, test, vi } from "vitest";
import { type BaseClient, pages } from "../../../client/http.ts";
import { PATIENCE, useService } from "../api/service.ts";

const service = useService({ environment: { PONENS_LIMITS: JSON.stringify({ tableRows: 3000 }) } });

const rulesWith = (table: string, parameter = "parameter limit: number = 80") => `
${parameter}
${table}
input celsius: number
input card: string
output hot, refused
rule hot: if celsius > limit then hot
rule refuse: if blocked(card = card) then refused
rule page: if hot then emit page()
`;
const RULES = rulesWith("table blocked(card: string, score: number) key card");

const outputsOf = async (base: BaseClient, subject: string) =>
  (await base.subject(subject)).outputs.map((fact) => "attribute" in fact && fact.attribute);
const send = (base: BaseClient, subject: string, set: Record<string, string | number>) =>
  base.send({ subject, set }, { wait: true });
const rowsOf = async (base: BaseClient) => (await base.rows("blocked", { limit: 10_000 })).rows;
const problemOf = (work: Promise<unknown>) => work.then(undefined, (error) => error.problem);

describe("parameters", () => {
  test("a value counts for the next event, outlives a publish and a rollback, and null resets it", async () => {
    const { base, path } = await service.newBase(RULES);
    await send(base, "a", { celsius: 83 });
    expect(await outputsOf(base, "a")).toEqual(["hot"]);
    expect((await service.call("PUT", `${path}/parameters`, { body: { limit: "85" } })).json).toEqual({
      revision: 1,
      unchanged: false,
      parameters: [{ name: "limit", type: "number", value: 85, default: 80, set: true }],
    });
    await send(base, "a", { celsius: 84 });
    expect(await outputsOf(base, "a")).toEqual([]);
    expect(await base.setParameters({ limit: 85 })).toMatchObject({ revision: 1, unchanged: true });

    expect(await base.publish(RULES.replace("80", "70"))).toMatchObject({ version: 2, revision: 1 });
    await base.activate(1);
    expect((await service.call("GET", `${path}/parameters`)).json).toEqual({ limit: 85 });
    expect((await base.parameters()).parameters).toMatchObject([{ value: 85 }]);
    expect((await base.setParameters({ limit: null })).parameters).toMatchObject([{ value: 80, set: false }]);
  });

  test("an unknown name or a bad value changes nothing", async () => {
    const { base } = await service.newBase(RULES);
    expect((await problemOf(base.setParameters({ limit: 1, limt: 2 }))).detail).toMatch(/did you mean "limit"/);
    expect((await problemOf(base.setParameters({ limit: "warm" }))).detail).toMatch(/"limit".*expected a number/);
    expect(await base.parameters()).toMatchObject({ revision: 0 });
  });

  test("an idle subject keeps its outputs until it is reevaluated, and goals and dry runs see the new value", async () => {
    const { base } = await service.newBase(RULES);
    await send(base, "a", { celsius: 90 });
    await base.setParameters({ limit: 85 });
    await send(base, "b", { celsius: 100 });
    await base.setParameters({ limit: 95 });
    expect(await outputsOf(base, "a")).toEqual(["hot"]);
    expect(await base.ask({ subject: "a", goal: "hot" })).toMatchObject({
      answers: [],
      unmoved: { version: 1, active: 1 },
    });
    expect((await base.listSubjects({ holds: "hot" })).unmoved).toMatchObject({ subject: "a" });
    const differing = async (parameters?: { limit: number }) =>
      (await base.dryRunAll(RULES, { parameters })).differences.map(({ subject }) => subject);
    expect(await differing()).toEqual(["a"]);
    expect(await differing({ limit: 200 })).toEqual(["a", "b"]);

    await base.reevaluate();
    await vi.waitFor(async () => {
      expect((await base.history("a")).history[0]).toMatchObject({
        reason: { cause: "data", revision: 2 },
        change: { removed: [{ attribute: "hot" }] },
      });
      expect((await base.subject("b")).revision).toBe(2);
    }, PATIENCE);
    expect((await base.history("b")).history).toHaveLength(1);
    expect((await base.listSubjects({ holds: "hot" })).unmoved).toBeUndefined();
  });
});

describe("tables", () => {
  test("rows are loaded from a file, changed, listed in order of key and deleted", async () => {
    const { base, path } = await service.newBase(RULES);
    const body = "\ufeffScore;Card\r\n1,5;4111\r\n2;007\r\n";
    const put = () => service.call("PUT", `${path}/tables/blocked`, { body: gzipSync(Buffer.from(body, "utf16le")) });
    expect((await put()).json).toMatchObject({ rowCount: 2, revision: 1, unchanged: false });
    expect((await put()).json).toMatchObject({ revision: 1, unchanged: true });
    await send(base, "a", { card: "007" });

    const changes = {
      add: [
        { card: 5, score: 1 },
        { card: "4111", score: 9 },
      ],
      remove: ["007", { card: "none" }],
    };
    expect((await service.call("PATCH", `${path}/tables/blocked`, { body: changes })).json).toMatchObject({
      rowCount: 2,
      added: 1,
      replaced: 1,
      removed: 1,
      notFound: 1,
    });
    expect((await service.call("GET", `${path}/tables/blocked`)).json.rows).toEqual([
      { card: "4111", score: 9 },
      { card: "5", score: 1 },
    ]);
    await send(base, "b", { card: "5" });
    expect([await outputsOf(base, "a"), await outputsOf(base, "b")]).toEqual([["refused"], ["refused"]]);
    await send(base, "a", { celsius: 1 });
    expect(await outputsOf(base, "a")).toEqual([]);

    await base.deleteTable("blocked");
    expect((await service.call("GET", `${path}/tables`)).json).toMatchObject({
      revision: 3,
      tables: [{ rowCount: 0 }],
    });
  });

  test("a bad row names its place and changes nothing, and so does a table past a limit or a quota", async () => {
    const { tenant, base } = await service.newBase(RULES);
    await base.replaceTable("blocked", [{ card: "1", score: 1 }]);
    const replace = (text: string) => problemOf(base.replaceTable("blocked", `card,score\n${text}`));
    expect(await replace("2,2\n3,high\n")).toMatchObject({ status: 422, line: 3 });
    expect(await replace("2,2\n3,3\n2,4\n")).toMatchObject({ line: 4, detail: expect.stringContaining("line 2") });
    const many = Array.from({ length: 3001 }, (_, card) => ({ card: `c${card}`, score: 1 }));
    expect(await problemOf(base.replaceTable("blocked", many))).toMatchObject({ limit: "tableRows" });
    const add = (rows: Record<string, string | number>[]) => problemOf(base.changeRows("blocked", { add: rows }));
    expect(await add(many.slice(1))).toMatchObject({ limit: "tableRows" });
    expect((await add([{ card: "2", score: 2 }, { card: "3" }])).detail).toMatch(/^add\[1\]\.score/);
    expect((await add([{ card: "2", score: 2, note: "" }])).detail).toMatch(/^add\[0\]\.note/);
    expect(await problemOf(base.rows("bloked"))).toMatchObject({ status: 404, code: "unknown-table" });
    await tenant.setQuotas({ tableBytes: 100 });
    expect(await add(many.slice(0, 20))).toMatchObject({ quota: "tableBytes" });
    expect(await rowsOf(base)).toEqual([{ card: "1", score: 1 }]);
  });

  test("a file that curl has flattened, or that is falsely called a form, is refused, and does not empty the table", async () => {
    const { path } = await service.newBase(RULES);
    for (const type of ["application/x-www-form-urlencoded", "multipart/form-data; boundary=x"]) {
      const request = { body: "card,score,1,1", headers: { "content-type": type } };
      expect((await service.call("PUT", `${path}/tables/blocked`, request)).json.detail).toContain("--data-binary");
    }
  });

  test("every page shows the table as it was for the first", async () => {
    const { base } = await service.newBase(RULES);
    const rows = ["a", "b", "c", "é", "😀"].map((card) => ({ card, score: 1 }));
    await base.replaceTable("blocked", rows);
    const listed = [];
    for await (const page of pages((cursor) => base.rows("blocked", { cursor, limit: 2 }))) {
      listed.push(...page.rows);
      await base.changeRows("blocked", { remove: ["é"], add: [{ card: `z${listed.length}`, score: 1 }] });
    }
    expect(listed).toEqual(rows);
  });

  test("a request that is sent again under its key does not undo a later change", async () => {
    const { base, path } = await service.newBase(RULES);
    const request = { body: { add: [{ card: "1", score: 1 }] }, headers: { "idempotency-key": "k" } };
    await service.call("PATCH", `${path}/tables/blocked`, request);
    await base.changeRows("blocked", { remove: ["1"] });
    expect((await service.call("PATCH", `${path}/tables/blocked`, request)).json).toMatchObject({ rowCount: 0 });
  });

  test("a file that is too large for one request goes in parts, and a missing part is named", async () => {
    const { base, path } = await service.newBase(RULES);
    const lines = Array.from({ length: 200 }, (_, card) => `${card},1,${randomBytes(24_000).toString("base64")}\n`);
    const file = gzipSync(`card,score,note\n${lines.join("")}`, { level: 0 });
    expect(file.length).toBeGreaterThan(6_000_000);
    expect(await base.replaceTable("blocked", file)).toMatchObject({ rowCount: 200 });
    await service.call("PUT", `${path}/uploads/mine/1`, { body: "card,score\n" });
    const { json } = await service.call("PUT", `${path}/tables/blocked?upload=mine&parts=2`);
    expect(json).toMatchObject({ code: "unknown-upload", detail: expect.stringContaining("no part 2") });
  });
});

describe("a publish", () => {
  const ROWS = [
    { card: "07", score: 1 },
    { card: "8", score: 1 },
  ];

  test("takes parameters and tables, which become current with the first version", async () => {
    const base = service.newTenant().base("plant");
    const data = { parameters: { limit: 10 }, tables: { blocked: "card,score\n1,1\n" } };
    const bad = { tables: { blocked: "card,score\n1,x\n" } };
    expect(await problemOf(base.publish(RULES, bad))).toMatchObject({ line: 2 });
    expect(await base.publish(RULES, data)).toMatchObject({
      version: 1,
      activation: 1,
      revision: 1,
      dataChanged: true,
    });
    await send(base, "a", { card: "1", celsius: 11 });
    expect(await outputsOf(base, "a")).toEqual(["hot", "refused"]);
    expect(await base.publish(RULES, data)).not.toHaveProperty("dataChanged");
    expect(await base.publish(RULES, { tables: { blocked: ROWS } })).toMatchObject({ version: 1, revision: 2 });
  });

  test.each([
    ["table blocked(card: string, score: number, why: string) key card", /has no value for "why"/],
    ["table blocked(card: string, score: number) key score", /several rows have the key \{"score":1\}/],
    ["table blocked(card: number, score: number) key card", /"07".* has no number for "card"/],
  ])("is refused if the rows do not fit %s, unless it brings others", async (table, detail) => {
    const { base } = await service.newBase(RULES);
    await base.replaceTable("blocked", ROWS);
    const rules = rulesWith(table).replace("input card: string", "input card");
    const refusal = { status: 409, code: "data-conflict", detail: expect.stringMatching(detail) };
    expect(await problemOf(base.publish(rules))).toMatchObject(refusal);
    expect(await problemOf(base.dryRun(rules))).toMatchObject(refusal);
    expect((await base.listVersions()).versions).toHaveLength(1);
    expect(await base.publish(rules, { tables: { blocked: [] } })).toMatchObject({ version: 2 });
  });

  test("is refused if a parameter's value does not fit", async () => {
    const { base } = await service.newBase("parameter mode: string");
    await base.setParameters({ mode: "fast" });
    expect((await problemOf(base.publish("parameter mode: number"))).detail).toMatch(/"mode" is set to "fast"/);
  });

  test("keeps a slot, a table and a parameter that it lacks, and a rollback finds them", async () => {
    const { base } = await service.newBase(RULES);
    await base.publish(RULES, { parameters: { limit: 85 }, tables: { blocked: ROWS } });
    await base.publish(rulesWith("table blocked(card: string) key card"));
    expect(await rowsOf(base)).toEqual([{ card: "07" }, { card: "8" }]);
    await send(base, "a", { card: "8" });
    expect(await outputsOf(base, "a")).toEqual(["refused"]);
    expect((await base.publish("input celsius")).unused).toEqual({ parameters: ["limit"], tables: ["blocked"] });
    expect((await base.listTables()).tables).toMatchObject([{ rowCount: 2, unused: true }]);
    await base.activate(1);
    expect(await rowsOf(base)).toEqual(ROWS);
    expect((await base.parameters()).parameters).toMatchObject([{ value: 85 }]);
  });
});
