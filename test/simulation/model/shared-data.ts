/** What must hold of the outputs that follow from a base's parameter and table. */
import { clockTime } from "../world/trace.ts";
import { type DataState, type DeviceHistory, dueBy, type History, type Published, STALE_MS } from "./history.ts";
import { changesOf, factText, marksOf, nameIn, replay } from "./observed.ts";

export const DATA_OUTPUTS: string[] = ["seen_level", "seen_tag", "notify"];

/** A device reports a whole state of the data, none early or stale, never goes back, and acts once on each new tag. */
export function* followsData(history: History, device: DeviceHistory, count: (what: string) => void): Iterable<string> {
  if (history.rows === undefined) return;
  const { name, lagMs, inputs } = device;
  const states = history.dataStates;
  const texts = states.map((state) => textOf(state, name));
  const isCurrentAt = (index: number, time: number): boolean =>
    time <= (states[index + 1]?.answeredAt ?? Infinity) + STALE_MS;
  const reports: { publishedAt: number; seen: string }[] = [];
  let reached = 0;
  for (const [published, held] of replay(changesOf(history, name))) {
    const { publishedAt, change } = published;
    const seen = dataPartOf([...held]);
    reports.push({ publishedAt, seen });
    yield* notifiesOnce(published, count);
    if (held.size === 0) continue;
    const happenedAt = Date.parse(change.at) + lagMs;
    reached = states.findIndex(
      ({ askedAt }, index) =>
        index >= reached && texts[index] === seen && askedAt <= publishedAt && isCurrentAt(index, happenedAt),
    );
    if (reached < 0) return yield `after the change published at ${clockTime(publishedAt)} it cannot hold ${seen}`;
  }
  for (const { kind, time } of inputs) {
    const due = dueBy(history, time);
    const seen = reports.findLast(({ publishedAt }) => publishedAt <= due)?.seen;
    if (kind === "reading" && seen && !texts.some((text, index) => text === seen && isCurrentAt(index, time)))
      return yield `it still holds ${seen} after its reading at ${clockTime(time)}`;
  }
  const facts = history.facts.get(name);
  const atEnd = facts && dataPartOf(facts.map(factText));
  if (atEnd !== undefined && atEnd !== texts.at(-1)) yield `at the end it holds ${atEnd} in place of ${texts.at(-1)}`;
}

/** No change of the table was lost to another, to a fault or to a new version. */
export function* keepsRows({ rows, dataStates }: History): Iterable<string> {
  const [stored, expected] = [rows, dataStates.at(-1)?.tags].map((tags) => [...(tags ?? [])].sort().join(" "));
  if (stored !== expected) yield `the table has [${stored}] in place of [${expected}]`;
}

function* notifiesOnce(published: Published, count: (what: string) => void): Iterable<string> {
  const marks = marksOf(published).map(({ text }) => text);
  const gained = marks
    .filter((text) => text.startsWith("+seen_tag"))
    .map((text) => `notify(tag=${text.split("=")[1]})`);
  const notified = marks.filter((text) => nameIn(text) === "notify");
  if (String(gained) !== String(notified))
    yield `the change published at ${clockTime(published.publishedAt)} has [${notified}] in place of [${gained}]`;
  for (const text of marks) if (DATA_OUTPUTS.includes(nameIn(text))) count(`outputs: ${nameIn(text)}`);
}

function textOf({ level, tags }: DataState, device: string): string {
  return dataPartOf([`seen_level=${level}`, ...(tags.has(device) ? [`seen_tag=${tags.get(device)}`] : [])]);
}

function dataPartOf(facts: string[]): string {
  return facts
    .filter((text) => DATA_OUTPUTS.includes(nameIn(text)))
    .sort()
    .join(" ");
}
