import { type DynamoDBClient, ScanCommand } from "@aws-sdk/client-dynamodb";
import { describe, expect, test } from "vitest";
import { type BaseClient, pages } from "../../../client/http.ts";
import { DEFAULT_LIMITS } from "../../../shared/core/limits.ts";
import { publishRules } from "../../../shared/service/api/publish.ts";
import { PATIENCE, PLANT, SLOWER_PLANT, useService } from "./service.ts";

const service = useService();

const FAST = { attribute: "fast", value: true };
const WAIT = { wait: true };

const outputsOf = async (base: BaseClient, subject: string) =>
  (await base.subject(subject)).outputs.map((fact) => ("attribute" in fact ? fact.attribute : fact.fact));

describe("publishing", () => {
  test("each new source is the next version, and the same source again is none", async () => {
    const { path, base } = await service.newBase();
    expect((await service.call("PUT", path, { body: SLOWER_PLANT })).json).toMatchObject({
      version: 2,
      ruleCount: 3,
      unchanged: false,
    });
    expect(await base.publish(SLOWER_PLANT)).toMatchObject({ version: 2, unchanged: true });
    expect((await service.call("GET", `${path}/versions`)).json.versions).toMatchObject([
      { version: 2, active: true, replaced: 1, publishedBy: "admin" },
      { version: 1, active: false },
    ]);
    expect((await base.version(1)).files).toEqual([{ text: PLANT }]);
  });

  test("bad rules are refused with every diagnostic, and the active version stays", async () => {
    const { path, base } = await service.newBase();
    const body = "input rpm: number\nrule a: if rmp > 1 then x\nrule b: if torque > 1 then y";
    const { status, json } = await service.call("PUT", `${path}?file=plant.rules`, { body });
    expect([status, json.code]).toEqual([422, "bad-rules"]);
    expect(json.diagnostics).toMatchObject([
      { file: "plant.rules", line: 2, column: 12, hint: expect.stringContaining("rpm") },
      { file: "plant.rules", line: 3 },
    ]);
    expect((await base.listVersions()).versions).toMatchObject([{ version: 1, active: true }]);
  });

  test("warnings come with the version", async () => {
    const { base } = await service.newBase();
    const { warnings } = await base.publish(`${PLANT}input spare: number`);
    expect(warnings).toMatchObject([{ severity: "warning", message: expect.stringContaining("spare") }]);
  });

  test("a file saved as UTF-16 with CRLF, sent as it is or in a form, is the same source", async () => {
    const { path, base } = await service.newBase();
    await base.publish([{ file: "plant.rules", text: PLANT }]);
    const saved = Buffer.from(`\ufeff${PLANT.replaceAll("\n", "\r\n")}`, "utf16le");
    expect((await service.call("PUT", `${path}?file=plant.rules`, { body: saved })).json.unchanged).toBe(true);

    const form = new FormData();
    form.append("files", new Blob([saved]), "plant.rules");
    const encoded = new Response(form);
    const headers = { "content-type": encoded.headers.get("content-type") ?? "" };
    const body = new Uint8Array(await encoded.arrayBuffer());
    expect((await service.call("PUT", path, { body, headers })).json.unchanged).toBe(true);
  });

  test("the format and the partition can be chosen", async () => {
    const { path, base } = await service.newBase();
    const body = "r1: (a,1) & (b,1) -> (c,1)\nr2: (a,1) -> (d,1)\nr3: (e,1) -> (c,1)";
    await service.call("PUT", `${path}?format=horn&strategy=decision`, { body });
    expect((await base.listVersions()).versions[0]).toMatchObject({ format: "horn", strategy: "decision" });
    const groups: string[][] = [];
    for await (const page of pages((cursor) => base.partition({ limit: 1, cursor }))) {
      groups.push(...page.groups.map(({ rules }) => rules));
    }
    expect(groups.sort()).toEqual([["r1", "r3"], ["r2"]]);
    expect((await service.call("PUT", `${path}?strategy=best`, { body: PLANT })).json).toMatchObject({
      status: 400,
      code: "bad-option",
    });
  });

  test("a version tells how it was partitioned, in words that give the same version again", async () => {
    const { base } = await service.newBase();
    expect(await base.version(1)).not.toHaveProperty("partition");
    await base.publish(PLANT, { threshold: 0.25, criterion: "conclusions" });
    const { partition } = await base.version(2);
    expect(partition).toBe("mahc:0.25:conclusions");
    expect((await base.publish(PLANT, { strategy: partition })).unchanged).toBe(true);
  });

  test("publishers that race each get a version of their own, and one of them is active", async () => {
    const base = service.newTenant().base("plant");
    const sources = [1, 2, 3, 4].map((speed) => PLANT.replace("1000", String(speed)));
    const published = await Promise.all(sources.map((source) => base.publish(source)));
    expect(published.map(({ version }) => version).sort()).toEqual([1, 2, 3, 4]);
    for (const [index, { version }] of published.entries()) {
      expect((await base.version(version)).files[0]?.text).toBe(sources[index]);
    }
    const last = published.find(({ activation }) => activation === 4);
    expect((await base.describe()).version).toBe(last?.version);
  });

  test("of publishers that mean to replace the same version, one wins", async () => {
    const { base } = await service.newBase();
    const results = await Promise.allSettled(
      [1, 2, 3].map((speed) => base.publish(PLANT.replace("1000", String(speed)), { replacing: 1 })),
    );
    const outcomes = results.map((result) => (result.status === "fulfilled" ? "won" : result.reason.code));
    expect(outcomes.sort()).toEqual(["conflict", "conflict", "won"]);
  });

  test("a publish that fails at any call to the table leaves the old version active", async () => {
    const { base } = await service.newBase();
    const { table } = service.stack;
    const publication = { tenant: base.tenant, base: base.name, files: [{ text: SLOWER_PLANT }] };
    const judge = async () => (await base.ask({ goal: "fast", set: { rpm: 1500 } })).status;
    let failures = 0;
    for (; ; failures++) {
      let calls = 0;
      const send = (command: never) => (calls++ >= failures ? Promise.reject("down") : table.client.send(command));
      const failing = { ...table, client: { send } as unknown as DynamoDBClient };
      const outcome = await publishRules({ table: failing, limits: DEFAULT_LIMITS }, publication).catch(String);
      if (outcome !== "down") break;
      expect([(await base.describe()).version, await judge()]).toEqual([1, "proved"]);
    }
    expect(failures).toBeGreaterThan(6);
    expect(await judge()).toBe("refuted");
  });
});

describe("subjects under a new version", () => {
  test("an event after a publish is judged by it, and one after a rollback by the old rules", async () => {
    const { base } = await service.newBase();
    const nudge = async () => (await base.send({ subject: "press", set: { line: "a" } }, WAIT)).changes;
    await base.send({ subject: "press", set: { rpm: 1500 } }, WAIT);
    await base.publish(SLOWER_PLANT);
    expect(await nudge()).toMatchObject([{ added: [], removed: [FAST] }]);
    expect(await base.activate(1)).toMatchObject({ version: 1, activation: 3 });
    expect(await nudge()).toMatchObject([{ added: [FAST], removed: [] }]);
    expect((await base.publish(`${PLANT} `)).version).toBe(3);
  });

  test("only a stored version can be activated, and only over the expected one", async () => {
    const { base } = await service.newBase();
    await base.publish(SLOWER_PLANT);
    await expect(base.activate(3)).rejects.toMatchObject({ status: 404, code: "unknown-version" });
    await expect(base.activate(1, { replacing: 5 })).rejects.toMatchObject({ status: 409, code: "conflict" });
    expect((await base.describe()).version).toBe(2);
  });

  test("state is kept, and an action rule does not fire again", async () => {
    const rules = "input rpm: number rule page: if rpm > 1000 then emit page(speed = rpm)";
    const { base } = await service.newBase(rules);
    expect((await base.send({ subject: "press", set: { rpm: 1500 } }, WAIT)).changes?.[0]?.emitted).toHaveLength(1);
    await base.publish(`${rules} rule fast: if rpm > 1000 then fast`);
    expect((await base.send({ subject: "press" }, WAIT)).changes).toMatchObject([{ added: [FAST], emitted: [] }]);
  });

  test("an idle subject stays on its version until the base is reevaluated", async () => {
    const { base } = await service.newBase();
    await base.send({ subject: "press", set: { rpm: 1500, line: "a" } }, WAIT);
    await expect.poll(() => outputsOf(base, "a"), PATIENCE).toEqual(["busy"]);
    await base.publish(SLOWER_PLANT);
    expect(await base.subject("press")).toMatchObject({ version: 1, outputs: [FAST] });

    await base.reevaluate();
    await expect.poll(() => outputsOf(base, "a"), PATIENCE).toEqual([]);
    expect(await base.subject("press")).toMatchObject({ version: 2, outputs: [] });
    await expect
      .poll(async () => (await base.history("press")).history[0], PATIENCE)
      .toMatchObject({ version: 2, reason: { cause: "version" }, change: { removed: [FAST] } });
  });

  test("a dry run tells, page by page, what would change, and changes nothing", async () => {
    const { base, path } = await service.newBase();
    const speeds = { m1: 1500, m2: 2500, m3: 1800, m4: 10 };
    await base.send(
      Object.entries(speeds).map(([subject, rpm]) => ({ subject, set: { rpm, line: rpm === 1800 ? "z" : null } })),
      WAIT,
    );
    await expect.poll(() => outputsOf(base, "z"), PATIENCE).toEqual(["busy"]);
    const rules = `${SLOWER_PLANT} output idle rule idle: if rpm < 100 then idle`;
    const first = (await service.call("POST", `${path}/dry-run?limit=2`, { body: rules })).json;
    const second = await base.dryRun(rules, { cursor: first.cursor });
    expect([first.examined, second.examined, second.cursor]).toEqual([2, 3, undefined]);
    expect([...first.differences, ...second.differences]).toMatchObject([
      { subject: "m1", added: [], removed: [FAST], affects: [] },
      { subject: "m3", removed: [FAST], affects: ["z"] },
      { subject: "m4", added: [{ attribute: "idle", rule: "idle" }], removed: [] },
    ]);
    expect((await base.listVersions()).versions).toHaveLength(1);
    expect(await outputsOf(base, "m1")).toEqual(["fast"]);
  });
});

describe("deletion", () => {
  test("deleting a subject removes its history, and withdraws what it supported", async () => {
    const { base, path } = await service.newBase();
    await base.send({ subject: "press", set: { rpm: 1500, line: "a" } }, WAIT);
    await expect.poll(() => outputsOf(base, "a"), PATIENCE).toEqual(["busy"]);
    expect((await service.call("DELETE", `${path}/subjects/press`)).status).toBe(204);
    await expect(base.subject("press")).rejects.toMatchObject({ status: 404, code: "unknown-subject" });
    await expect(base.history("press")).rejects.toMatchObject({ code: "unknown-subject" });
    await expect.poll(() => outputsOf(base, "a"), PATIENCE).toEqual([]);
  });

  test("deleting a base removes its data, and the name starts clean", async () => {
    const { base, tenant, path } = await service.newBase();
    await base.send({ subject: "press", set: { rpm: 1500 } }, WAIT);
    const stored = async () => {
      const { Items = [] } = await service.stack.dynamodb.send(
        new ScanCommand({ TableName: service.stack.table.name }),
      );
      const kinds = Items.flatMap(({ pk }) => new RegExp(`^(\\w+)#${tenant.name}#plant#`).exec(pk?.S ?? "")?.[1] ?? []);
      return [...new Set(kinds)].sort();
    };
    await expect.poll(stored, PATIENCE).toEqual(["holds", "subject", "versions"]);

    expect((await service.call("DELETE", path)).status).toBe(204);
    expect(await stored()).toEqual([]);
    expect([(await tenant.listBases()).bases, (await tenant.quotas()).baseCount]).toEqual([[], 0]);
    await expect(base.send({ subject: "press" })).rejects.toMatchObject({ code: "unknown-base" });
    await expect(base.delete()).rejects.toMatchObject({ status: 404, code: "unknown-base" });

    expect((await base.publish(PLANT)).version).toBe(1);
    await base.send({ subject: "press", set: { line: "b" } }, WAIT);
    expect((await base.subject("press")).facts).toEqual([{ attribute: "line", value: "b" }]);
  });
});
