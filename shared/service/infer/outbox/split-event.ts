/** Splits an event for another subject into pieces that fit in SQS messages. */
import type { DerivedFact, Event, Fact, Support } from "../../../engine/types.ts";
import { PACK_BYTES } from "../../queue/enqueue.ts";
import { ITEM_BYTES } from "../../queue/outputs.ts";
import { cutIntoRuns, jsonBytes } from "../../queue/sizes.ts";

/** `omitted` counts the facts that are too large for any message. */
export function splitEvent(event: Event): { pieces: Event[]; omitted: number } {
  if (jsonBytes(event) <= ITEM_BYTES) return { pieces: [event], omitted: 0 };
  const { at, support, assert = [] }: Event = event;
  const none: Support = { from: "", ...support, add: [], withdraw: [] };
  let omitted: number = 0;
  const runsOf = <Item>(items: Item[] = []): Item[][] => {
    const fitting: Item[] = items.filter((item: Item): boolean => jsonBytes(item) <= ITEM_BYTES);
    omitted += items.length - fitting.length;
    return cutIntoRuns(fitting, jsonBytes, PACK_BYTES, Infinity);
  };
  const pieces: Event[] = [
    ...runsOf(support?.withdraw).map((withdraw: Fact[]): Event => ({ at, support: { ...none, withdraw } })),
    ...runsOf(support?.add).map((add: DerivedFact[]): Event => ({ at, support: { ...none, add } })),
    ...runsOf(assert).map((facts: Fact[]): Event => ({ at, assert: facts })),
  ];
  return { pieces, omitted };
}
