/** Brings a flat conjunction into the form that joins are planned on: scans that only bind, and checks on what they bound. */

import type { Value } from "../../core/value.ts";
import type { Condition, Expression, Pattern, SlotTest } from "../../language/program.ts";
import { ownAttributes, ownVariables } from "../../language/terms.ts";
import { NO_WINDOW } from "../filters.ts";
import { interned } from "../interned.ts";
import type { Relation } from "../relation.ts";
import type { Schema } from "../schema.ts";

export type Cell = { slot: number; variable: string } | { slot: number; constant: Value };

/** `position` is where the matched fact goes in a search, or -1 if it is not kept. Each slot has at most one cell. */
export type Scan = { pattern: Pattern; relation: Relation; window: number; position: number; cells: Cell[] };

export type Conjunction = { scans: Scan[]; checks: Condition[]; owned: Set<string> };

/** Gives each variable and attribute of one rule its place in the frame. */
export class Layout {
  readonly #places: Map<string, number> = new Map();
  #hidden: number = 0;

  get size(): number {
    return this.#places.size;
  }

  variable(name: string): number {
    return this.#place(`?${name}`);
  }

  attribute(name: string): number {
    return this.#place(`=${name}`);
  }

  /** A variable that no rule can name. */
  fresh(): string {
    return `\n${this.#hidden++}`;
  }

  #place(key: string): number {
    const place: number = this.#places.get(key) ?? this.#places.size;
    this.#places.set(key, place);
    return place;
  }
}

export function windowOf(pattern: Pattern, relation: Relation): number {
  if (pattern.within === undefined) return NO_WINDOW;
  return relation.windows.indexOf(pattern.within);
}

/** With `keepFacts`, the patterns take the positions 0, 1, … in written order. */
export function normalize(
  conditions: readonly Condition[],
  schema: Schema,
  layout: Layout,
  keepFacts: boolean,
): Conjunction {
  const scans: Scan[] = [];
  const checks: Condition[] = [];
  for (const condition of conditions) {
    if (condition.kind !== "pattern") {
      checks.push(condition);
      continue;
    }
    const relation: Relation = schema.get(condition.fact);
    const cells: Cell[] = splitTests(condition, relation, layout, checks);
    scans.push({
      pattern: condition,
      relation,
      window: windowOf(condition, relation),
      position: keepFacts ? scans.length : -1,
      cells,
    });
  }
  const owned: Set<string> = ownVariables(checks);
  for (const { cells } of scans) for (const cell of cells) if ("variable" in cell) owned.add(cell.variable);
  return { scans, checks, owned };
}

/** `p(x > ?y)` becomes `p(x = ?h) and ?h > ?y`, so that the test can wait until `?y` is bound. */
function splitTests(pattern: Pattern, relation: Relation, layout: Layout, checks: Condition[]): Cell[] {
  // An attribute takes one value for the whole pattern, so it becomes a variable.
  const standIns: Map<string, Expression> = new Map();
  for (const name of ownAttributes([pattern])) {
    const left: Expression = { kind: "variable", name: layout.fresh() };
    standIns.set(name, left);
    checks.push({ kind: "compare", operator: "=", left, right: { kind: "attribute", name } });
  }
  const cells: Map<string, Cell> = new Map();
  const later: SlotTest[] = [];
  for (const test of pattern.tests) {
    const slot: number = relation.position(test.slot);
    const plain: Expression | undefined = test.operator === "=" && !cells.has(test.slot) ? test.value : undefined;
    if (plain?.kind === "variable") cells.set(test.slot, { slot, variable: plain.name });
    else if (plain?.kind === "value") cells.set(test.slot, { slot, constant: interned(plain.value) });
    else later.push(test);
  }
  for (const test of later) {
    const cell: Cell = cells.get(test.slot) ?? { slot: relation.position(test.slot), variable: layout.fresh() };
    cells.set(test.slot, cell);
    const left: Expression =
      "variable" in cell ? { kind: "variable", name: cell.variable } : { kind: "value", value: cell.constant };
    checks.push(
      test.operator === "in"
        ? {
            kind: "in",
            left,
            options: test.options.map((option: Expression): Expression => substitute(option, standIns)),
          }
        : { kind: "compare", operator: test.operator, left, right: substitute(test.value, standIns) },
    );
  }
  return [...cells.values()].sort((a: Cell, b: Cell): number => a.slot - b.slot);
}

function substitute(expression: Expression, standIns: Map<string, Expression>): Expression {
  switch (expression.kind) {
    case "attribute":
      return standIns.get(expression.name) ?? expression;
    case "negate":
      return { ...expression, operand: substitute(expression.operand, standIns) };
    case "arithmetic":
      return {
        ...expression,
        left: substitute(expression.left, standIns),
        right: substitute(expression.right, standIns),
      };
    case "call":
      return { ...expression, args: expression.args.map((arg: Expression): Expression => substitute(arg, standIns)) };
    default:
      return expression;
  }
}
