/** Collects the constants that rules compare each attribute and each slot with, or give to it. */
import { cached } from "../../core/cached.ts";
import type { Value } from "../../core/value.ts";
import type { Expression, Program, Rule } from "../../language/program.ts";
import { operandsOf, walk } from "../../language/terms.ts";

export class Constants {
  /** By relation, and then by slot. An attribute has one slot, with no name. */
  readonly #values: Map<string, Map<string, Set<Value>>> = new Map();

  constructor(rules: Program["rules"]) {
    for (const rule of rules) this.#collect(rule);
  }

  textsOf(relation: string, slot: string = ""): string[] {
    return [...(this.#values.get(relation)?.get(slot) ?? [])].filter((value) => typeof value === "string");
  }

  has(relation: string, slot: string, text: string): boolean {
    return this.#values.get(relation)?.get(slot)?.has(text) ?? false;
  }

  #add(relation: string, slot: string, other: Expression): void {
    if (other.kind !== "value") return;
    const slots = cached(this.#values, relation, () => new Map<string, Set<Value>>());
    cached(slots, slot, () => new Set<Value>()).add(other.value);
  }

  #collect(rule: Rule): void {
    const bound: { variable: string; fact: string; slot: string }[] = [];
    const compared: { variable: string; other: Expression }[] = [];
    const compare = (one: Expression, other: Expression): void => {
      if (one.kind === "attribute") this.#add(one.name, "", other);
      else if (one.kind === "variable" && other.kind === "value") compared.push({ variable: one.name, other });
    };
    for (const condition of rule.conditions) {
      walk(condition, (term) => {
        if (term.kind === "compare") {
          compare(term.left, term.right);
          compare(term.right, term.left);
        } else if (term.kind === "in") for (const option of term.options) compare(term.left, option);
        else if (term.kind === "pattern") {
          for (const test of term.tests) {
            for (const other of operandsOf(test)) {
              if (other.kind === "variable") bound.push({ variable: other.name, fact: term.fact, slot: test.slot });
              else this.#add(term.fact, test.slot, other);
            }
          }
        }
      });
    }
    for (const { variable, other } of compared)
      for (const one of bound) if (one.variable === variable) this.#add(one.fact, one.slot, other);
    if (rule.kind === "act") return;
    for (const { relation, values } of rule.conclusions) for (const value of values) this.#add(relation, "", value);
  }
}
