/** Moves all of a subject's times by the same amount, for a sender whose clock has been put forward. */
import { NEVER } from "../../engine/forward/actions/repetition.ts";
import type { RuleBase } from "../../engine/rule-base.ts";
import type { SavedFiring, SavedInternal } from "../../engine/state/saved.ts";
import type { Subject } from "../../engine/subject.ts";
import type { Fact } from "../../engine/types.ts";
import { TIME_SLOT } from "../../language/syntax/words.ts";

type Firing = Pick<SavedFiring, "bindings" | "at" | "due"> & { facts: (number | Fact)[] };

/** The rows of these end with a time: an event's, the start of a timer, or that of a firing. */
const END_WITH_A_TIME: readonly SavedInternal["kind"][] = ["new", "since", "pause"];

function shiftRows({ kind, rows }: SavedInternal, by: number): void {
  for (const row of rows) {
    if (row[0] < NEVER) row[0] += by;
    if (END_WITH_A_TIME.includes(kind)) row[row.length - 1] = Number(row.at(-1)) + by;
  }
}

/**
 * Returns a copy in which values, windows, timers and cooldowns have the same time left. Of a fact's slots, only an
 * event's time changes.
 */
export function shiftTimes(rules: RuleBase, subject: Subject, by: number): Subject {
  const saved = subject.save();
  const { facts, former = {} } = saved;
  const events = new Set(rules.declarations.facts.filter(({ event }) => event).map(({ name }) => name));
  for (const declared of former.declared ?? []) if ("fact" in declared && declared.event) events.add(declared.fact);

  const timeOf = (fact: Fact | undefined): unknown =>
    fact !== undefined && "fact" in fact && events.has(fact.fact) ? fact.slots[TIME_SLOT] : undefined;
  const shiftEvent = (fact: Fact): void => {
    const time = timeOf(fact);
    if ("fact" in fact && typeof time === "number") fact.slots = { ...fact.slots, [TIME_SLOT]: time + by };
  };
  // If a saved firing has bound an event's time, the binding is shifted too, so that it still matches that event.
  const shiftFiring = (firing: Firing): void => {
    const times = firing.facts.map((fact) => timeOf(typeof fact === "number" ? facts[fact] : fact));
    for (const [name, value] of Object.entries(firing.bindings))
      if (typeof value === "number" && times.includes(value)) firing.bindings[name] = value + by;
    for (const fact of firing.facts) if (typeof fact !== "number") shiftEvent(fact);
    if (firing.at !== undefined) firing.at += by;
    if (firing.due !== undefined && firing.due < NEVER) firing.due += by;
  };

  for (const firing of [...(saved.fired ?? []), ...(former.rules ?? []).flatMap(({ fired }) => fired)])
    shiftFiring(firing);
  for (const fact of facts) {
    if (fact.at === undefined) continue;
    fact.at += by;
    shiftEvent(fact);
  }
  for (const pairs of [saved.cooling, saved.held, saved.unset, former.suspended])
    for (const pair of pairs ?? []) pair[1] += by;
  for (const pair of saved.emitted?.last ?? []) if (pair[1] !== null) pair[1] += by;
  for (const { bindings, premises } of saved.emitted?.firings ?? []) shiftFiring({ bindings, facts: premises });
  for (const internal of saved.internal ?? []) shiftRows(internal, by);
  for (const removal of saved.removed ?? []) removal[2] += by;
  for (const each of [...(former.declared ?? []), ...(former.timers ?? [])])
    if (each.since !== undefined) each.since += by;
  for (const rule of former.rules ?? []) if (rule.firedAt !== undefined) rule.firedAt += by;
  if (saved.clock !== null) saved.clock += by;
  return rules.restoreSubject(saved);
}
