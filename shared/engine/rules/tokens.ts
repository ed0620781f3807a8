/**
 * Refraction. An instance of an action rule that has fired is kept as a token for as long as it holds. Tokens are rows of
 * a hidden relation, so they share the indexes and the undo trail of facts.
 */

import { adorn } from "../../compiler/adornment.ts";
import type { Frame } from "../../compiler/expression.ts";
import type { Relation } from "../../compiler/relation.ts";
import { plain, type Stored } from "../../core/hashing.ts";
import { sameValues } from "../../core/tuple-map.ts";
import type { Value } from "../../core/value.ts";
import { STOP } from "../match/join.ts";
import { HOLDS } from "../memory/layout.ts";
import type { Row, Rows } from "../memory/rows.ts";
import type { WorkingMemory } from "../memory/working-memory.ts";
import { type Branch, bindingsOfMatch, type CompiledRule, type DeltaRule } from "./rule.ts";

/** An instance: the row that each of the branch's patterns has matched, and then the value of each variable. */
export type Match = { readonly branch: Branch; readonly values: Readonly<Frame> };

/** An instance apart from any branch: its rows in the branch's `order`, and its variables by name. */
export type Firing = { facts: Row[]; bindings: Record<string, Value> };

const tuple: Frame = [undefined];

function toTuple({ branch: { rule, signature, tokenSlots }, values }: Match): Frame {
  tuple[0] = signature;
  for (let slot = 1; slot < (rule.tokens as Relation).arity; slot++) tuple[slot] = false;
  for (let i = 0; i < tokenSlots.length; i++) tuple[tokenSlots[i] as number] = values[i];
  return tuple;
}

/** 0 if the instance has none. */
export function tokenOf(memory: WorkingMemory, match: Match): Row {
  const { id, identity } = match.branch.rule.tokens as Relation;
  return memory.slots.get(id) === 0 ? 0 : Math.max(0, memory.locate(identity, toTuple(match), identity.slots));
}

/** With `every`, an instance whose next firing is due counts as one that has not fired. */
export function hasFired(memory: WorkingMemory, match: Match): boolean {
  const token = tokenOf(memory, match);
  return token !== 0 && !(match.branch.rule.repeats && memory.rows.givenAt(token) <= memory.clock);
}

/**
 * Gives the new token, or 0 if there is one already. A token holds once it has outlasted a settling. `at` is the time of
 * the firing, if that is known.
 */
export function addToken(memory: WorkingMemory, match: Match, holds: boolean, at?: number): Row {
  const tokens = match.branch.rule.tokens as Relation;
  const vacancy = memory.locate(tokens.identity, toTuple(match), tokens.identity.slots);
  if (vacancy > 0 && at !== undefined) memory.rows.setFiredAt(vacancy, at);
  if (vacancy > 0) return 0;
  const token = memory.insert(tokens, tuple, tokens.whole.slots, 0, vacancy);
  memory.rows.flag(token, HOLDS, holds);
  if (at !== undefined) memory.rows.setFiredAt(token, at);
  if (match.branch.rule.repeats) {
    memory.untimedTokens ??= [];
    memory.untimedTokens.push(token);
  }
  return token;
}

/** Whether the token's instance holds, by any branch that has the same patterns and variables. */
export function tokenHolds(memory: WorkingMemory, { branches }: CompiledRule, token: Row): boolean {
  const { rows } = memory;
  for (const { signature, verify, tokenSlots } of branches)
    if (
      signature === rows.value(token, 0) &&
      verify.join.load(rows.values, rows.start(token), tokenSlots).run(memory, STOP)
    )
      return true;
  return false;
}

/** The tokens whose instances a change of the row may end. */
export function tokensConcerned(memory: WorkingMemory, delta: DeltaRule, row: Row): Row[] {
  const { rule, branch, bound } = delta;
  const tokens = rule.tokens as Relation;
  if (branch === undefined || bound.length === 0) return memory.rowsOf(tokens);
  delta.tokenKey ??= adorn(
    tokens,
    bound.map((slot) => branch.tokenSlots[slot] as number),
  );
  return delta.pattern
    ? memory.select(delta.tokenKey, [row], [0])
    : memory.select(delta.tokenKey, memory.rows.valuesOf(row), delta.slots);
}

export function matchOf({ branches }: CompiledRule, rows: Rows, token: Row): Match {
  const branch = branches[rows.value(token, 0) as number] as Branch;
  return { branch, values: branch.tokenSlots.map((slot) => rows.value(token, slot)) };
}

export function toFiring({ branch, values }: Match): Firing {
  const bindings = bindingsOfMatch(branch, (slot) => plain(values[slot] as Stored));
  return { facts: branch.order.map((pattern) => values[pattern] as Row), bindings };
}

/** Gives nothing if no branch of the rule has such facts and variables. */
export function fromFiring({ branches }: CompiledRule, rows: Rows, { facts, bindings }: Firing): Match | undefined {
  const names = Object.keys(bindings).sort();
  const branch = branches.find(
    ({ patterns, order, variables }) =>
      order.length === facts.length &&
      order.every((pattern, i) => patterns[pattern]?.relation === rows.relation(facts[i] as Row)) &&
      variables.length === names.length &&
      sameValues(variables, names),
  );
  return (
    branch && {
      branch,
      values: [
        ...facts.map((_, i) => facts[branch.order.indexOf(i)] as Row),
        ...names.map((name) => bindings[name] as Value),
      ],
    }
  );
}

/** Visits every instance of a rule, whatever its premises. */
export function forEachMatch(memory: WorkingMemory, { branches }: CompiledRule, visit: (match: Match) => void): void {
  for (const branch of branches) {
    branch.whole.join.run(memory, (join) => {
      visit({ branch, values: branch.tokenSlots.map((_, slot) => join.at(slot)) });
      return false;
    });
  }
}
