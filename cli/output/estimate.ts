/** Prints an estimate for a person. */
import type { Estimate } from "../../infra/cost/estimate/estimate.ts";
import type { Monthly } from "../../infra/cost/estimate/monthly.ts";
import { describeDuration } from "../../shared/core/duration.ts";
import { counted } from "../../shared/core/phrases.ts";
import type { SampleCounts } from "../records/sample.ts";
import type { Terminal } from "./terminal.ts";

const LATER_QUOTAS: number = 3;

export function printEstimate(estimate: Estimate, sample: SampleCounts, terminal: Terminal): void {
  terminal.print(`A month at ${figure(estimate.eventsPerSecond)} events a second, in dollars`, "bold");
  printCosts(estimate, terminal);
  terminal.print("\nWarm: a container has each subject in memory. Cold: it reads the subject for each message.");
  terminal.print("Lambda gives a subject to any container, so expect a busy stack to be near cold.");
  printQuotas(estimate, terminal);
  terminal.print("\nAssumptions", "bold");
  for (const line of assumptionsOf(estimate)) terminal.print(`  ${line}`);
  const { events, subjects, spanMs, outputs, wakeUps } = estimate.measured;
  terminal.print("\nSample", "bold");
  terminal.print(
    `  read: ${counted(sample.records, "record")}; ${whole(sample.rejected)} rejected and left out, ` +
      `${whole(sample.unfed)} that fed no input, ${counted(sample.duplicates, "duplicate")}`,
  );
  terminal.print(
    `  measured: ${counted(events, "event")} to ${counted(subjects, "subject")} over ${describeDuration(spanMs)}, ` +
      `with ${counted(outputs, "output")} and ${counted(wakeUps, "wake-up")}`,
  );
}

function printCosts({ monthly, perEvent: { warm, cold }, assumptions }: Estimate, terminal: Terminal): void {
  const each = (measure: keyof typeof warm, unit: string): string => {
    const [low, high] = [figure(warm[measure]), figure(cold[measure])];
    return `${low === high ? low : `${low} or ${high}`} ${unit} for an event`;
  };
  const rows: [keyof Monthly, string, string][] = [
    ["sqs", "SQS", each("sqsRequests", "requests")],
    ["writes", "DynamoDB writes", each("writeUnits", "units")],
    ["reads", "DynamoDB reads", each("readUnits", "units")],
    ["subjectStorage", "stored subjects", counted(assumptions.subjects, "subject")],
    ["logStorage", "stored log", `kept for ${counted(assumptions.eventDays, "day")}`],
    ["historyStorage", "stored history", `kept for ${counted(assumptions.historyDays, "day")}`],
    ["lambda", "Lambda", each("ms", "ms")],
    ["http", "HTTP API", "a request for each message"],
    ["idle", "idle stack", "dashboard, alarms, polls and the sweep"],
    ["total", "total", ""],
  ];
  const width = dollars(Math.max(monthly.warm.total, monthly.cold.total)).length + 3;
  const line = (name: string, first: string, second: string, remark: string): string =>
    `  ${name.padEnd(15)}${first.padStart(width)}${second.padStart(width)}   ${remark}`.trimEnd();
  terminal.print(line("", "warm", "cold", ""), "dim");
  for (const [part, name, remark] of rows) {
    if (part === "http" && !assumptions.http) continue;
    const text = line(name, dollars(monthly.warm[part]), dollars(monthly.cold[part]), remark);
    terminal.print(text, part === "total" ? "bold" : undefined);
  }
}

function printQuotas({ quotas, eventsPerSecond }: Estimate, terminal: Terminal): void {
  terminal.print("\nThe first quotas, on cold containers, as the same subjects send more", "bold");
  for (const [index, quota] of quotas.entries()) {
    const isPassed = quota.eventsPerSecond <= eventsPerSecond;
    if (index > LATER_QUOTAS && !isPassed) return;
    const notes = `${quota.canBeRaised ? "can" : "cannot"} be raised${isPassed ? "; your rate is past it" : ""}`;
    const text = `  at about ${figure(quota.eventsPerSecond, 2)} events a second: ${quota.description} (${notes})`;
    terminal.print(text, isPassed ? "red" : undefined);
  }
}

function assumptionsOf({ assumptions, eventsPerSecond }: Estimate): string[] {
  const { subjects, subjectsKeepComing, stretch, eventsPerMessage, messagesPerBatch, http, roundTripMs } = assumptions;
  const interval = describeDuration(Math.round((1000 * subjects) / eventsPerSecond));
  const fleet = subjectsKeepComing
    ? `${counted(subjects, "subject")} stored, and new ones keep coming`
    : `${counted(subjects, "subject")}, each with an event every ${interval} on average`;
  const pace =
    stretch === 1
      ? "at the sample's pace"
      : stretch === null
        ? "evenly spaced"
        : `with the sample's pauses multiplied by ${figure(stretch)}`;
  return [
    `${fleet}, ${pace} (--subjects)`,
    `${counted(Number(eventsPerMessage.toFixed(1)), "event")} to a message (--events-per-message), and ${counted(messagesPerBatch, "message")} to an invocation (--messages-per-batch)`,
    http ? "messages come through the HTTP API" : "messages go straight to the facts queue (--http)",
    `Lambda's time is this machine's CPU time, and ${roundTripMs} ms for each call that waits for another`,
    "list prices of us-east-1 for 30 days, with no free tier; storage includes point-in-time recovery",
    "left out: intake queues, starting containers, reading the outputs, CloudWatch's logs and metrics, data transfer",
    "also left out: delivery to destinations, which docs/cost.md prices for each output",
  ];
}

function dollars(value: number): string {
  return value.toLocaleString("en-US", { minimumFractionDigits: 2, maximumFractionDigits: 2 });
}

function whole(value: number): string {
  return value.toLocaleString("en-US");
}

function figure(value: number, digits: number = 3): string {
  return value.toLocaleString("en-US", { maximumSignificantDigits: digits });
}
