/**
 * Finds the subjects in which an output fact holds. The index gives candidates, and each is checked against its head
 * item.
 */

import { nameOf } from "../core/facts.ts";
import type { Value } from "../core/value.ts";
import type { RuleBase } from "../engine/rule-base.ts";
import type { Fact } from "../engine/types.ts";
import type { FactType } from "../language/program.ts";
import { deleteStaleHolds } from "./overview/stale-holds.ts";
import { DEFAULT_PAGE_SIZE, fromCursor, type PageOptions, toCursor } from "./pages.ts";
import type { Service } from "./service.ts";
import { type Query, queryItems, withPrefix } from "./store/items.ts";
import { shardsToRead } from "./store/shards/keys.ts";
import { mergeSorted } from "./store/shards/merge.ts";
import { factHash, type HoldsEntry, holdKey, MANY, openHoldItem, readHoldKey } from "./store/subjects/holds.ts";
import type { SubjectMetadata } from "./store/subjects/metadata.ts";
import { holdsPartition, type IndexedBase, type Item, type Key, keyItem, type SubjectId } from "./store/table.ts";
import { readMetadata, readSubject, type StoredSubject, type SubjectPage } from "./subjects.ts";

/** A value or a slot that is left out matches anything. */
export type Wanted = { attribute: string; value?: Value } | { fact: string; slots: Record<string, Value> };

/** `hash` is set if only one fact can match. */
type Search = { service: Service; base: IndexedBase; rules: RuleBase; wanted: Wanted; name: string; hash?: string };

const CONFIRMED_AT_ONCE: number = 20;
/** Bounds the work of one page, which may then be short and still have a cursor. */
const CANDIDATES_PER_PAGE: number = 1000;

export async function listHolders(
  service: Service,
  base: IndexedBase,
  rules: RuleBase,
  wanted: Wanted,
  { limit = DEFAULT_PAGE_SIZE, cursor }: PageOptions = {},
): Promise<SubjectPage> {
  const hash: string | undefined = isWhole(wanted, rules) ? factHash(wanted) : undefined;
  const search: Search = { service, base, rules, wanted, name: nameOf(wanted), hash };
  const subjects: string[] = [];
  const pending: Key[] = [];
  const confirmPending = async (): Promise<void> => {
    const found: (string | undefined)[] = await Promise.all(pending.splice(0).map((key) => confirm(search, key)));
    subjects.push(...found.filter((subject: string | undefined): subject is string => subject !== undefined));
  };
  let seen: number = 0;
  let last: string = "";
  for await (const key of candidates(search, fromCursor(cursor), limit + 1)) {
    if (subjects.length === limit || (seen >= CANDIDATES_PER_PAGE && pending.length === 0)) {
      return { subjects, cursor: toCursor(last) };
    }
    seen++;
    last = key.sk;
    if (pending.push(key) === Math.min(CONFIRMED_AT_ONCE, limit - subjects.length)) await confirmPending();
  }
  await confirmPending();
  return { subjects };
}

function isWhole(wanted: Wanted, rules: RuleBase): wanted is Fact {
  if ("attribute" in wanted) return wanted.value !== undefined;
  const slots: { name: string }[] | undefined = rules.declarations.facts.find(
    ({ name }: FactType): boolean => name === wanted.fact,
  )?.slots;
  return slots?.every(({ name }: { name: string }): boolean => Object.hasOwn(wanted.slots, name)) ?? false;
}

/** In order of sort key. `MANY` sorts before every hash. */
function candidates(search: Search, after: string | undefined, limit: number): AsyncGenerator<Key> {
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
): AsyncGenerator<Key> {
  for (const prefix of hash === undefined ? [""] : [MANY, hash]) {
    const resumes: boolean = after?.startsWith(prefix) ?? false;
    if (after !== undefined && !resumes && prefix === MANY) continue;
    const start: Item | undefined = after !== undefined && resumes ? keyItem({ pk, sk: after }) : undefined;
    const query: Query = { ...withPrefix(pk, prefix), ExclusiveStartKey: start, Limit: pageSize };
    for await (const item of queryItems(service.table, query)) yield { pk, sk: openHoldItem(item) };
  }
}

async function confirm({ service, base, rules, wanted, name, hash }: Search, key: Key): Promise<string | undefined> {
  const { sk } = key;
  const { subject, value } = readHoldKey(sk);
  const id: SubjectId = { ...base, subject };
  const metadata: SubjectMetadata | undefined = await readMetadata(service, id);
  await deleteStaleHolds(service.table, id, metadata, [key]);
  // A subject with several entries in the range is listed at its first.
  const first: HoldsEntry | undefined = metadata?.holds.find(
    (hold: HoldsEntry): boolean => hold[0] === name && (hash === undefined || hold[1] === value),
  );
  if (metadata === undefined || first === undefined || holdKey(id, metadata.life, first).sk !== sk) return undefined;
  const takesAny: boolean = "attribute" in wanted ? wanted.value === undefined : Object.keys(wanted.slots).length === 0;
  if (value === hash || takesAny) return subject;
  const stored: StoredSubject | undefined = await readSubject(service, id);
  const outputs: Fact[] = stored === undefined ? [] : rules.restoreSubject(stored.saved).outputs();
  return outputs.some((fact: Fact): boolean => matches(fact, wanted)) ? subject : undefined;
}

function matches(fact: Fact, wanted: Wanted): boolean {
  if ("attribute" in wanted)
    return "attribute" in fact && fact.attribute === wanted.attribute && fact.value === wanted.value;
  if (!("fact" in fact) || fact.fact !== wanted.fact) return false;
  return Object.entries(wanted.slots).every(([slot, value]: [string, Value]): boolean => fact.slots[slot] === value);
}
