/**
 * A ledger that is not `confirmed` was written when a withdrawal did not reach support that the version of the day could
 * not hold, and when a subject kept no record of its rules. The service and the dry run decide alike what becomes of it.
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
 * Saves such a subject anew under its own rules, which adds the records that a move needs. Support that did not hold
 * under them must not raise an alarm now: what is still true comes back with its confirmation, which `doubted` asks for.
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
    // Its own rules fail on it, which may be just what the new version mends.
    if (error instanceof PonensError) return { saved, doubted };
    throw error;
  }
}

export function supportedBy(subject: Subject | undefined): Supported {
  return new Map(subject?.withdrawals().map((sent) => [sent.to, new Set(sent.event.support?.withdraw.map(factKey))]));
}

/** Those of `facts` that name a rule were meant to be added; the rest were meant to be withdrawn. */
export function confirmationOf(
  from: string,
  facts: (Fact | DerivedFact)[],
  supported: Set<string> = new Set(),
): Support | undefined {
  const add = facts.filter((fact): fact is DerivedFact => "rule" in fact && supported.has(factKey(fact)));
  const withdraw = facts.filter((fact) => !supported.has(factKey(fact))).map(plainFact);
  return add.length + withdraw.length === 0 ? undefined : { from, add, withdraw };
}
