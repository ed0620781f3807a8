/** A rule base as the map needs it. */

import { describePartition, type PartitionReport } from "../../shared/compiler/partition/report.ts";
import { formatTime } from "../../shared/core/time.ts";
import type { RuleBase } from "../../shared/engine/rule-base.ts";
import { readInternalName } from "../../shared/language/internal.ts";
import { printRule, printValue } from "../../shared/language/print/program.ts";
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
import { readableAttributes, readableFacts } from "../../shared/language/shared-data.ts";
import { type Machine, surveyMachines } from "../map/machines/survey.ts";
import { compiled, type Rules } from "./compiled.ts";
import { exampleSample } from "./example.ts";

export type RuleEntry = {
  name: string;
  kind: Rule["kind"] | "row" | "transition";
  text: string;
  /** The attributes and fact types that it reads, and those of them that it reads only through `not`. */
  reads: string[];
  negates: string[];
  writes: string[];
  emits: string[];
};

/** An attribute or a fact type. */
export type NameEntry = {
  name: string;
  kind: "attribute" | "machine" | "fact" | "event" | "parameter" | "table";
  input: boolean;
  output: boolean;
  /** What it is before any rule or event gives it a value, in a sentence. */
  initially?: string;
};

export type Atlas = {
  rules: RuleEntry[];
  names: NameEntry[];
  machines: Machine[];
  partition: PartitionReport;
  example: string;
};

export function surveyRules(rules: Rules): Atlas {
  const { program, partition }: RuleBase = compiled(rules);
  return {
    rules: program.rules.filter(({ internal }) => !internal).map((rule) => surveyRule(rule, program)),
    names: [
      ...readableAttributes(program).map(surveyAttribute),
      ...readableFacts(program).map(
        ({ name, event, table, derived, output }: FactType): NameEntry => ({
          name,
          kind: event ? "event" : table ? "table" : "fact",
          input: !derived && !table,
          output,
        }),
      ),
    ],
    machines: surveyMachines(program),
    partition: describePartition(program, partition, { limit: Number.POSITIVE_INFINITY }),
    example: exampleSample(program),
  };
}

function surveyAttribute({ name, input, output, starts, parameter, time, default: value }: Attribute): NameEntry {
  if (starts !== undefined)
    return { name, kind: "machine", input, output, initially: `It starts in ${printValue(starts)}.` };
  const entry: NameEntry = { name, kind: parameter ? "parameter" : "attribute", input, output };
  if (value === undefined) return entry;
  return { ...entry, initially: `Its default is ${printValue(time ? formatTime(value as number) : value)}.` };
}

function kindOf(rule: Rule): RuleEntry["kind"] {
  if (rule.kind === "act") return rule.transition === undefined ? "act" : "transition";
  return rule.kind === "conclude" && rule.row !== undefined ? "row" : rule.kind;
}

/** To read the history of an attribute is to read the attribute. The other internal relations have no written name. */
function writtenName(relation: string): string | undefined {
  const internal = readInternalName(relation);
  if (internal === undefined) return relation;
  return ["previous", "changed", "entered"].includes(internal.kind) ? internal.of : undefined;
}

function surveyRule(rule: Rule, program: Program): RuleEntry {
  const onlyNegated: Map<string, boolean> = new Map();
  forEachRead(rule, ({ relation, barrier }: Read): void => {
    const name = writtenName(relation);
    if (name !== undefined) onlyNegated.set(name, barrier === "not" && onlyNegated.get(name) !== false);
  });
  const actions: Action[] = rule.kind === "act" ? rule.actions : [];
  const writes: string[] =
    rule.kind === "act"
      ? actions.flatMap((action: Action): string[] => writtenBy(action, rule.conditions))
      : rule.conclusions.map(({ relation }: Conclusion): string => relation);
  return {
    name: rule.name,
    kind: kindOf(rule),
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
