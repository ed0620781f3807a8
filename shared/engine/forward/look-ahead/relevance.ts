/** Tells which rules can lead to a report, and which facts can matter to a rule. */

import { identityOf, lowerClause, NO_OWNER } from "../../../compiler/lowering.ts";
import type { Relation } from "../../../compiler/relation.ts";
import { cached } from "../../../core/cached.ts";
import { relationOfPattern } from "../../../language/internal.ts";
import type { Pattern, Rule } from "../../../language/program.ts";
import { forEachRead } from "../../../language/reads.ts";
import { hasPart, operandsOf, resultExpressions, type Term, walk } from "../../../language/terms.ts";
import { type Join, STOP } from "../../match/join.ts";
import type { Row } from "../../memory/rows.ts";
import type { WorkingMemory } from "../../memory/working-memory.ts";
import type { CompiledRule, Timer } from "../../rules/rule.ts";
import type { RuleNetwork } from "../../rules/rule-network.ts";

const relevances: WeakMap<RuleNetwork, Relevance> = new WeakMap();

export function relevanceOf(network: RuleNetwork): Relevance {
  return cached(relevances, network, () => new Relevance(network));
}

export class Relevance {
  readonly #network: RuleNetwork;
  readonly #byRule: Map<CompiledRule, boolean> = new Map();
  /** For each reader and relation, a test for each of its patterns. With no tests, every fact matters. */
  readonly #filters: Map<CompiledRule | Timer, Map<Relation, Join[]>> = new Map();
  #relations: Set<string> | undefined = undefined;

  constructor(network: RuleNetwork) {
    this.#network = network;
  }

  /** Whether an output, an action or a timer depends on the rule, however indirectly. */
  includes(rule: CompiledRule): boolean {
    return this.#byRule.get(rule) ?? cached(this.#byRule, rule, () => this.#judge(rule));
  }

  /**
   * False if the row, which holds, fails a test in each pattern that the reader has on its relation. So a rule with
   * `not reading(value > 100)` is not searched again for each ordinary reading.
   */
  concerns(reader: CompiledRule | Timer, memory: WorkingMemory, row: Row): boolean {
    const relation = memory.rows.relation(row);
    const filters = this.#filters.get(reader)?.get(relation) ?? this.#compileFilters(reader, relation);
    for (const join of filters) {
      join.frame[join.inputs[0] as number] = row;
      if (join.run(memory, STOP)) return true;
    }
    return filters.length === 0;
  }

  #judge({ source }: CompiledRule): boolean {
    if (this.#isRoot(source)) return true;
    // This parses every rule of the base, so it is put off until a rule is met that does not report by itself.
    const relations = this.#relations ?? this.#findRelations();
    return source.kind !== "act" && source.conclusions.some(({ relation }) => relations.has(relation));
  }

  #isRoot(rule: Rule): boolean {
    if (rule.kind === "act" || rule.internal === "held") return true;
    return rule.conclusions.some(({ relation, at }) => at !== undefined || this.#network.schema.get(relation).output);
  }

  #findRelations(): Set<string> {
    const { program, timers } = this.#network;
    const relations = new Set<string>();
    const addReads = (rule: Rule): void => forEachRead(rule, ({ relation }) => relations.add(relation));
    const writers = new Map<string, Rule[]>();
    for (const rule of program.rules) {
      if (this.#isRoot(rule)) addReads(rule);
      else if (rule.kind !== "act")
        for (const { relation } of rule.conclusions) cached(writers, relation, (): Rule[] => []).push(rule);
    }
    // A timer runs, and is saved, whether or not its rule can report.
    for (const { condition } of timers.values())
      addReads({ kind: "act", name: "", line: 0, conditions: [condition], actions: [] });
    // The loop also meets the names that it adds.
    for (const name of relations) for (const rule of writers.get(name) ?? []) addReads(rule);
    this.#relations = relations;
    return relations;
  }

  #compileFilters(reader: CompiledRule | Timer, relation: Relation): Join[] {
    const { joins } = this.#network;
    const terms =
      "source" in reader ? [...reader.source.conditions, ...resultExpressions(reader.source)] : [reader.condition];
    const patterns: Pattern[] = [];
    for (const term of relation.attribute || relation.internal !== undefined ? [] : terms)
      walk(term, (part) => {
        if (part.kind !== "pattern" || relationOfPattern(part) !== relation.name) return;
        const tests = part.tests.filter((test) => !operandsOf(test).some((one) => hasPart(one, isUnsteady)));
        patterns.push({ kind: "pattern", fact: part.fact, tests });
      });
    const filters = (patterns.some(({ tests }) => tests.length === 0) ? [] : patterns).map((pattern) =>
      joins.join(lowerClause(joins.vocabulary, NO_OWNER, [pattern], [identityOf(0)]), [0]),
    );
    cached(this.#filters, reader, () => new Map<Relation, Join[]>()).set(relation, filters);
    return filters;
  }
}

/** An attribute may stand in a filter: when it changes, the whole reader is searched again anyway. */
function isUnsteady(term: Term): boolean {
  return term.kind === "variable" || term.kind === "aggregate" || (term.kind === "call" && term.clock === true);
}
