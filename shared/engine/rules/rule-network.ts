import type { CompiledProgram } from "../../compiler/artifact.ts";
import { findDepths, needsDepth } from "../../compiler/depths.ts";
import type { ExpressionCompiler } from "../../compiler/expression.ts";
import { patternLiteral } from "../../compiler/partition/literals.ts";
import type { Relation } from "../../compiler/relation.ts";
import { Schema } from "../../compiler/schema.ts";
import { cached } from "../../core/cached.ts";
import { plain } from "../../core/hashing.ts";
import type { Limits } from "../../core/limits.ts";
import { List } from "../../core/lists.ts";
import { type FixedLasting, writtenConditions } from "../../language/internal.ts";
import type { Condition, Program } from "../../language/program.ts";
import { forEachRead } from "../../language/reads.ts";
import { readsClock, resultExpressions } from "../../language/terms.ts";
import { AlphaNetwork, type AlphaNode } from "../match/alpha-network.ts";
import { STOP } from "../match/join.ts";
import { JoinCompiler, type JoinHooks } from "../match/join-compiler.ts";
import { ProfileIndex } from "../match/profile-index.ts";
import type { Row, Rows } from "../memory/rows.ts";
import { withoutGates } from "./approximate.ts";
import { compileRule } from "./compile-rule.ts";
import { type CompiledRule, type Head, Successors, type Timer } from "./rule.ts";
import { forEachSource, listOnce } from "./subscriptions.ts";

/** What all the subjects of one base share for forward chaining. A rule is compiled when some subject first opens it. */
export class RuleNetwork {
  readonly compiled: CompiledProgram;
  readonly limits: Limits;
  readonly approximate: boolean;
  readonly schema: Schema;
  readonly joins: JoinCompiler;
  readonly alpha: AlphaNetwork<Successors>;
  readonly profiles: ProfileIndex;
  readonly timers: Map<string, Timer> = new Map();
  /** By their numbers, from 1. */
  readonly heads: (Head | undefined)[] = [undefined];
  /** Signalled whenever a base fact or the clock may have changed. */
  readonly anyChange: Successors = new Successors();
  /** Its nodes list the heads that may conclude the facts that pass. */
  readonly #concluders: AlphaNetwork<Head[]>;
  readonly #found: List<AlphaNode<Head[]>> = new List();
  readonly #literals: AlphaNode<Successors>[];
  readonly #rules: (CompiledRule | undefined)[];
  #count: number = 0;
  #actionRules: Map<string, number> | undefined = undefined;
  #readsClock: boolean | undefined = undefined;
  #unwindowed: Set<string> | undefined = undefined;
  #program: Program | undefined = undefined;
  #depths: Map<number, number> | undefined = undefined;

  constructor(
    compiled: CompiledProgram,
    expressions: ExpressionCompiler,
    limits: Limits,
    approximate: boolean,
    firesNeurule: JoinHooks["firesNeurule"],
  ) {
    this.compiled = approximate ? withoutGates(compiled) : compiled;
    this.limits = limits;
    this.approximate = approximate;
    this.schema = new Schema(compiled);
    this.alpha = new AlphaNetwork(this.schema);
    this.#concluders = new AlphaNetwork(this.schema);
    this.joins = new JoinCompiler(
      { schema: this.schema, expressions, atoms: new Map() },
      {
        firesNeurule,
        subscribe: (pattern, aggregate) => this.ofLiteral(patternLiteral(pattern)).aggregates.push(aggregate),
      },
    );
    this.#literals = compiled.literals.map((literal, id) => Object.assign(this.alpha.node(literal), { literal: id }));
    this.profiles = new ProfileIndex(this.compiled);
    this.#rules = compiled.premises.map(() => undefined);
    for (const { key, condition, duration } of compiled.timers) {
      const timer = cached(this.timers, key, () => {
        const made: Timer = { key, number: this.timers.size, condition, holds: STOP, alarms: new Map() };
        made.holds = this.joins.exists([condition], made);
        return made;
      });
      timer.alarms.set(duration, { kind: "for", key, duration, successors: new Successors() });
    }
    // One timer's condition may read another's alarm, so all are made first.
    for (const timer of this.timers.values())
      forEachSource(timer.condition, 1, this, ({ timers }) => listOnce(timers, timer));
  }

  get program(): Program {
    const { declarations, premises, rule } = this.compiled;
    this.#program ??= { ...declarations, rules: premises.map((_, index) => rule(index)) };
    return this.#program;
  }

  rule(index: number): CompiledRule {
    return this.#rules[index] ?? this.#compile(index);
  }

  actionRule(name: string): CompiledRule | undefined {
    this.#actionRules ??= new Map(this.compiled.actionRules);
    const index = this.#actionRules.get(name);
    return index === undefined ? undefined : this.rule(index);
  }

  ruleOfTokens({ id }: Relation): CompiledRule {
    return this.rule(id - this.schema.idOfRule(0));
  }

  ofLiteral(literal: Condition): Successors {
    return successorsAt(this.alpha.node(literal));
  }

  ofPremise(literal: number): Successors {
    return successorsAt(this.#literals[literal] as AlphaNode<Successors>);
  }

  ofTimer({ key, duration }: FixedLasting): Successors {
    return this.timers.get(key)?.alarms.get(duration)?.successors ?? new Successors();
  }

  /** Whether the author has written `now()` or `during` in a condition or a conclusion. */
  get readsClock(): boolean {
    const { compiled } = this;
    this.#readsClock ??= (compiled.clockRules ?? []).some((index) => {
      const rule = compiled.rule(index);
      return [...writtenConditions(rule), ...resultExpressions(rule)].some(readsClock);
    });
    return this.#readsClock;
  }

  /** Whether some rule reads a type of event however old it is. */
  readsWithoutWindow({ name }: Relation): boolean {
    if (this.#unwindowed === undefined) {
      const names = new Set<string>();
      for (const rule of this.program.rules)
        forEachRead(
          rule,
          ({ term }) => term.kind === "pattern" && term.within === undefined && !term.new && names.add(term.fact),
        );
      this.#unwindowed = names;
    }
    return this.#unwindowed.has(name);
  }

  /** The heads of compiled rules that may conclude a fact, in written order. No other rule's premises hold. */
  concluders(rows: Rows, row: Row): readonly Head[] {
    const found = this.#found;
    this.#concluders.match(rows, row, found);
    if (found.size === 1) return found.at(0).successors as Head[];
    const heads = found.items.slice(0, found.size).flatMap(({ successors }) => successors ?? []);
    return heads.sort((a, b) => a.rule.index - b.rule.index);
  }

  /** A rule's place in a topological order of the rules, from 1. It is 0 for a rule that reads no conclusion. */
  depthOf({ index, source }: CompiledRule): number {
    if (!needsDepth(source, (name) => this.schema.get(name).concluded)) return 0;
    const { depths, declarations, concluded } = this.compiled;
    this.#depths ??= new Map(depths ?? findDepths(declarations.facts, this.program.rules, concluded));
    return this.#depths.get(index) as number;
  }

  #compile(index: number): CompiledRule {
    const rule = compileRule(index, this.#count++, this.profiles.groupOf[index] as number, this);
    this.#rules[index] = rule;
    for (const head of rule.heads) {
      const node = this.#concluders.equalTo(head.relation, head.constantSlots.slots, head.constants.map(plain));
      node.successors ??= [];
      const heads = node.successors;
      let low = 0;
      for (let high = heads.length; low < high; ) {
        const middle = (low + high) >> 1;
        if ((heads[middle] as Head).rule.index <= index) low = middle + 1;
        else high = middle;
      }
      heads.splice(low, 0, head);
    }
    return rule;
  }
}

function successorsAt(node: AlphaNode<Successors>): Successors {
  node.successors ??= new Successors();
  return node.successors;
}
