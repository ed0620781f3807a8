/** Where a destination's items are. The deliver function is granted only these four kinds of partition. */
import { type BaseId, joinKey, type Key } from "../table.ts";

/** `destination` is the id of a `Subscription`. */
export type DestinationId = BaseId & { destination: string };

/** `parts` has the chunks of the outputs that are too large for an item. */
export type OutputsKind = "waiting" | "failed" | "parts";

/** It has the definition and the state of each of a base's destinations. */
export function destinationsPartition({ tenant, base, generation }: BaseId): string {
  return joinKey("destinations", tenant, base, generation);
}

export function destinationKey(id: DestinationId, item: "definition" | "state"): Key {
  return { pk: destinationsPartition(id), sk: `${id.destination}#${item}` };
}

export function outputsPartition({ tenant, base, generation, destination }: DestinationId, kind: OutputsKind): string {
  return joinKey(kind, tenant, base, generation, destination);
}
