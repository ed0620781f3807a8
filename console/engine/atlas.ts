/** A rule base as the map needs it. */

import { describePartition, type PartitionReport } from "../../shared/compiler/partition/report.ts";
import type { RuleBase } from "../../shared/engine/rule-base.ts";
import { printRule } from "../../shared/language/print/program.ts";
import type {
  Action,
  Attribute,
  Conclusion,
  Condition,
  FactType,
  Program,
  Rule,
} from "../../shared/language/program.ts";
import { forEachRead, type Read } from "../../shared/language/reads.ts";
import { compiled, type Rules } from "./compiled.ts";
import { exampleEvent } from "./example.ts";

export type RuleEntry = Pick<Rule, "name" | "kind"> & {
  text: string;
  /** The attributes and fact types that it reads, and those of them that it reads only through `not`. */
  reads: string[];
  negates: string[];
  writes: string[];
  emits: string[];
};

/** An attribute or a fact type. */
export type NameEntry = { name: string; kind: "attribute" | "fact" | "event"; input: boolean; output: boolean };

export type Atlas = { rules: RuleEntry[]; names: NameEntry[]; partition: PartitionReport; example: string };

export function surveyRules(rules: Rules): Atlas {
  const { program, partition }: RuleBase = compiled(rules);
  return {
    rules: program.rules.map((rule: Rule): RuleEntry => surveyRule(rule, program)),
    names: [
      ...program.attributes.map(
        ({ name, input, output }: Attribute): NameEntry => ({ name, kind: "attribute", input, output }),
      ),
      ...program.facts.map(
        ({ name, event, derived, output }: FactType): NameEntry => ({
          name,
          kind: event ? "event" : "fact",
          input: !derived,
          output,
        }),
      ),
    ],
    partition: describePartition(program, partition, { limit: Number.POSITIVE_INFINITY }),
    example: exampleEvent(program),
  };
}

function surveyRule(rule: Rule, program: Program): RuleEntry {
  const onlyNegated: Map<string, boolean> = new Map();
  forEachRead(rule, ({ relation, barrier }: Read): void => {
    onlyNegated.set(relation, barrier === "not" && onlyNegated.get(relation) !== false);
  });
  const actions: Action[] = rule.kind === "act" ? rule.actions : [];
  const writes: string[] =
    rule.kind === "act"
      ? actions.flatMap((action: Action): string[] => writtenBy(action, rule.conditions))
      : rule.conclusions.map(({ relation }: Conclusion): string => relation);
  return {
    name: rule.name,
    kind: rule.kind,
    text: printRule(rule, program),
    reads: [...onlyNegated.keys()],
    negates: [...onlyNegated.keys()].filter((name: string): boolean => onlyNegated.get(name) === true),
    writes: [...new Set(writes)],
    emits: [...new Set(actions.flatMap((action: Action): string[] => (action.kind === "emit" ? [action.name] : [])))],
  };
}

function writtenBy(action: Action, conditions: Condition[]): string[] {
  if ("fact" in action) return [action.fact];
  if ("attribute" in action) return [action.attribute];
  return "handle" in action ? factsHeldBy(action.handle, conditions) : [];
}

function factsHeldBy(handle: string, conditions: Condition[]): string[] {
  return conditions.flatMap((condition: Condition): string[] => {
    if ("conditions" in condition) return factsHeldBy(handle, condition.conditions);
    return condition.kind === "pattern" && condition.as === handle ? [condition.fact] : [];
  });
}
