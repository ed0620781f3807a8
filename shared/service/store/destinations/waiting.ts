/**
 * The outputs that wait for another attempt, sorted by subject and then in order. An item has a few outputs of one
 * subject. The worker for the subject's message group only appends items, and the destination's retry worker only
 * updates and deletes them, so the two need no lock.
 */
import { PutItemCommand } from "@aws-sdk/client-dynamodb";
import { groupBy } from "../../../core/group-by.ts";
import type { Output } from "../../queue/messages.ts";
import { subjectOfOutput } from "../../queue/output-subject.ts";
import { cutIntoRuns, jsonBytes } from "../../queue/sizes.ts";
import { queryPage, withPrefix } from "../items.ts";
import { type DynamoTable, digest, type Item, keyOf } from "../table.ts";
import { updateIf } from "../tenancy/items.ts";
import { checkOutputsFormat, toOutputsItem } from "./contents.ts";
import { type DestinationId, outputsPartition } from "./keys.ts";

/** The attempts at an item's first remaining output. `due` is the earliest time for the next. */
export type Tries = { tries: number; triedAt: number; due: number };

/**
 * `subject` is a hash of the name. `position` is that of the first remaining output, and rises through a subject's
 * outputs. `since` is when the last output of their batch was published, or when they were sent again.
 */
export type Waiting = Tries & { item: Item; subject: string; position: number; remaining: number; since: number };

/** `hasMore` means that the subject has items after these. */
export type SubjectBacklog = { subject: string; items: Waiting[]; hasMore: boolean };

export const UNTRIED: Tries = { tries: 0, triedAt: 0, due: 0 };

/** After a crash, what was sent of one item is sent again. */
const OUTPUTS_PER_ITEM: number = 25;
const BYTES_PER_ITEM: number = 16 * 1024;
/** Pages grow, because a pass over a dead destination ends after a few subjects. */
const FIRST_PAGE_ITEMS: number = 16;
const MOST_PAGE_ITEMS: number = 128;
/** Outputs that are sent again are older than any that wait, so they sort first. */
const RESENT: string = "0";
const APPENDED: string = "1";

export function subjectHash(output: Output): string {
  return digest(subjectOfOutput(output) ?? "");
}

export async function readEnd(
  table: DynamoTable,
  id: DestinationId,
  subject: string,
  end: "first" | "last",
): Promise<Waiting | undefined> {
  const query = withPrefix(outputsPartition(id, "waiting"), `${subject}#`);
  const [item] = await queryPage(table, { ...query, ScanIndexForward: end === "first", Limit: 1 });
  return item && toWaiting(item);
}

export function isResent({ item }: Waiting): boolean {
  return keyOf(item).sk.split("#")[1] === RESENT;
}

/** Whether any output waits. */
export async function hasWaiting(table: DynamoTable, id: DestinationId): Promise<boolean> {
  const query = { ...withPrefix(outputsPartition(id, "waiting")), ProjectionExpression: "sk", Limit: 1 };
  return (await queryPage(table, query)).length > 0;
}

/** A position after `last`, and after those of the subject's outputs that have already left the list. */
export function nextPosition(last: Waiting | undefined, now: number): number {
  return Math.max(Math.floor(now) * 1000, last === undefined ? 0 : last.position + last.remaining);
}

/** The items are written one after another, so that the retry worker never sees a later one without an earlier. */
export async function appendWaiting(
  table: DynamoTable,
  id: DestinationId,
  outputs: Output[],
  { position, since, first }: { position: number; since: number; first: Tries },
): Promise<void> {
  let next = position;
  for (const run of cutIntoRuns(outputs, jsonBytes, BYTES_PER_ITEM, OUTPUTS_PER_ITEM)) {
    await putWaiting(table, id, APPENDED, run, { position: next, since, ...(next === position ? first : UNTRIED) });
    next += run.length;
  }
}

export function putResent(
  table: DynamoTable,
  id: DestinationId,
  output: Output,
  place: { position: number; since: number },
): Promise<void> {
  return putWaiting(table, id, RESENT, [output], { ...place, ...UNTRIED });
}

/** Notes that only the last `remaining` outputs of the item still wait. */
export async function updateWaiting(
  table: DynamoTable,
  waiting: Waiting,
  remaining: number,
  tries: Tries,
): Promise<void> {
  const numbers = { remaining, ...numbersOf({ ...waiting, ...tries }, waiting.remaining - remaining) };
  await updateIf(table, keyOf(waiting.item), {
    UpdateExpression: `SET ${Object.keys(numbers).map((name) => `${name} = :${name}`)}`,
    ConditionExpression: "attribute_exists(pk)",
    ExpressionAttributeValues: toAttributes(numbers, ":"),
  });
}

/** Each subject after `after` that has waiting outputs, with up to a page of its items. */
export async function* readBacklogs(
  table: DynamoTable,
  id: DestinationId,
  after: string = "",
): AsyncGenerator<SubjectBacklog> {
  for (let last = after, size = FIRST_PAGE_ITEMS, isFull = true; isFull; size = Math.min(MOST_PAGE_ITEMS, 2 * size)) {
    const page = await queryPage(table, {
      ConsistentRead: true,
      KeyConditionExpression: "pk = :pk AND sk > :after",
      // "$" is the character after "#", so this is past every item of that subject.
      ExpressionAttributeValues: { ":pk": { S: outputsPartition(id, "waiting") }, ":after": { S: `${last}$` } },
      Limit: size,
    });
    isFull = page.length === size;
    const subjects = [...groupBy(page.map(toWaiting), ({ subject }) => subject)];
    const hasMore = isFull && subjects.length === 1;
    // The last subject of a full page may be cut short, so it starts the next page.
    for (const [subject, items] of isFull && !hasMore ? subjects.slice(0, -1) : subjects) {
      last = subject;
      yield { subject, items, hasMore };
    }
  }
}

async function putWaiting(
  table: DynamoTable,
  id: DestinationId,
  rank: string,
  outputs: Output[],
  fields: Tries & { position: number; since: number },
): Promise<void> {
  const sk = [subjectHash(outputs[0] as Output), rank, String(fields.position).padStart(17, "0")].join("#");
  const item = await toOutputsItem(table, { pk: outputsPartition(id, "waiting"), sk }, outputs);
  await table.client.send(
    new PutItemCommand({ TableName: table.name, Item: { ...item, ...toAttributes(numbersOf(fields, 0), "") } }),
  );
}

/** These names are none of DynamoDB's reserved words. `due` would also put the item in the index of wake-ups. */
function numbersOf(fields: Tries & { position: number; since: number }, done: number): Record<string, number> {
  const { position, since, tries, triedAt, due } = fields;
  return { place: position + done, since, tries, triedAt, retryAt: due };
}

function toAttributes(numbers: Record<string, number>, prefix: string): Item {
  return Object.fromEntries(Object.entries(numbers).map(([name, value]) => [prefix + name, { N: String(value) }]));
}

function toWaiting(item: Item): Waiting {
  checkOutputsFormat(item);
  const number = (name: string): number => Number(item[name]?.N);
  return {
    item,
    subject: keyOf(item).sk.split("#", 1)[0] ?? "",
    position: number("place"),
    remaining: number("remaining"),
    since: number("since"),
    tries: number("tries"),
    triedAt: number("triedAt"),
    due: number("retryAt"),
  };
}
