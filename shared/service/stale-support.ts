/**
 * Upgrades subjects whose metadata is not `confirmed`. They were stored by an earlier release, in which a withdrawal
 * did not reach support that the active version could not hold, and a subject kept no record of its rules. So their
 * support may be stale. The service and the dry run share this code.
 */

import { PonensError } from "../core/errors.ts";
import { factKey, nameOf, plainFact } from "../core/facts.ts";
import type { RuleBase } from "../engine/rule-base.ts";
import type { SavedSubject } from "../engine/state/saved.ts";
import type { Subject } from "../engine/subject.ts";
import type { DerivedFact, Fact, Support } from "../engine/types.ts";

/** The keys of the facts that one subject supports, by receiver. */
export type Supported = Map<string, Set<string>>;

/**
 * Saves such a subject again under its own rules, which adds the records that a move needs. Support that those rules
 * could not hold is dropped, because it may be stale and must not raise an alarm now. The senders of `doubted` are
 * asked to confirm it, which restores what is still true.
 */
export function upgradeSaved(saved: SavedSubject, ownRules: RuleBase): { saved: SavedSubject; doubted: Support[] } {
  const before = ownRules.restoreSubject(saved);
  const doubted = before.supports();
  try {
    const held = new Set(before.facts().map(nameOf));
    const recorded = before.save();
    const facts = recorded.facts.map((fact) => {
      const { from, ...rest } = fact;
      return from === undefined || held.has(nameOf(fact)) ? fact : rest;
    });
    return { saved: { ...recorded, facts }, doubted };
  } catch (error) {
    // The subject's own rules fail on it. That may be exactly what the new version fixes.
    if (error instanceof PonensError) return { saved, doubted };
    throw error;
  }
}

export function supportedBy(subject: Subject | undefined): Supported {
  return new Map(subject?.withdrawals().map((sent) => [sent.to, new Set(sent.event.support?.withdraw.map(factKey))]));
}

/**
 * Answers a "confirm" command. The `facts` that name a rule were meant to be added, and the rest were meant to be
 * withdrawn.
 */
export function confirmationOf(
  from: string,
  facts: (Fact | DerivedFact)[],
  supported: Set<string> = new Set(),
): Support | undefined {
  const add = facts.filter((fact): fact is DerivedFact => "rule" in fact && supported.has(factKey(fact)));
  const withdraw = facts.filter((fact) => !supported.has(factKey(fact))).map(plainFact);
  return add.length + withdraw.length === 0 ? undefined : { from, add, withdraw };
}
