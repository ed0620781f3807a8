/** Prints destinations for people. */
import type { DestinationInfo, Failures, TestResult } from "../../../client/destinations.ts";
import { isRecord } from "../../../shared/core/json.ts";
import { describeSubject } from "../../../shared/simulate/describe.ts";
import type { JsonFlag } from "../../flags/flags.ts";
import type { Terminal } from "../../output/terminal.ts";
import { reportWarning } from "../../records/input.ts";
import { printTable } from "../table.ts";

/** A URL such as Slack's is a secret, so only `show` prints more than its origin. */
export function withoutPath<Described extends DestinationInfo>(destination: Described): Described {
  return { ...destination, url: destination.url && new URL(destination.url).origin };
}

export function printDestinations(terminal: Terminal, destinations: DestinationInfo[]): void {
  const rows = destinations.map((each) => [
    each.name,
    each.status,
    String(each.delivered),
    describeCount(each.waiting, each),
    describeCount(each.failed, each),
    describeFilter(each),
    each.url ?? each.type,
  ]);
  printTable(terminal, ["name", "status", "delivered", "waiting", "failed", "on", "to"], rows);
}

export function printDestination(terminal: Terminal, destination: DestinationInfo): void {
  const { body, delivered, waiting, failed, lastError } = destination;
  const lines = {
    type: destination.type,
    url: destination.url,
    on: describeFilter(destination),
    headers: destination.headers?.join(", "),
    body: JSON.stringify(body),
    escape: destination.escape,
    status: destination.status,
    outputs: `${delivered} delivered, ${describeCount(waiting, destination)} waiting, ${describeCount(failed, destination)} failed`,
    "last delivered": destination.lastDeliveredAt ?? "never",
    "last error": lastError && `${lastError.at}: ${lastError.message}`,
    "paused until": destination.pausedUntil,
  };
  const rows = Object.entries(lines).flatMap(([label, text]) => (text ? [[label, text]] : []));
  printTable(terminal, ["destination", destination.name], rows);
}

export function printFailures(terminal: Terminal, failures: Failures["failures"]): void {
  const rows = failures.map(({ at, tries, error, output }) => [at, String(tries), subjectOf(output), error.message]);
  printTable(terminal, ["failed at", "tries", "subject", "error"], rows);
}

export function printTest(
  terminal: Terminal,
  name: string,
  { delivered, queued, status, error, ms }: TestResult,
): void {
  if (queued) terminal.print(`The test is queued; \`ponens destinations show ${name}\` will tell how it went`);
  else if (delivered) terminal.print(`The test was delivered: the receiver answered ${status} in ${ms} ms`, "green");
  else terminal.print(`The test was not delivered: ${error?.message.replace(/\s+/g, " ")}`, "red");
}

export function warnOfMisfits(destinations: DestinationInfo[], flags: JsonFlag, terminal: Terminal): void {
  for (const { name, warnings = [] } of destinations) {
    for (const warning of warnings)
      reportWarning({ code: "destination-misfit", message: `destination ${name}: ${warning}` }, flags, terminal);
  }
}

function describeFilter({ on }: DestinationInfo): string {
  return on?.join(", ") ?? "every change";
}

function describeCount(count: number, { truncated }: DestinationInfo): string {
  return truncated && count > 0 ? `${count}+` : String(count);
}

/** A rejected message may have no subject. */
function subjectOf(output: unknown): string {
  const holder = isRecord(output) && isRecord(output.change) ? output.change : output;
  return isRecord(holder) && typeof holder.subject === "string" ? describeSubject(holder.subject) : "";
}
