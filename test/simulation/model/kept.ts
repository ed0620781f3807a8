/** What must hold of the events that subjects keep. */
import { clockTime } from "../world/trace.ts";
import type { DeviceHistory, Kept, Reading } from "./history.ts";

/** A device keeps its readings since it was last deleted: each once, in order, and all of those that are recent enough. */
export function* keepsReadings({ from, events }: Kept, { name, inputs }: DeviceHistory): Iterable<string> {
  const sent = inputs.slice(inputs.findLastIndex(({ kind }) => kind === "deletion") + 1) as Reading[];
  const kept = (events.get(name) ?? []).flatMap(({ event }) =>
    (event?.assert ?? []).flatMap((fact) => ("fact" in fact && fact.fact === "reading" ? [fact.slots.number] : [])),
  );
  let matched = 0;
  for (const { number, time } of sent) {
    if (kept[matched] === number) matched++;
    else if (time >= from) return yield `its kept events lack reading ${number} of ${clockTime(time)}`;
  }
  if (matched < kept.length) yield `its kept events have reading ${kept[matched]}, which is repeated or was deleted`;
}

/** A guard keeps one ping for each reading. */
export function* keepsPings({ from, events }: Kept, { name, guard, inputs }: DeviceHistory): Iterable<string> {
  if (guard === undefined) return;
  const sent = inputs.filter(({ kind }) => kind === "reading");
  const least = sent.filter(({ time }) => time >= from).length;
  const kept = (events.get(guard) ?? []).filter((each) => each.from === name).length;
  if (kept < least || kept > sent.length) yield `its guard keeps ${kept} of its pings, not ${least} to ${sent.length}`;
}
