/** What must hold of a destination, once the service is at rest. Each check yields a sentence for what does not. */
import { groupBy } from "../../../shared/core/group-by.ts";
import type { Received } from "../world/receiver.ts";
import { clockTime } from "../world/trace.ts";
import { DAY, MINUTE, SECOND } from "../world/world.ts";
import type { DestinationHistory, History } from "./history.ts";
import { type Wanted, wantedOutputs } from "./wanted.ts";

type Problems = Iterable<string>;
type Count = (what: string) => void;

/** The maps are by the id of an output. */
type Delivery = DestinationHistory & {
  wanted: Map<string, Wanted>;
  requestsOf: Map<string, Received[]>;
  givenUpOf: Map<string, { at: number }[]>;
};

/** A call may take effect this long after it was made, and so after a fault in a call beside it. */
const SLOW_CALL_MS: number = 2 * SECOND;
/** A poll and a cold start take up to 0.7 s, and an output may be behind a few others. It is far below a timeout. */
export const RELIABLE_DELAY_MS: number = 3 * SECOND;
/** After a crash, a message is away for six minutes, and its subject's later ones wait. */
export const RECOVERY_MS: number = 10 * MINUTE;

export function* checkDelivery(history: History, count: Count): Problems {
  for (const destination of history.destinations) {
    const delivery: Delivery = {
      ...destination,
      wanted: wantedOutputs(history, destination),
      requestsOf: groupBy(destination.requests, ({ output }) => output.id),
      givenUpOf: groupBy(destination.givenUp, ({ output }) => output),
    };
    const checks = [losesNothing, keepsOrder, givesUpRightly, obeysRetryAfter, repeatsOnlyAfterFaults, isPrompt];
    for (const problems of [sendsOnlyWanted(history, delivery), ...checks.map((check) => check(delivery, count))]) {
      for (const problem of problems) yield `${destination.path}: ${problem}`;
    }
  }
}

function hasArrived({ answer }: Received): boolean {
  return answer === "taken" || answer === "reply lost";
}

/** An invocation that begins after a `PUT` or a `DELETE` has answered no longer uses the old URL. */
function* sendsOnlyWanted({ outputs }: History, { requests, wanted, settings, deletion }: Delivery): Problems {
  for (const { output, at, invokedAt, settings: used } of requests) {
    const about = `${output.id} was sent at ${clockTime(at)}`;
    const published = outputs[wanted.get(output.id)?.place ?? -1]?.output;
    if (published === undefined) yield `${about}, and is not wanted`;
    else if (JSON.stringify(published) !== JSON.stringify(output)) yield `${about}, and is not as on the outputs queue`;
    if (invokedAt > ((settings[used + 1] ?? deletion)?.answeredAt ?? Infinity)) yield `${about}, to an old URL`;
  }
}

/** What a deleted destination was owed goes with it. */
function* losesNothing({ wanted, requestsOf, end }: Delivery, count: Count): Problems {
  if (end !== undefined && end.waiting > 0) yield `${end.waiting} outputs still wait at rest`;
  for (const { id, publishedAt, isOwed, isEarly } of wanted.values()) {
    const isTaken = requestsOf.get(id)?.some(({ answer }) => answer === "taken");
    if (isTaken) count("deliveries: arrived");
    else if (end?.failed.has(id)) count("deliveries: listed as failed");
    else if (isOwed && end === undefined) count("deliveries: deleted with their destination");
    else if (isOwed) yield `${id}, published at ${clockTime(publishedAt)}, was neither delivered nor listed as failed`;
    if (isEarly) count("deliveries: owed within 5 s of a PUT");
  }
}

/** An output first arrives after each earlier one of its subject has arrived or been given up. */
function* keepsOrder({ requests, wanted, givenUpOf, retries, deletion }: Delivery, count: Count): Problems {
  const owedOf = groupBy(
    [...wanted.values()].filter(({ isOwed }) => isOwed),
    ({ subject }) => subject,
  );
  const arrived = new Set<string>();
  const latestOf = new Map<string, Wanted>();
  for (const { output, at, lastFaultAt } of requests.filter(hasArrived)) {
    const own = wanted.get(output.id);
    if (own === undefined || arrived.has(own.id) || at >= (deletion?.askedAt ?? Infinity)) continue;
    arrived.add(own.id);
    const givenUpAt = (id: string): number => givenUpOf.get(id)?.[0]?.at ?? Infinity;
    const about = `${own.id} arrived out of order at ${clockTime(at)}`;
    const owed = owedOf.get(own.subject) ?? [];
    while (owed[0] !== undefined && owed[0].place < own.place) {
      const { id } = owed.shift() as Wanted;
      if (!arrived.has(id) && givenUpAt(id) > at) yield `${about}, before ${id}`;
    }
    const latest = latestOf.get(own.subject);
    if (latest === undefined || latest.place < own.place) latestOf.set(own.subject, own);
    else if (givenUpAt(own.id) > at) yield `${about}, after ${latest.id}`;
    else if (retries.some(({ askedAt, answeredAt }) => askedAt <= at && answeredAt >= givenUpAt(own.id) - SLOW_CALL_MS))
      count("deliveries: arrived after a retry");
    // A fault can leave a second copy of an output that is then given up.
    else if (lastFaultAt < own.publishedAt - SLOW_CALL_MS) yield `${about}, though nobody asked for a retry`;
  }
}

/** An output is given up only if it was refused or is a day old, and `retry` takes all of those off the list. */
function* givesUpRightly({ wanted, requestsOf, givenUpOf, retries, end }: Delivery, count: Count): Problems {
  for (const [id, times] of givenUpOf) {
    const requests = requestsOf.get(id) ?? [];
    const since = wanted.get(id)?.publishedAt ?? 0;
    for (const { at } of times) {
      if (requests.some((each) => each.answer === "refused" && each.at <= at)) count("deliveries: given up, refused");
      else if (at - since >= DAY) count("deliveries: given up, a day old");
      else yield `${id}, published at ${clockTime(since)}, was given up too soon, at ${clockTime(at)}`;
    }
    const lastAt = times.at(-1)?.at ?? 0;
    if (end?.failed.has(id) && lastAt < (retries.at(-1)?.askedAt ?? 0)) yield `${id} is still failed after a retry`;
  }
}

/**
 * A `Retry-After` binds each invocation that begins after it is stored. Only a fault may keep it from being stored
 * within a second, and only `retry` or a `PUT` ends it early.
 */
function* obeysRetryAfter({ requests, pauses, retries, settings, deletion }: Delivery, count: Count): Problems {
  const resets = [...retries, ...settings, ...(deletion ? [deletion] : [])];
  for (const [index, { retryAfterMs, answeredAt, invokedAt }] of requests.entries()) {
    if (retryAfterMs === undefined || answeredAt === undefined) continue;
    const until = answeredAt + retryAfterMs;
    const end = Math.min(
      until,
      ...resets.filter((each) => each.answeredAt >= answeredAt).map(({ askedAt }) => askedAt),
    );
    const stored = pauses.find(
      (each, at) => each.until >= until && (pauses[at + 1]?.storedAt ?? Infinity) > answeredAt,
    );
    const storedAt = Math.max(stored?.storedAt ?? Infinity, answeredAt);
    const isEarly = (later: Received): boolean =>
      later.invokedAt > storedAt || (later.invokedAt > answeredAt + SECOND && later.lastFaultAt < invokedAt);
    const early = requests.slice(index + 1).find((later) => later.at < end && isEarly(later));
    if (early === undefined) count("deliveries: Retry-After obeyed");
    else
      yield `${early.output.id} was sent at ${clockTime(early.at)}, in spite of a Retry-After until ${clockTime(until)}`;
  }
}

/** Once the receiver has answered that it has an output, only a fault since its publishing excuses another request. */
function* repeatsOnlyAfterFaults({ wanted, requestsOf }: Delivery, count: Count): Problems {
  for (const [id, requests] of requestsOf) {
    const taken = requests.findIndex(({ answer }) => answer === "taken");
    const since = (wanted.get(id)?.publishedAt ?? 0) - SLOW_CALL_MS;
    for (const { at, lastFaultAt } of taken < 0 ? [] : requests.slice(taken + 1)) {
      if (lastFaultAt >= since) count("deliveries: repeated after a fault");
      else yield `${id} was repeated at ${clockTime(at)}, with no fault`;
    }
  }
}

/** Whatever other receivers do, a reliable one gets each output at once, unless there has just been a fault. */
function* isPrompt({ isReliable, wanted, requestsOf }: Delivery, count: Count): Problems {
  for (const { id, publishedAt } of isReliable ? wanted.values() : []) {
    const [first] = requestsOf.get(id) ?? [];
    if (first === undefined || first.lastFaultAt >= publishedAt - RECOVERY_MS) continue;
    if (first.at - publishedAt <= RELIABLE_DELAY_MS) count("deliveries: prompt at a reliable receiver");
    else
      yield `${id}, published at ${clockTime(publishedAt)}, reached a reliable receiver only at ${clockTime(first.at)}`;
  }
}
