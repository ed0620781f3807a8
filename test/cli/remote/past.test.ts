import { beforeAll, expect, test } from "vitest";
import { PLANT, SLOWER_PLANT, useService } from "../../service/api/service.ts";
import { jsonLines, ponens, scratch } from "../ponens.ts";

const service = useService();
let made: Awaited<ReturnType<typeof service.newBase>>;

function run(...args: string[]) {
  const { url, apiKey } = service.stack;
  return ponens(args, { env: { PONENS_URL: url, PONENS_API_KEY: apiKey, PONENS_TENANT: made.tenant.name } });
}

beforeAll(async () => {
  made = await service.newBase();
  const at = (minute: number) => `2015-02-02T10:0${minute}:00Z`;
  const events = [1500, 10, 2500].map((rpm, minute) => ({ subject: "press", at: at(minute), set: { rpm } }));
  await made.base.send([...events, { subject: "press", at: at(1), set: { note: "\u001b[2J" } }], { wait: true });
});

test("events prints one event a line, and says when there is none", async () => {
  expect((await run("events", "--subject", "press", "--since", "2015-02-02T11:01+01:00")).stdout).toBe(
    `2015-02-02T10:01:00.000Z  {"at":1422871260000,"set":{"rpm":10}}
2015-02-02T10:02:00.000Z  {"at":1422871320000,"set":{"rpm":2500}}
2015-02-02T10:02:00.000Z  (late)  {"at":1422871260000,"set":{"note":"\\u001b[2J"}}
`,
  );
  expect(jsonLines((await run("events", "--subject", "press", "--count", "1", "--json")).stdout)).toMatchObject([
    { subject: "press", event: { set: { rpm: 1500 } } },
  ]);
  expect(await run("events", "--subject", "press", "--since", "2020-01-01")).toMatchObject({
    stdout: "",
    stderr: "press has no kept events in that time.\n",
  });
  const { json } = await service.call("GET", `${made.path}/subjects/press/events?until=2015-02-02T11:00:00+01:00`);
  expect(json.events).toHaveLength(1);
});

test("ask --at says which version answered, or which time can be asked", async () => {
  const ask = (at: string) => run("ask", "--subject", "press", "--goal", "fast", "--at", at);
  expect(await ask("2015-02-02T10:00:30Z")).toMatchObject({
    stdout: expect.stringContaining("rpm = 1500"),
    stderr: "As of 2015-02-02T10:00:30.000Z, by version 1.\n",
  });
  expect(await ask("1d")).toMatchObject({
    code: 1,
    stderr: expect.stringContaining("asked is 2015-02-02T10:00:00.000Z"),
  });
  expect(await run("ask", "--goal", "fast", "--at", "1m")).toMatchObject({ code: 2 });
});

test("deploy --backtest prints the differences and the totals, and publishes nothing", async () => {
  const path = scratch({ "plant.rules": SLOWER_PLANT });
  const backtest = (since: string, ...more: string[]) =>
    run("deploy", path("plant.rules"), "--backtest", since, ...more);
  expect(await backtest("7d")).toEqual({
    code: 0,
    stdout: `press
  fast: 2 -> 1
  2015-02-02T10:00:00.000Z  fast, not with these rules
added or emitted  before  after
fast              2       1
${made.tenant.name}/plant: of 1 subject with 4 events, 1 would have differed. Nothing was stored.
`,
    stderr: "",
  });
  expect((await backtest("2020-01-01")).stderr).toContain("no event was replayed");
  expect((await backtest("a week")).stderr).toContain('"a week" is not a time');
  expect(await backtest("7d", "--reevaluate")).toMatchObject({ code: 2 });
  expect((await made.base.describe()).version).toBe(1);
  const { json } = await service.call("POST", `${made.path}/backtest?since=7d`, { body: PLANT });
  expect(json).toMatchObject({ totals: [{ name: "fast", before: 2, after: 2 }], differences: [] });
});

test("ask for an event that was emitted earlier gives the --at that proves it", async () => {
  const path = scratch({ "door.rules": "input open: boolean\nrule call: if open then emit page()" });
  await run("deploy", path("door.rules"));
  const door = made.tenant.base("door");
  const ask = (...more: string[]) => run("ask", "--base", "door", "--subject", "d", "--goal", "page", ...more);
  await door.send([{ subject: "d", at: "2015-02-02T10:00:00Z", set: { open: false } }], { wait: true });
  expect((await ask()).stderr).toBe("");
  const events = [1, 2].map((minute) => ({ subject: "d", at: `2015-02-02T10:0${minute}:00Z`, set: { open: true } }));
  await door.send(events, { wait: true });
  expect((await ask()).stderr).toBe("To see the reason for the last emit, ask with --at 2015-02-02T10:01:00.000Z\n");
  expect((await ask("--at", "2015-02-02T10:01:00.000Z")).stdout).toContain("emitted by rule call");
  expect((await ask("--json")).stderr).toBe("");
});
