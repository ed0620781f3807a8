/** What a stack with no events costs in a month, from the resources in its template. */
import { join } from "node:path";
import { RULES_MIB } from "../../../shared/service/config.ts";
import { DUE_SHARDS } from "../../../shared/service/store/table.ts";
import { createApp, emptyHandlers } from "../../infra/cdk/app.ts";
import { readTemplate } from "../../infra/cdk/template.ts";
import { PRICES } from "./meter.ts";

const MONTH_SECONDS = 30 * 86_400;
/** Lambda keeps five long polls of 20 s open on each queue. */
const POLLS = (5 * MONTH_SECONDS) / 20;
/** The sweep runs each minute. It reads each shard of an index, at half a unit, and is taken to need 100 ms. */
const sweep = (mib: number) =>
  PRICES.invocations + (DUE_SHARDS / 2) * PRICES.reads + (100 * PRICES.ms * mib) / RULES_MIB;

/** Each part's count, and its dollars a month in us-east-1, with no free tier. */
export function idleCost(folder: string): { total: number; parts: Record<string, [number, number]> } {
  const { app } = createApp(join(folder, "out"), { handlers: emptyHandlers(join(folder, "handlers")) });
  const { all } = readTemplate(app.synth().directory, "");
  const priced = ({ length }: unknown[], each: number): [number, number] => [length, length * each];
  // An alarm on a formula is billed for each metric in it.
  const alarmMetrics = all("AWS::CloudWatch::Alarm").flatMap(
    (alarm) => alarm.Metrics?.filter(({ MetricStat }: { MetricStat?: object }) => MetricStat) ?? [alarm],
  );
  const timers = all("AWS::Lambda::Function").find(({ Description }) => Description === "Ponens timers");
  const parts = {
    dashboards: priced(all("AWS::CloudWatch::Dashboard"), 3),
    "metrics with alarms": priced(alarmMetrics, 0.1),
    "polled queues": priced(all("AWS::Lambda::EventSourceMapping"), POLLS * PRICES.sqs),
    secrets: priced(all("AWS::SecretsManager::Secret"), 0.4),
    sweeps: priced(all("AWS::Events::Rule"), (MONTH_SECONDS / 60) * sweep(timers.MemorySize)),
  };
  return { total: Object.values(parts).reduce((sum, [, dollars]) => sum + dollars, 0), parts };
}

export function measureIdleCost(folder: string): void {
  const { total, parts } = idleCost(folder);
  console.log(`an idle stack: $${total.toFixed(2)} a month`);
  for (const [name, [count, dollars]] of Object.entries(parts))
    console.log(`  ${name}: ${count}, $${dollars.toFixed(2)}`);
}
