/**
 * Finds the subjects in which an output fact holds. The index gives candidates, and each is checked against its head
 * item.
 */

import { nameOf } from "../core/facts.ts";
import type { Value } from "../core/value.ts";
import type { RuleBase } from "../engine/rule-base.ts";
import type { Fact } from "../engine/types.ts";
import type { FactType } from "../language/program.ts";
import { describeHolder, type Holder } from "./overview/holder.ts";
import { deleteStaleHolds } from "./overview/stale-holds.ts";
import { DEFAULT_PAGE_SIZE, fromCursor, type PageOptions, toCursor } from "./pages.ts";
import type { Service } from "./service.ts";
import { type Query, queryItems, withPrefix } from "./store/items.ts";
import { shardsToRead } from "./store/shards/keys.ts";
import { mergeSorted } from "./store/shards/merge.ts";
import { factHash, type HoldItem, holdKey, MANY, openHoldItem, readHoldKey } from "./store/subjects/holds.ts";
import { holdsPartition, type IndexedBase, type Item, keyItem } from "./store/table.ts";
import { readMetadata, readSubject, type SubjectPage } from "./subjects.ts";

/** A value or a slot that is left out matches anything. */
export type Wanted = { attribute: string; value?: Value } | { fact: string; slots: Record<string, Value> };

/** With `details`, each holder comes with its facts and since when they hold. */
type Options = PageOptions & { prefix?: string; details?: boolean };

/** `hash` is set if only one fact can match. */
type Search = {
  service: Service;
  base: IndexedBase;
  rules: RuleBase;
  wanted: Wanted;
  name: string;
  hash: string | undefined;
  details: boolean;
};

const CONFIRMED_AT_ONCE: number = 20;
/** These two bound the work of one page, which may then be short and still have a cursor. */
const CONFIRMED_PER_PAGE: number = 1000;
const CANDIDATES_PER_PAGE: number = 20_000;
/** A search with a prefix passes most entries by, so it reads many at a time. */
const READ_WITH_PREFIX: number = 5000;

export async function listHolders(
  service: Service,
  base: IndexedBase,
  rules: RuleBase,
  wanted: Wanted,
  { limit = DEFAULT_PAGE_SIZE, cursor, prefix = "", details = false }: Options = {},
): Promise<SubjectPage & { details?: Holder[] }> {
  const hash = isWhole(wanted, rules) ? factHash(wanted) : undefined;
  const search: Search = { service, base, rules, wanted, name: nameOf(wanted), hash, details };
  const holders: Holder[] = [];
  const pending: HoldItem[] = [];
  const confirmPending = async (): Promise<void> => {
    const found = await Promise.all(pending.splice(0).map((hold) => confirm(search, hold)));
    holders.push(...found.filter((holder) => holder !== undefined));
  };
  const page = (next?: string) => ({
    subjects: holders.map(({ subject }) => subject),
    cursor: next,
    details: details ? holders : undefined,
  });
  let [seen, confirmed] = [0, 0];
  let last = "";
  for await (const hold of candidates(search, fromCursor(cursor), prefix === "" ? limit + 1 : READ_WITH_PREFIX)) {
    const isWanted = readHoldKey(hold.sk).subject.startsWith(prefix);
    if ((isWanted && holders.length === limit) || confirmed === CONFIRMED_PER_PAGE || seen++ === CANDIDATES_PER_PAGE) {
      await confirmPending();
      return page(toCursor(last));
    }
    last = hold.sk;
    if (!isWanted) continue;
    confirmed++;
    if (pending.push(hold) === Math.min(CONFIRMED_AT_ONCE, limit - holders.length)) await confirmPending();
  }
  await confirmPending();
  return page();
}

function isWhole(wanted: Wanted, rules: RuleBase): wanted is Fact {
  if ("attribute" in wanted) return wanted.value !== undefined;
  const slots: { name: string }[] | undefined = rules.declarations.facts.find(
    ({ name }: FactType): boolean => name === wanted.fact,
  )?.slots;
  return slots?.every(({ name }: { name: string }): boolean => Object.hasOwn(wanted.slots, name)) ?? false;
}

/** In order of sort key. `MANY` sorts before every hash. */
function candidates(search: Search, after: string | undefined, limit: number): AsyncGenerator<HoldItem> {
  const { base, name } = search;
  const shards = shardsToRead(holdsPartition(base, name), base.sharded ?? false, limit);
  return mergeSorted(
    shards.map(({ key, pageSize }) => candidatesIn(search, key, after, pageSize)),
    ({ sk }) => sk,
  );
}

async function* candidatesIn(
  { service, hash }: Search,
  pk: string,
  after: string | undefined,
  pageSize: number,
): AsyncGenerator<HoldItem> {
  for (const prefix of hash === undefined ? [""] : [MANY, hash]) {
    const resumes: boolean = after?.startsWith(prefix) ?? false;
    if (after !== undefined && !resumes && prefix === MANY) continue;
    const start: Item | undefined = after !== undefined && resumes ? keyItem({ pk, sk: after }) : undefined;
    const query: Query = { ...withPrefix(pk, prefix), ExclusiveStartKey: start, Limit: pageSize };
    for await (const item of queryItems(service.table, query)) yield openHoldItem(item);
  }
}

async function confirm(search: Search, found: HoldItem): Promise<Holder | undefined> {
  const { service, base, rules, wanted, name, hash, details } = search;
  const { subject, value } = readHoldKey(found.sk);
  const id = { ...base, subject };
  const takesAny = "attribute" in wanted ? wanted.value === undefined : Object.keys(wanted.slots).length === 0;
  const isMatch = value === hash || takesAny;
  const stored = details || !isMatch ? await readSubject(service, id) : undefined;
  const metadata = stored?.metadata ?? (await readMetadata(service, id));
  await deleteStaleHolds(service.table, id, metadata, [found]);
  // A subject with several entries in the range is listed at its first.
  const first = metadata?.holds.find((hold) => hold[0] === name && (hash === undefined || hold[1] === value));
  if (metadata === undefined || first === undefined || holdKey(id, metadata.life, first).sk !== found.sk)
    return undefined;
  if (stored === undefined) return isMatch && !details ? { subject } : undefined;
  // The index has the outputs of the subject's own version and data, which may not be the active ones.
  const own = await service.bases.version({ ...base, version: stored.version, data: metadata.data });
  const facts = (own ?? rules)
    .restoreSubject(stored.saved)
    .outputs()
    .filter((fact) => matches(fact, wanted));
  if (!isMatch && facts.length === 0) return undefined;
  return details ? describeHolder(service, id, { metadata, facts, found, takesAny }) : { subject };
}

function matches(fact: Fact, wanted: Wanted): boolean {
  if ("attribute" in wanted)
    return "attribute" in fact && fact.attribute === wanted.attribute && fact.value === (wanted.value ?? fact.value);
  if (!("fact" in fact) || fact.fact !== wanted.fact) return false;
  return Object.entries(wanted.slots).every(([slot, value]: [string, Value]): boolean => fact.slots[slot] === value);
}
