import type { Fact, RuleBase, Subject } from "../../shared/index.ts";
import { describeFact } from "../../shared/simulate/describe.ts";

export const shown = (facts: Fact[]) => facts.map(describeFact).sort();

/** The subject as `base` takes it up from storage. */
export const moved = (subject: Subject, base: RuleBase, at?: number | null) =>
  base.restoreSubject(JSON.parse(JSON.stringify(subject.save())), { at: at ?? undefined });

export function thrown(work: () => unknown): Error & Record<string, unknown> {
  try {
    work();
  } catch (error) {
    return error as Error & Record<string, unknown>;
  }
  throw new Error("nothing was thrown");
}
