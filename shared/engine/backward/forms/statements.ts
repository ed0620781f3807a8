/** The rows of each `decide`, the transitions of each machine, the actions by what they give, and how explanations name a rule. */

import { cached } from "../../../core/cached.ts";
import { readInternalName, writtenConditions } from "../../../language/internal.ts";
import type {
  Action,
  ActionRule,
  ConcludingRule,
  Condition,
  Pattern,
  Rule,
  Transition,
} from "../../../language/program.ts";
import { type Term, walk } from "../../../language/terms.ts";
import type { NamedRule } from "../types.ts";

export type TransitionRule = ActionRule & { transition: Transition };

export type Giver = { rule: ActionRule; action: Action };

/** The rules that the author wrote. An internal rule has the name of the one that it serves. */
export class Statements {
  readonly #byName: Map<string, Rule> = new Map();
  readonly #rows: Map<string, ConcludingRule[]> = new Map();
  readonly #transitions: Map<string, TransitionRule[]> = new Map();

  readonly #givers: Map<string, Giver[]> = new Map();
  readonly #emitters: Map<string, Giver[]> = new Map();

  constructor(rules: readonly Rule[]) {
    for (const rule of rules) {
      if (rule.internal !== undefined) continue;
      this.#byName.set(rule.name, rule);
      if (rule.kind === "act") this.#listActions(rule);
      if (isTransition(rule)) cached(this.#transitions, rule.transition.machine, () => []).push(rule);
      else if (isRow(rule)) cached(this.#rows, decidedBy(rule), () => []).push(rule);
    }
  }

  named(name: string): Rule | undefined {
    return this.#byName.get(name);
  }

  rowsAbove(row: ConcludingRule): ConcludingRule[] {
    return this.#rows.get(decidedBy(row))?.slice(0, (row.row?.number ?? 1) - 1) ?? [];
  }

  transitionsOf(machine: string): readonly TransitionRule[] {
    return this.#transitions.get(machine) ?? [];
  }

  /** The actions that set an attribute, or make or modify a fact. The moves of machines are not among them. */
  giversOf(name: string): readonly Giver[] {
    return this.#givers.get(name) ?? [];
  }

  emittersOf(event: string): readonly Giver[] {
    return this.#emitters.get(event) ?? [];
  }

  #listActions(rule: ActionRule): void {
    for (const action of rule.actions.slice(isTransition(rule) ? 1 : 0)) {
      const name = action.kind === "emit" ? action.name : targetOf(action, rule);
      const lists = action.kind === "emit" ? this.#emitters : this.#givers;
      if (name !== undefined) cached(lists, name, () => []).push({ rule, action });
    }
  }
}

function targetOf(action: Action, rule: ActionRule): string | undefined {
  if (action.kind === "set") return action.attribute;
  if (action.kind === "make") return action.fact;
  return action.kind === "modify" ? patternOfHandle(rule, action.handle)?.fact : undefined;
}

export function patternOfHandle({ conditions }: ActionRule, handle: string): Pattern | undefined {
  let found: Pattern | undefined;
  walk({ kind: "and", conditions }, (term) => {
    if (term.kind === "pattern" && term.as === handle) found ??= term;
  });
  return found;
}

export function isRow(rule: Rule): rule is ConcludingRule & Required<Pick<ConcludingRule, "row">> {
  return rule.kind === "conclude" && rule.row !== undefined;
}

export function isTransition(rule: Rule): rule is TransitionRule {
  return rule.kind === "act" && rule.transition !== undefined;
}

export function decidedBy({ conclusions }: ConcludingRule): string {
  return conclusions[0]?.relation as string;
}

/** Whether it is the condition that a `decide` adds to a row: that no row above holds. */
export function ordersRows(term: Term): boolean {
  const inner = term.kind === "not" ? term.condition : undefined;
  return inner?.kind === "pattern" && readInternalName(inner.fact)?.kind === "rows";
}

/** A row's written conditions as one. */
export function conditionOfRow(row: Rule): Condition {
  const conditions = writtenConditions(row);
  return conditions.length === 1 ? (conditions[0] as Condition) : { kind: "and", conditions };
}

export function nameRule(rule: Rule): NamedRule {
  const named: NamedRule = { rule: rule.name };
  if (rule.description !== undefined) named.description = rule.description;
  if (isRow(rule)) named.form = "row";
  else if (isTransition(rule)) named.form = "transition";
  return named;
}
