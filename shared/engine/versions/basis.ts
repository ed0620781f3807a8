/**
 * What a rule's conditions rest on. It is saved with a firing or a timer, since a later version has no other way to
 * tell whether the rule is still the same, or whether an event would have ended the firing.
 */

import type { Relation } from "../../compiler/relation.ts";
import { groupBy } from "../../core/group-by.ts";
import { type Comparison, MIRRORED, type Value } from "../../core/value.ts";
import { isFixed, readInternalName } from "../../language/internal.ts";
import type { ActionRule, ConcludingRule, Condition, Lasting, Neurule, Pattern } from "../../language/program.ts";
import { opensScope, partsOf, type Term, walk } from "../../language/terms.ts";
import type { CompiledRule } from "../rules/rule.ts";
import type { RuleNetwork } from "../rules/rule-network.ts";
import { declare } from "./declarations.ts";
import { fingerprint } from "./fingerprint.ts";
import { declarationsToNote } from "./notation.ts";

/**
 * An attribute, or a type of fact whose going can end the match or, if `negated`, whose coming can. An aggregate reads
 * both ways. Only tests against constants are noted. The given facts that a rule matches are no reads: a firing lists them.
 */
export type BasisRead =
  | { attribute: string; test?: ConstantTest }
  | { fact: string; negated?: true; tests?: [slot: string, test: ConstantTest][] };

export type ConstantTest = [Comparison, Value] | ["in", Value[]];

export type Basis = {
  /** A fingerprint of the conditions, of the rules that conclude what they read, and of the declarations of all that. */
  id: string;
  /** Absent where there are too many to save. */
  reads: BasisRead[] | undefined;
  /** Every attribute and type of fact that is read or matched. */
  names: Set<string>;
};

const MAX_READS: number = 32;
/** The search for the rules behind a condition stops after this many. */
const MAX_RULES: number = 500;

/** For each way in which a term is read, whether it is negated. */
type Polarities = readonly boolean[];

const BOTH_WAYS: Polarities = [false, true];

type Concluding = ConcludingRule | Neurule;

function oneOf(options: readonly Term[]): ConstantTest | undefined {
  const values = options.flatMap((one) => (one.kind === "value" ? [one.value] : []));
  return values.length === options.length && values.length <= MAX_READS ? ["in", values] : undefined;
}

function readsOfPattern({ fact, tests: written }: Pattern, polarities: Polarities): BasisRead[] {
  const tests = written.flatMap((one): [string, ConstantTest][] => {
    if (one.operator !== "in") return one.value.kind === "value" ? [[one.slot, [one.operator, one.value.value]]] : [];
    const test = oneOf(one.options);
    return test === undefined ? [] : [[one.slot, test]];
  });
  return polarities.map((negated) => ({
    fact,
    ...(negated ? { negated } : {}),
    ...(tests.length > 0 ? { tests } : {}),
  }));
}

function testOf(term: Term): BasisRead | undefined {
  if (term.kind === "in" && term.left.kind === "attribute") {
    const test = oneOf(term.options);
    return test && { attribute: term.left.name, test };
  }
  if (term.kind !== "compare") return undefined;
  const { left, right, operator } = term;
  if (left.kind === "attribute" && right.kind === "value")
    return { attribute: left.name, test: [operator, right.value] };
  if (right.kind !== "attribute" || left.kind !== "value") return undefined;
  return { attribute: right.name, test: [MIRRORED[operator], left.value] };
}

function readsOf(term: Term, polarities: Polarities): BasisRead[] {
  if (term.kind === "attribute") return [{ attribute: term.name }];
  if (term.kind === "known") return [{ attribute: term.attribute }];
  if (term.kind === "aggregate" && term.of !== undefined) return [{ attribute: term.pattern.fact }];
  return term.kind === "pattern" ? readsOfPattern(term, polarities) : [];
}

/** Any change of an attribute may change what is remembered of it, such as its previous value. */
function withoutHistory(read: BasisRead): BasisRead {
  const history = "attribute" in read ? readInternalName(read.attribute) : undefined;
  return history === undefined ? read : { attribute: history.of };
}

/** What a rule does, whatever its variables and handles are called. */
function effectOf({ actions }: ActionRule): string {
  const unnamed = (key: string, value: { kind?: string }): unknown =>
    key === "handle" || value?.kind === "variable" ? "?" : value;
  return fingerprint(JSON.stringify(actions, unnamed));
}

/** The bases of one version's rules and timers. Each is worked out when a subject first needs it. */
export class Bases {
  readonly #network: RuleNetwork;
  readonly #ofRules: Map<CompiledRule, Basis & { effect: string }> = new Map();
  readonly #ofTimers: Map<string, Basis> = new Map();
  #declarations: Map<string, Relation> | undefined = undefined;
  #concluders: Map<string, { rule: Concluding }[]> | undefined = undefined;
  #byEffect: Map<string, ActionRule[]> | undefined = undefined;
  #timerUses: { rule: string; key: string }[] | undefined = undefined;
  #rulesByTimer: Map<string, { rule: string }[]> | undefined = undefined;
  #timersByRule: Map<string, { key: string }[]> | undefined = undefined;

  constructor(network: RuleNetwork) {
    this.#network = network;
  }

  get declarations(): ReadonlyMap<string, Relation> {
    this.#declarations ??= declarationsToNote(this.#network.schema);
    return this.#declarations;
  }

  /** For an action rule. */
  ofRule(rule: CompiledRule): Basis & { effect: string } {
    const basis = this.#ofRules.get(rule) ?? {
      ...this.#trace(rule.source.conditions, true),
      effect: effectOf(rule.source as ActionRule),
    };
    this.#ofRules.set(rule, basis);
    return basis;
  }

  ofTimer({ key, condition }: Pick<Lasting, "key" | "condition">): Basis {
    const basis = this.#ofTimers.get(key) ?? this.#trace([condition], false);
    this.#ofTimers.set(key, basis);
    return basis;
  }

  withEffect(effect: string): CompiledRule[] {
    const network = this.#network;
    this.#byEffect ??= groupBy(
      network.compiled.actionRules.map(([, index]) => network.compiled.rule(index) as ActionRule),
      effectOf,
    );
    return (this.#byEffect.get(effect) ?? []).map(({ name }) => network.actionRule(name) as CompiledRule);
  }

  rulesWithTimer(key: string): string[] {
    this.#rulesByTimer ??= groupBy(this.#uses(), (use) => use.key);
    return (this.#rulesByTimer.get(key) ?? []).map(({ rule }) => rule);
  }

  timersOfRule(name: string): string[] {
    this.#timersByRule ??= groupBy(this.#uses(), (use) => use.rule);
    return (this.#timersByRule.get(name) ?? []).map(({ key }) => key);
  }

  #uses(): { rule: string; key: string }[] {
    this.#timerUses ??= this.#network.program.rules.flatMap(({ name, conditions }) => {
      const keys = new Set<string>();
      for (const condition of conditions)
        walk(condition, (term) => void (term.kind === "for" && isFixed(term) && keys.add(term.key)));
      return [...keys].map((key) => ({ rule: name, key }));
    });
    return this.#timerUses;
  }

  #concluding(name: string): Concluding[] {
    if (!this.#network.schema.get(name).concluded) return [];
    this.#concluders ??= groupBy(
      this.#network.program.rules.flatMap((rule) =>
        rule.kind === "act" ? [] : rule.conclusions.flatMap(({ relation, at }) => (at ? [] : [{ relation, rule }])),
      ),
      ({ relation }) => relation,
    );
    return (this.#concluders.get(name) ?? []).map(({ rule }) => rule);
  }

  /** `listed` says that the facts which the conditions themselves match are listed apart. */
  #trace(conditions: readonly Condition[], listed: boolean): Basis {
    const { schema, compiled } = this.#network;
    const reads = new Map<string, BasisRead>();
    const names = new Set<string>();
    const followed = new Map<string, [name: string, negated: boolean]>();
    const rules = new Set<Concluding>();
    let calls = false;
    const visit = (term: Term, polarities: Polarities, matched: boolean): void => {
      const test = testOf(term);
      const found = (test === undefined ? readsOf(term, polarities) : [test]).map(withoutHistory);
      calls ||= term.kind === "call";
      for (const read of found) {
        const name = "fact" in read ? read.fact : read.attribute;
        names.add(name);
        for (const negated of polarities) followed.set(`${negated} ${name}`, [name, negated]);
        if (!matched || term.kind !== "pattern") reads.set(JSON.stringify(read), read);
      }
      if (test !== undefined || (term.kind === "aggregate" && term.of !== undefined)) return;
      const direct = matched && !opensScope(term);
      const inner =
        term.kind === "aggregate" ? BOTH_WAYS : polarities.map((negated) => negated !== (term.kind === "not"));
      for (const part of partsOf(term)) visit(part, inner, direct);
    };
    for (const condition of conditions) visit(condition, [false], listed);
    for (const [name, negated] of followed.values()) {
      for (const rule of this.#concluding(name)) {
        if (rules.size > MAX_RULES) break;
        rules.add(rule);
        for (const term of [...rule.conditions, ...rule.conclusions.flatMap(({ values }) => values)])
          visit(term, rule.kind === "neurule" ? BOTH_WAYS : [negated], false);
      }
    }
    const behind = [...rules].map((rule) =>
      fingerprint([rule.conditions, rule.conclusions, rule.kind === "neurule" && [rule.bias, rule.weights]]),
    );
    // A firing has a fact as an index, and a table's row as its key, so the two must not count as the same.
    const declared = [...names]
      .sort()
      .map((name) => schema.get(name))
      .map((relation) => (relation.table ? { table: declare(relation) } : declare(relation)));
    const { functions, zone, arithmetic } = compiled.declarations;
    const settings = [zone, arithmetic].filter((setting) => setting !== undefined);
    return {
      id: fingerprint([conditions, behind.sort(), declared, calls && functions, ...settings]),
      reads: reads.size > MAX_READS || rules.size > MAX_RULES ? undefined : [...reads.values()],
      names,
    };
  }
}
