/** Counts the subjects in which each output holds. It reads the holds index, so an event writes nothing for it. */
import { formatTime } from "../../core/time.ts";
import type { Declarations } from "../../language/program.ts";
import type { Overview } from "../api/responses.ts";
import type { Service } from "../service.ts";
import { mapConcurrently } from "../store/concurrently.ts";
import { queryItems, withPrefix } from "../store/items.ts";
import { allShardKeys } from "../store/shards/keys.ts";
import { earliest, factHash, type HoldItem, openHoldItem, readHoldKey } from "../store/subjects/holds.ts";
import type { SubjectMetadata } from "../store/subjects/metadata.ts";
import { holdsPartition, type IndexedBase } from "../store/table.ts";
import { readMetadata } from "../subjects.ts";
import { deleteStaleHolds } from "./stale-holds.ts";

export type OutputCount = Overview["outputs"][number];

/** Only the entries whose value starts with `prefix` count. A boolean attribute holds only where it is true. */
export type CountedOutput = { name: string; prefix: string };

/** An output's entries, by subject. */
type Entries = Map<string, HoldItem[]>;

const QUERIES_AT_ONCE: number = 34;
const CHECKED_SUBJECTS: number = 100;
const CHECKED_AT_ONCE: number = 20;

/** In order of name. */
export function outputsOf({ attributes, facts }: Declarations): CountedOutput[] {
  return [
    ...attributes
      .filter(({ output }) => output)
      .map(({ name, type }) => ({
        name,
        prefix: type === "boolean" ? factHash({ attribute: name, value: true }) : "",
      })),
    ...facts.filter(({ output }) => output).map(({ name }) => ({ name, prefix: "" })),
  ].sort((a, b) => (a.name < b.name ? -1 : 1));
}

/**
 * Counts the outputs in order, and stops early once `forMs` has passed. An output that holds in few subjects is checked
 * against those subjects, because there one stale entry would matter most.
 */
export async function countOutputs(
  service: Service,
  base: IndexedBase,
  outputs: CountedOutput[],
  forMs: number,
): Promise<OutputCount[]> {
  const until = performance.now() + forMs;
  const atOnce = Math.ceil(QUERIES_AT_ONCE / allShardKeys("", base.sharded ?? false).length);
  const counts: OutputCount[] = [];
  let checks = CHECKED_SUBJECTS;
  do {
    const some = outputs.slice(counts.length, counts.length + atOnce);
    const found = await Promise.all(
      some.map(async (output) => ({ output, entries: await read(service, base, output) })),
    );
    const few = new Set<string>();
    const checked = found.filter(({ entries }) => {
      if (entries.size > checks || new Set([...few, ...entries.keys()]).size > checks) return false;
      for (const subject of entries.keys()) few.add(subject);
      return true;
    });
    checks -= few.size;
    await mapConcurrently([...few], CHECKED_AT_ONCE, async (subject) => {
      const id = { ...base, subject };
      const metadata = await readMetadata(service, id);
      const keys = checked.flatMap(({ entries }) => entries.get(subject) ?? []);
      for (const { output, entries } of checked) if (!holdsIn(metadata, output)) entries.delete(subject);
      await deleteStaleHolds(service.table, id, metadata, keys);
    });
    counts.push(
      ...found.map(({ output, entries }) => ({ name: output.name, count: entries.size, ...agesOf(entries) })),
    );
  } while (counts.length < outputs.length && performance.now() < until);
  return counts;
}

async function read({ table }: Service, base: IndexedBase, { name, prefix }: CountedOutput): Promise<Entries> {
  const entries: Entries = new Map();
  await Promise.all(
    allShardKeys(holdsPartition(base, name), base.sharded ?? false).map(async (pk) => {
      for await (const item of queryItems(table, withPrefix(pk, prefix))) {
        const hold = openHoldItem(item);
        const { subject } = readHoldKey(hold.sk);
        entries.set(subject, [...(entries.get(subject) ?? []), hold]);
      }
    }),
  );
  return entries;
}

/** A subject with several facts counts from the first of them. */
function agesOf(entries: Entries): Pick<OutputCount, "oldest" | "newest" | "undated"> {
  type Dated = { subject: string; since: number };
  let oldest: Dated | undefined;
  let newest: Dated | undefined;
  let undated = 0;
  for (const [subject, holds] of entries) {
    const since = earliest(holds, (hold) => hold.since);
    if (since === undefined) undated++;
    else {
      if (since < (oldest?.since ?? Infinity)) oldest = { subject, since };
      if (since > (newest?.since ?? -Infinity)) newest = { subject, since };
    }
  }
  const [first, last] = [oldest, newest].map((each) => each && { ...each, since: formatTime(each.since) });
  return { oldest: first, newest: last, undated };
}

function holdsIn(metadata: SubjectMetadata | undefined, { name, prefix }: CountedOutput): boolean {
  return metadata?.holds.some((hold) => hold[0] === name && hold[1].startsWith(prefix)) ?? false;
}
