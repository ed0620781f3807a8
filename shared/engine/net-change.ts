/** Sums up the changes of one call as one change. */
import { cached } from "../core/cached.ts";
import { type Fact, factKey } from "../core/facts.ts";
import type { Action, Program } from "../language/program.ts";
import type { Change, DerivedFact } from "./types.ts";

const REMOVING: readonly Action["kind"][] = ["make", "modify", "remove", "set", "unset"];
const removing: WeakMap<Program, boolean> = new WeakMap();

/** Whether an action can remove or replace a fact. If none can, all that a change removes has been reported. */
export function removesByAction(program: Program): boolean {
  return cached(removing, program, ({ rules }) =>
    rules.some((rule) => rule.kind === "act" && rule.actions.some(({ kind }) => REMOVING.includes(kind))),
  );
}

/**
 * `changes` are those of the deadlines, and then the event's own. An action can remove a fact that an event gave, which
 * was never reported. `wasReported` tells those apart, because such a fact must be reported when a rule adds it again.
 */
export function netChange(changes: readonly Change[], wasReported: (key: string) => boolean): Change {
  const own = changes.at(-1) as Change;
  if (changes.length === 1) return own;
  const added = new Map<string, DerivedFact[]>();
  const removed = new Map<string, Fact[]>();
  const stats = { firings: 0, rulesExamined: 0, profilesExamined: 0 };
  for (const change of changes) {
    for (const fact of change.removed) {
      const key = factKey(fact);
      if (added.get(key)?.pop() === undefined) append(removed, key, fact);
    }
    for (const fact of change.added) {
      const key = factKey(fact);
      const isBack = wasReported(key) && removed.get(key)?.pop() !== undefined;
      if (!isBack) append(added, key, fact);
    }
    stats.firings += change.stats.firings;
    stats.rulesExamined += change.stats.rulesExamined;
    stats.profilesExamined += change.stats.profilesExamined;
  }
  return {
    ...own,
    added: [...added.values()].flat(),
    removed: [...removed].flatMap(([key, facts]) => (added.get(key)?.length ? [] : facts)),
    emitted: changes.flatMap(({ emitted }) => emitted),
    sent: changes.flatMap(({ sent }) => sent),
    stats,
  };
}

/** Equal events are kept apart, so a key may stand for several facts. */
function append<Item>(lists: Map<string, Item[]>, key: string, item: Item): void {
  const list = lists.get(key);
  if (list === undefined) lists.set(key, [item]);
  else list.push(item);
}
