/** What holds in a subject that a search by output has found, and since when. */
import { GetItemCommand } from "@aws-sdk/client-dynamodb";
import { factKey, nameOf } from "../../core/facts.ts";
import { formatTime, parseTime } from "../../core/time.ts";
import type { DerivedFact, Fact } from "../../engine/types.ts";
import type { SubjectList } from "../api/responses.ts";
import { readHistory } from "../history.ts";
import type { Service } from "../service.ts";
import { earliest, factHash, type HoldItem, holdKey, MANY, openHoldItem } from "../store/subjects/holds.ts";
import type { SubjectMetadata } from "../store/subjects/metadata.ts";
import { type Key, keyItem, type SubjectId } from "../store/table.ts";

export type Holder = SubjectList["subjects"][number];

/** `facts` are the outputs that match, and `found` is the entry that the search met. */
type Match = { metadata: SubjectMetadata; facts: DerivedFact[]; found: HoldItem; takesAny: boolean };

const FACTS_SHOWN: number = 20;
const CHANGES_SEARCHED: number = 100;

export async function describeHolder(service: Service, id: SubjectId, match: Match): Promise<Holder> {
  const { facts } = match;
  const since = (await sinceInIndex(service, id, match)) ?? (await sinceInHistory(service, id, facts));
  return {
    subject: id.subject,
    facts: facts.slice(0, FACTS_SHOWN),
    factCount: facts.length,
    since: since === undefined ? undefined : formatTime(since),
  };
}

async function sinceInIndex(service: Service, id: SubjectId, match: Match): Promise<number | undefined> {
  const { metadata, facts, found, takesAny } = match;
  if (found.sk.startsWith(MANY)) return takesAny ? found.since : undefined;
  const wanted = new Set(facts.map((fact) => factHash(fact) + nameOf(fact)));
  const keys = metadata.holds
    .filter(([name, value]) => wanted.has(value + name))
    .map((entry) => holdKey(id, metadata.life, entry));
  const holds = await Promise.all(keys.map((key) => (key.sk === found.sk ? found : readHold(service, key))));
  return earliest(holds, (hold) => hold?.since);
}

async function readHold({ table }: Service, key: Key): Promise<HoldItem | undefined> {
  const request = { TableName: table.name, Key: keyItem(key), ConsistentRead: true };
  const { Item: item } = await table.client.send(new GetItemCommand(request));
  return item && openHoldItem(item);
}

async function sinceInHistory(service: Service, id: SubjectId, facts: Fact[]): Promise<number | undefined> {
  const { entries } = await readHistory(service, id, { limit: CHANGES_SEARCHED });
  const addedAt = new Map<string, number>();
  for (const { change, truncated } of entries.filter((entry) => "change" in entry).reverse()) {
    // Such a change may have removed or added any fact.
    if (truncated) addedAt.clear();
    for (const fact of change.added) addedAt.set(factKey(fact), parseTime(change.at));
  }
  return earliest(facts, (fact) => addedAt.get(factKey(fact)));
}
