/** Parameters and tables that no rule reads, and patterns that must read a whole table. */

import { quote } from "../../core/phrases.ts";
import { writtenConditions } from "../internal.ts";
import type { Condition, Pattern } from "../program.ts";
import { forEachRead } from "../reads.ts";
import {
  alternatives,
  hasPart,
  operandsOf,
  patternVariables,
  resultExpressions,
  type Term,
  variablesOf,
  walk,
} from "../terms.ts";
import type { Lint } from "./rule-parts.ts";

const HINT: string = 'that suits a small table; in a large one, give a slot its value with "=", which uses an index';

function warnOfUnused({ context: { attributes, facts, problems }, rules }: Lint): void {
  const read = new Set<string>();
  for (const rule of rules) forEachRead(rule, ({ relation }) => read.add(relation));
  for (const one of attributes.values())
    if (one.parameter && !read.has(one.name))
      problems.add(one, "unused-parameter", `no rule reads the parameter ${quote(one.name)}`);
  for (const one of facts.values())
    if (one.table && !read.has(one.name))
      problems.add(one, "unused-table", `no rule reads the table ${quote(one.name)}`);
}

function areKnown(terms: readonly Term[], known: ReadonlySet<string>): boolean {
  return terms.every((term) => [...variablesOf(term)].every((name) => known.has(name)));
}

function hasIndex({ tests }: Pattern, known: ReadonlySet<string>): boolean {
  return tests.some((test) => (test.operator === "=" || test.operator === "in") && areKnown(operandsOf(test), known));
}

class ScanSearch {
  readonly #lint: Lint;

  constructor(lint: Lint) {
    this.#lint = lint;
  }

  /** `outer` are the variables that have values already. `onlyExists` says that the first match is enough. */
  search(
    conditions: readonly Condition[],
    after: readonly Term[],
    outer: ReadonlySet<string>,
    onlyExists: boolean,
  ): void {
    for (const conjunction of alternatives(conditions)) {
      const known = new Set(outer);
      const pending = new Set(conjunction);
      for (let scan = this.#nextScan(pending, known); scan !== undefined; scan = this.#nextScan(pending, known)) {
        if (!onlyExists || scan.tests.length > 0) this.#warn(scan);
        pending.delete(scan);
        for (const name of patternVariables(scan)) known.add(name);
      }
      for (const term of [...conjunction, ...after]) walk(term, (part) => this.#searchInside(part, known));
    }
  }

  /** Takes out all that needs no scan of a table, as the planner does, and gives a pattern that is left. */
  #nextScan(pending: Set<Condition>, known: Set<string>): Pattern | undefined {
    for (let before = -1; pending.size !== before; ) {
      before = pending.size;
      for (const condition of pending) {
        const bound = this.#boundBy(condition, known);
        if (bound !== undefined) pending.delete(condition);
        for (const name of bound ?? []) known.add(name);
      }
    }
    return [...pending].find((condition) => condition.kind === "pattern");
  }

  /** Gives nothing if the condition must wait for more variables. */
  #boundBy(condition: Condition, known: ReadonlySet<string>): string[] | undefined {
    if (condition.kind === "for") return condition.variables ?? [];
    if (condition.kind === "pattern")
      return !this.#isTable(condition) || hasIndex(condition, known) ? patternVariables(condition) : undefined;
    const sides: [Term, Term[]][] = [];
    if (condition.kind === "in") sides.push([condition.left, condition.options]);
    else if (condition.kind === "compare" && condition.operator === "=")
      sides.push([condition.left, [condition.right]], [condition.right, [condition.left]]);
    for (const [target, sources] of sides) {
      const isReady = sources.every((source) => source.kind === "aggregate" || areKnown([source], known));
      if (target.kind === "variable" && isReady) return [target.name];
    }
    return undefined;
  }

  #searchInside(term: Term, known: ReadonlySet<string>): boolean {
    if (term.kind === "not") this.search([term.condition], [], known, true);
    else if (term.kind === "for") this.search([term.condition], [], new Set(), term.variables === undefined);
    else if (term.kind === "until") this.search([term.condition, term.unless], [], new Set(), true);
    else if (term.kind !== "aggregate") return true;
    // One that reads nothing of the subject is worked out once.
    else if (hasPart(term, (part) => this.#isOfSubject(part, known))) this.search([term.pattern], [], known, false);
    return false;
  }

  #isOfSubject(term: Term, known: ReadonlySet<string>): boolean {
    if (term.kind === "attribute") return !this.#lint.context.attributes.get(term.name)?.parameter;
    return term.kind === "variable" ? known.has(term.name) : term.kind === "call" && term.clock === true;
  }

  #isTable({ fact }: Pattern): boolean {
    return this.#lint.context.facts.get(fact)?.table === true;
  }

  #warn(pattern: Pattern): void {
    const { reported, context } = this.#lint;
    if (reported.size === reported.add(pattern).size) return;
    context.problems.add(
      pattern,
      "table-scan",
      `this reads every row of the table ${quote(pattern.fact)}, for each subject`,
      HINT,
    );
  }
}

export function warnOfSharedData(lint: Lint): void {
  const { parameters, tables } = lint.program;
  if ((parameters ?? tables) !== undefined) warnOfUnused(lint);
  if (tables === undefined) return;
  const scans = new ScanSearch(lint);
  for (const rule of lint.rules) scans.search(writtenConditions(rule), resultExpressions(rule), new Set(), false);
}
