/** Parses suppositions and builds goals, both of which need the compiled rule base. */

import { nameOf } from "../../shared/core/facts.ts";
import type { Value } from "../../shared/core/value.ts";
import type { Fact } from "../../shared/engine/types.ts";
import { emittedEvents } from "../../shared/language/event-goal.ts";
import { printPart } from "../../shared/language/print/term.ts";
import type {
  Conclusion,
  Condition,
  Expression,
  FactType,
  Program,
  Rule,
  Slot,
} from "../../shared/language/program.ts";
import { readableFacts } from "../../shared/language/shared-data.ts";
import { readFacts } from "../../shared/simulate/cases/terms.ts";
import { compiled, type Rules } from "./compiled.ts";

/** Facts as a rule would write them, joined by `and`. */
export function readSuppositions(rules: Rules, text: string): Fact[] {
  try {
    return readFacts(text, compiled(rules).declarations);
  } catch (cause) {
    const { message, hint }: Error & { hint?: string } = cause as Error;
    throw new Error(`Suppose: ${message}${hint === undefined ? "" : `; ${hint}`}`, { cause });
  }
}

export function emittedNames(rules: Rules): string[] {
  return [...emittedEvents(compiled(rules).program).keys()];
}

/**
 * A proof ends at a fact that another subject concluded. This returns the goal that continues it in that subject: the
 * rule's conditions, with its conclusion bound to `fact` at the subject `at`.
 */
export function supportGoal(rules: Rules, name: string, fact: Fact, at: string): string | undefined {
  const program: Program = compiled(rules).program;
  const rule: Rule | undefined = program.rules.find((each: Rule): boolean => each.name === name);
  if (rule === undefined || rule.kind === "act") return undefined;
  const relation: string = nameOf(fact);
  const values: (Value | undefined)[] =
    "attribute" in fact
      ? [fact.value]
      : (program.facts.find((type: FactType): boolean => type.name === relation)?.slots ?? []).map(
          (slot: Slot): Value | undefined => fact.slots[slot.name],
        );
  const ways: Condition[] = rule.conclusions.flatMap((conclusion: Conclusion): Condition[] => {
    if (conclusion.relation !== relation || conclusion.at === undefined) return [];
    const place: Expression = { kind: "call", name: "concat", args: [conclusion.at] };
    const ties: Condition[] = conclusion.values.flatMap((each: Expression, index: number): Condition[] =>
      tie(each, values[index]),
    );
    return [{ kind: "and", conditions: [...ties, ...tie(place, at)] }];
  });
  if (ways.length === 0) return undefined;
  const facts: Set<string> = new Set(readableFacts(program).map((type: FactType): string => type.name));
  const conditions: Condition[] = [...rule.conditions, { kind: "or", conditions: ways }];
  return conditions.map((condition: Condition): string => printPart(condition, "and", facts)).join(" and ");
}

function tie(left: Expression, value: Value | undefined): Condition[] {
  return value === undefined ? [] : [{ kind: "compare", operator: "=", left, right: { kind: "value", value } }];
}
