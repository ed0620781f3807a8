/** Which outputs a destination must get, and which it may get while its filter is changing. */
import type { Fact } from "../../../shared/engine/types.ts";
import type { Output } from "../../../shared/service/queue/messages.ts";
import { SECOND } from "../world/world.ts";
import type { DestinationHistory, History } from "./history.ts";

/**
 * `place` is its place on the outputs queue, and `publishedAt` is when it reached either of its queues. `isEarly` means
 * that it is owed only because its event came over HTTP.
 */
export type Wanted = {
  id: string;
  subject: string;
  place: number;
  publishedAt: number;
  isOwed: boolean;
  isEarly: boolean;
};

/** How long a container may go on using a filter that has been replaced. */
const STALE_FILTER_MS: number = 5 * SECOND;

/** By id, in the order of the outputs queue. */
export function wantedOutputs(history: History, { settings, deletion }: DestinationHistory): Map<string, Wanted> {
  const all = new Map<string, Wanted>();
  const none = { on: [], answeredAt: 0 };
  const filters = [{ ...none, askedAt: 0 }, ...settings, ...(deletion ? [{ ...none, ...deletion }] : [])];
  for (const [place, published] of history.outputs.entries()) {
    const { output } = published;
    const publishedAt = Math.min(published.publishedAt, history.queuedAt.get(output.id) ?? Infinity);
    const subject = (output.type === "change" ? output.change.subject : output.subject) ?? "";
    const { time, isByHttp } = causeOf(history, subject, output);
    const verdictsSince = (since: number): boolean[] =>
      filters
        .filter(({ askedAt }, index) => askedAt <= publishedAt && (filters[index + 1]?.answeredAt ?? Infinity) > since)
        .map(({ on }) => matches(on, output));
    const lenient = verdictsSince(time - STALE_FILTER_MS);
    const verdicts = isByHttp ? verdictsSince(time) : lenient;
    if (!verdicts.includes(true)) continue;
    const isOwed = !verdicts.includes(false);
    all.set(output.id, {
      id: output.id,
      subject,
      place,
      publishedAt,
      isOwed,
      isEarly: isOwed && lenient.includes(false),
    });
  }
  return all;
}

/** The output was made no earlier than `time`. */
function causeOf({ sent, devices }: History, subject: string, output: Output): { time: number; isByHttp: boolean } {
  const event = output.type === "change" ? output.change : (output.event as { id?: string } | null);
  const known = sent.get(`${subject} ${event?.id}`);
  if (known !== undefined || output.type !== "change") return known ?? { time: 0, isByHttp: false };
  const lagMs = devices.find(({ name }) => name === subject)?.lagMs ?? 0;
  return { time: Date.parse(output.change.at) + lagMs, isByHttp: false };
}

function matches(on: string[] = ["*"], output: Output): boolean {
  if (output.type === "rejected") return on.includes("rejected");
  const { added, removed, emitted } = output.change;
  const nameOf = (fact: Fact): string => ("attribute" in fact ? fact.attribute : fact.fact);
  const entries = [
    ...added.map(nameOf).flatMap((name) => [name, `+${name}`]),
    ...removed.map(nameOf).flatMap((name) => [name, `-${name}`]),
    ...emitted.map(({ name }) => name),
  ];
  return on.some((entry) => entry === "*" || entries.includes(entry));
}
