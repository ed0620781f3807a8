/** What a stack with no events costs in a month. */
import { IDLE, IDLE_DOLLARS } from "../../../infra/cost/model.ts";

const NAMES: Record<keyof typeof IDLE, string> = {
  dashboards: "dashboards",
  alarmMetrics: "metrics with alarms",
  polledQueues: "queues, with Lambda's five long polls on each",
  secrets: "secrets",
  sweeps: "schedules of the sweep",
};

export function idleTable(): string[][] {
  const parts = Object.entries(NAMES).map(([part, name]) => {
    const { count, dollars } = IDLE[part as keyof typeof IDLE];
    return [name, String(count), `$${(count * dollars).toFixed(2)}`];
  });
  return [["an idle stack has", "count", "a month"], ...parts, ["in all", "", `$${IDLE_DOLLARS.toFixed(2)}`]];
}
