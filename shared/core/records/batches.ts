/** Splits a batch into its records, and finds a record's subject, time and id. */

import { EventError, LimitError, PonensError } from "../errors.ts";
import { isRecord, showJson } from "../json.ts";
import { type Found, type PathFollower, placeOf } from "./follow.ts";
import { EACH, type Path, parsePath, type Step } from "./path.ts";

type Fields = Record<string, unknown>;

/** One record of a batch. `fields` are its `own` and, where it lacks them, those of the objects around it. */
export type Element = { fields: Fields; own: Fields; batch: Fields; index: number; place: string };

/** `inherited` has the fields of the objects on the way, and `size` is about how many bytes they take. */
type Reached = Found & { inherited: Fields; size: number };

/** Each element gets a copy of the fields around it, so without a bound a small batch could fill any memory. */
const MAX_INHERITED_BYTES: number = 64 * 1024 * 1024;

/** Throws a `PonensError` for a bad path. */
export function parseEach(text: string): Path {
  const path = parsePath(text);
  if (path.problem === undefined || !/[[\]]|\.\./.test(text)) return path;
  throw new PonensError("bad-option", `each: ${showJson(text)} is not a path: ${path.problem.message}`);
}

/** A path with no `[*]` that ends at an array means its elements too. Throws a `PonensError` that names the place. */
export function* splitBatch(batch: Fields, each: Path, follower: PathFollower): Generator<Element> {
  const literal = each.literals.find(([first = ""]) => Object.hasOwn(batch, first));
  const steps = literal ?? each.steps;
  const reached: Reached[] = [];
  if (!descend({ value: batch, place: "$", inherited: {}, size: 0 }, steps, follower, reached, !steps.includes(EACH)))
    throw new EventError(each.text, "the record has no such array");
  if (reached.reduce((sum, { size }) => sum + size, 0) > MAX_INHERITED_BYTES) {
    const problem = "the fields around the elements take more than 64 MiB once each element has a copy";
    throw new LimitError("batchBytes", `${each.text}: ${problem} (limit "batchBytes"); send smaller batches`);
  }
  const stray = reached.find(({ value }) => !isRecord(follower.open(value)));
  if (stray !== undefined)
    throw new EventError(shortened(stray.place), `expected an object, got ${showJson(stray.value)}`);
  for (const [index, { value, place, inherited }] of reached.entries()) {
    const own = follower.open(value) as Fields;
    yield { fields: { ...inherited, ...own }, own, batch, index, place: shortened(place) };
  }
}

/** False if the steps lead nowhere. `spreads` says that an array at the end stands for its elements. */
function descend(
  start: Reached,
  steps: readonly Step[],
  follower: PathFollower,
  reached: Reached[],
  spreads: boolean,
): boolean {
  const inside = follower.open(start.value);
  const [step = spreads && (inside === null || Array.isArray(inside)) ? EACH : undefined, ...rest] = steps;
  if (step === undefined) return reached.push(start) > 0;
  if (step === EACH) {
    const members = follower.members(start);
    for (const member of members ?? []) descend({ ...start, ...member }, rest, follower, reached, false);
    return members !== undefined;
  }
  const value = follower.walk(inside, [step], start.place);
  if (value === undefined) return false;
  const { [step]: _, ...others } = isRecord(inside) ? inside : ({} as Fields);
  const around = { inherited: { ...start.inherited, ...others }, size: start.size + sizeOf(others) };
  return descend({ value, place: placeOf(start.place, [step]), ...around }, rest, follower, reached, spreads);
}

/** It keeps its own stack, because the record's nesting has not been checked yet. */
function sizeOf(json: unknown): number {
  let size = 0;
  for (const stack = [json]; stack.length > 0; ) {
    const value = stack.pop();
    size += typeof value === "string" ? value.length : 4;
    if (typeof value === "object" && value !== null) for (const entry of Object.entries(value)) stack.push(...entry);
  }
  return size;
}

function shortened(place: string): string {
  return place.replace(/^\$\./, "");
}

/** Looks in the element and then in the whole batch, which is all that a path from `$` reads. */
export function findInElement({ fields, batch }: Element, path: Path, follower: PathFollower): unknown {
  return (path.absolute ? undefined : follower.one(fields, path, "$")) ?? follower.one(batch, path, "$");
}

/** An id that belongs to the batch gets the element's index, or all elements but the first would count as repeats. */
export function idOfElement(id: string, element: Element, path: Path, follower: PathFollower): string {
  const isOwn = !path.absolute && follower.one(element.own, path, "$") != null;
  return isOwn ? id : `${id}#${element.index}`;
}
