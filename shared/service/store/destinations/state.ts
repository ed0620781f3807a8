/** How a destination has been answering, and where its retries stand. Several containers update it, field by field. */

import type { DynamoTable, Item } from "../table.ts";
import { FORMAT_NAME, FORMAT_VALUE, getStamped, type Update, updateIf } from "../tenancy/items.ts";
import { type DestinationId, destinationKey } from "./keys.ts";
import type { DeliveryError } from "./types.ts";

/** Times are epoch milliseconds. */
type Fields = {
  lastDeliveredAt?: number;
  lastError?: DeliveryError & { at: number };
  /** The first failed attempt since the last success. */
  failingSince?: number;
  /** It is slow or down, so only its retry worker calls it. Every new output is stored first. */
  limited?: true;
  /** Nothing is sent before then. Only `pause` sets it. */
  pausedUntil?: number;
  /** How many pauses there have been since the last success. */
  pauses?: number;
  /** The last subject that an unfinished pass over the waiting outputs has reached. */
  cursor?: string;
  /** A message that runs the retry worker at this time has been sent, and not yet been received. */
  nextRun?: number;
  /** The outputs that were last tried before then are due at once. */
  resetAt?: number;
  /** The outputs that failed up to then are to be sent again. */
  resendUpTo?: number;
  /** When to look again for outputs that have waited too long, and where that search stopped. */
  expiry?: { due: number; after?: string };
};

/** `runs` counts the runs of the retry worker. */
export type DestinationState = Fields & { delivered: number; runs: number };

/** `null` removes a field. A `failingSince` that is already stored stays. */
export type StateChange = { [Name in keyof Fields]?: Fields[Name] | null };

/** The counts are numbers, so that they can be added to. Each other field is JSON, under this prefix. */
const PREFIX: string = "f_";

export function stateOf(item: Item | undefined): DestinationState {
  const fields = Object.entries(item ?? {})
    .filter(([name]) => name.startsWith(PREFIX))
    .map(([name, { S = "" }]) => [name.slice(PREFIX.length), JSON.parse(S)]);
  return {
    ...Object.fromEntries(fields),
    delivered: Number(item?.delivered?.N ?? 0),
    runs: Number(item?.runs?.N ?? 0),
  };
}

export async function readState(table: DynamoTable, id: DestinationId): Promise<DestinationState> {
  return stateOf(await getStamped(table, destinationKey(id, "state")));
}

/** Gives the state as it is afterwards. */
export async function changeState(
  table: DynamoTable,
  id: DestinationId,
  change: StateChange,
  added: { delivered?: number; runs?: number } = {},
): Promise<DestinationState> {
  return stateOf(await updateIf(table, destinationKey(id, "state"), toUpdate(change, added)));
}

/** Pauses and limits the destination. A longer pause stays, since another container may have been asked for it. */
export async function pause(table: DynamoTable, id: DestinationId, until: number): Promise<void> {
  await updateIf(table, destinationKey(id, "state"), {
    ...toUpdate({ limited: true, pausedUntil: Math.ceil(until) }, {}),
    // These times all have 13 digits, so they compare as text.
    ConditionExpression: `attribute_not_exists(${PREFIX}pausedUntil) OR ${PREFIX}pausedUntil < :pausedUntil`,
  });
}

/** Makes the change only while a field or a count is still as it was seen. */
export async function changeStateIf(
  table: DynamoTable,
  id: DestinationId,
  change: StateChange,
  seen: { runs: number } | { resendUpTo: number },
): Promise<void> {
  const update = toUpdate(change, {});
  const isCount = "runs" in seen;
  await updateIf(table, destinationKey(id, "state"), {
    ...update,
    ConditionExpression: isCount ? "attribute_not_exists(runs) OR runs = :seen" : `${PREFIX}resendUpTo = :seen`,
    ExpressionAttributeValues: {
      ...update.ExpressionAttributeValues,
      ":seen": isCount ? { N: String(seen.runs) } : { S: JSON.stringify(seen.resendUpTo) },
    },
  });
}

function toUpdate(change: StateChange, added: Record<string, number>): Update {
  const values: Item = { ...FORMAT_VALUE };
  const clauses = { SET: ["#format = :format"], REMOVE: [] as string[], ADD: [] as string[] };
  for (const [name, value] of Object.entries(change)) {
    const attribute = PREFIX + name;
    if (value === null) clauses.REMOVE.push(attribute);
    if (value === null || value === undefined) continue;
    values[`:${name}`] = { S: JSON.stringify(value) };
    clauses.SET.push(
      `${attribute} = ${name === "failingSince" ? `if_not_exists(${attribute}, :${name})` : `:${name}`}`,
    );
  }
  for (const [name, amount] of Object.entries(added)) {
    values[`:${name}`] = { N: String(amount) };
    clauses.ADD.push(`${name} :${name}`);
  }
  const used = Object.entries(clauses).filter(([, parts]) => parts.length > 0);
  return {
    UpdateExpression: used.map(([verb, parts]) => `${verb} ${parts.join(", ")}`).join(" "),
    ExpressionAttributeNames: FORMAT_NAME,
    ExpressionAttributeValues: values,
  };
}
