/** Lambda's share rests on processor time, so only what is counted is compared with the manual. */
import { readFileSync } from "node:fs";
import { expect, test, vi } from "vitest";
import { FORWARDER_GIB, IDLE, IDLE_DOLLARS } from "../../../infra/cost/model.ts";
import { RULES_MIB } from "../../../shared/service/config.ts";
import { scratch } from "../../cli/ponens.ts";
import { createApp, emptyHandlers } from "../../infra/cdk/app.ts";
import { readTemplate } from "../../infra/cdk/template.ts";
import { DELIVERY_HEADINGS, deliveryRow } from "./delivery-cost.ts";
import { EVENTS_HEADINGS, eventsRow } from "./events-cost.ts";
import { extrasTable } from "./extras-cost.ts";
import { idleTable } from "./idle-cost.ts";
import { statedTable } from "./metered.ts";

const readme = readFileSync("README.md", "utf8").replaceAll("\n", " ");

function expectNear(stated: string | undefined, measured: string, what: string, tolerance = 0.05) {
  const [a, b] = [stated, measured].map((cell) => Number(cell?.replace("$", "")));
  const advice = `${what} is stated as ${stated} and measures ${measured}; see the end of docs/cost.md`;
  expect(Math.abs(a / b - 1), advice).toBeLessThan(tolerance);
}

test.each([
  [1, /million events to small subjects cost about (\$[\d.]+\d)/],
  [100, /(\$[\d.]+\d) at 100 to a message/],
])("the README and the manual give the cost of events at %i to a message", async (perMessage, inReadme) => {
  const row = await eventsRow({ perMessage, isBusy: true, outputEvery: 100 });
  const stated =
    statedTable(EVENTS_HEADINGS).find((each) => String(each.slice(0, 4)) === String(row.slice(0, 4))) ?? [];
  for (const column of [4, 5]) expectNear(stated[column], row[column], EVENTS_HEADINGS[column]);
  expectNear(inReadme.exec(readme)?.[1], stated[7], "the README's total", 0.1);
});

test("the manual gives the cost of intake, deadlines, notices and facts between subjects", async () => {
  const [headings, ...rows] = await extrasTable();
  const stated = statedTable(headings).slice(1);
  for (const [n, row] of rows.entries()) expectNear(stated[n]?.at(-1), row.at(-1) ?? "", row[0]);
});

test.each([false, true])("the manual gives the cost of delivering an output (it waits: %s)", async (waits) => {
  const row = await deliveryRow({ waits, perMessage: 1, batchSize: 1 });
  const stated =
    statedTable(DELIVERY_HEADINGS).find((each) => String(each.slice(0, 3)) === String(row.slice(0, 3))) ?? [];
  for (const column of [3, 4]) expectNear(stated[column], row[column], DELIVERY_HEADINGS[column]);
});

test("the model has the template's idle resources and memory, and the README and the manual give their cost", () => {
  vi.stubEnv("CDK_VALIDATION", "false");
  const path = scratch({});
  const { app } = createApp(path("out"), { handlers: emptyHandlers(path("handlers")) });
  const { all } = readTemplate(app.synth().directory, "");
  // An alarm on a formula is billed for each metric in it.
  const alarmMetrics = all("AWS::CloudWatch::Alarm").flatMap(
    (alarm) => alarm.Metrics?.filter(({ MetricStat }: { MetricStat?: object }) => MetricStat) ?? [alarm],
  );
  expect(IDLE).toMatchObject({
    dashboards: { count: all("AWS::CloudWatch::Dashboard").length },
    alarmMetrics: { count: alarmMetrics.length },
    polledQueues: { count: all("AWS::Lambda::EventSourceMapping").length },
    secrets: { count: all("AWS::SecretsManager::Secret").length },
    sweeps: { count: all("AWS::Events::Rule").length },
  });
  const memoryOf = (name: string) =>
    all("AWS::Lambda::Function").find(({ Description }) => Description === `Ponens ${name}`).MemorySize;
  const forwarder = 1024 * FORWARDER_GIB;
  expect(["infer", "api", "timers", "intake"].map(memoryOf)).toEqual([RULES_MIB, RULES_MIB, forwarder, forwarder]);
  expect(statedTable(idleTable()[0])).toEqual(idleTable());
  expectNear(/idle stack costs about (\$\d+)/.exec(readme)?.[1], String(IDLE_DOLLARS), "an idle stack", 0.1);
});
