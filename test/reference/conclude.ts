/** The conclusions of a set of facts, from nothing: each stratum's rules run over and over until none adds anything. */

import type { Value } from "../../shared/core/value.ts";
import { readInternalName } from "../../shared/language/internal.ts";
import type { ConcludingRule, Condition, Neurule, Program } from "../../shared/language/program.ts";
import { resultExpressions, type Term, walk } from "../../shared/language/terms.ts";
import { evaluate, holds, matches, readings } from "./match.ts";
import { Beyond, product, type Row, rowsOf, type World } from "./world.ts";
import { isLeftOut } from "./written.ts";

/** `to` is the subject of a conclusion with `at`. A default has no rule. */
export type Derivation = Row & { rule?: string; to?: string };

export const keyOf = ({ relation, values }: Row) => JSON.stringify([relation, values]);

const MAX_CONCLUSIONS = 100;

/** With `below`, only the strata under it are run. */
export function conclude(given: World, below = Infinity): Derivation[] {
  const world = { ...given, rows: [...given.rows] };
  const known = new Set(world.rows.map(keyOf));
  const rules = world.program.rules.filter((rule) => rule.kind !== "act").filter((rule) => rule.stratum < below);
  const all: Derivation[] = [];
  const add = (row: Derivation) => {
    if (row.to === undefined && known.size < known.add(keyOf(row)).size) world.rows.push(row);
  };
  for (const stratum of [...new Set(rules.map((rule) => rule.stratum)), below].sort((a, b) => a - b)) {
    const defaults = defaultsAt(world, stratum);
    defaults.forEach(add);
    all.push(...defaults);
    let found: Derivation[];
    let size: number;
    do {
      size = known.size;
      found = rules
        .filter((rule) => rule.stratum === stratum)
        .flatMap((rule) => {
          const ways =
            rule.kind === "conclude"
              ? isOverruled(world, rule)
                ? []
                : matches(world, rule.conditions)
              : fires(given, world, rule)
                ? [{ bindings: {} }]
                : [];
          return ways.flatMap(({ bindings }) =>
            rule.conclusions.flatMap(({ relation, values: parts, at }) =>
              readings(world, at ? [...parts, at] : parts).flatMap((reading): Derivation[] => {
                const values = parts.map((part) => evaluate(world, part, bindings, reading));
                const to = at && evaluate(world, at, bindings, reading);
                if (
                  parts.some((part, index) => values[index] === undefined && !isLeftOut(part)) ||
                  (at && to === undefined)
                )
                  return [];
                return [{ relation, values: values as Value[], rule: rule.name, to: to?.toString() }];
              }),
            ),
          );
        });
      found.forEach(add);
      if (known.size > given.rows.length + MAX_CONCLUSIONS) throw new Beyond("too many conclusions");
    } while (known.size > size);
    all.push(...found);
  }
  return all;
}

/** The defaults of the inputs that have no other value, and that no rule from this stratum on could give one. */
function defaultsAt(world: World, stratum: number): Derivation[] {
  const later = world.program.rules.flatMap((rule) =>
    rule.kind !== "act" && rule.stratum >= stratum ? rule.conclusions : [],
  );
  return world.program.attributes.flatMap(({ name, default: value }) => {
    if (value === undefined || later.some(({ relation }) => relation === name)) return [];
    return rowsOf(world, name).every(({ values }) => values[0] === value) ? [{ relation: name, values: [value] }] : [];
  });
}

/** Whether it is a row of a `decide`, and a row above it holds. */
function isOverruled(world: World, rule: ConcludingRule): boolean {
  const { rules } = world.program;
  const above = rule.row ? rules.slice(rules.indexOf(rule) - rule.row.number + 1, rules.indexOf(rule)) : [];
  return above.some(({ conditions }) => matches(world, conditions).length > 0);
}

/** The sum must reach 0 even if every open condition turns out against it. */
function fires(given: World, world: World, rule: Neurule): boolean {
  const reaches = (truths: number[]) =>
    rule.weights.reduce((sum, weight, i) => sum + (truths[i] * weight || -Math.abs(weight)), rule.bias) >= -1e-9;
  const verdict = (isOpen: (leaf: Condition) => boolean) =>
    reaches(rule.conditions.map((condition) => truth(world, condition, isOpen)));
  // A condition is open if a missing input could make it hold. It can only be if one is within its reach, and it
  // surely is if trying values finds some that do. In between, the language leaves the engine free to doubt.
  if (verdict((leaf) => missingInputs(given, [leaf]).length > 0)) return true;
  if (!verdict((leaf) => couldHold(given, rule, leaf))) return false;
  throw new Beyond("a condition of a neurule is neither plainly open nor plainly refuted");
}

/** 1 for true, -1 for false, 0 for open. */
function truth(world: World, condition: Condition, isOpen: (leaf: Condition) => boolean): number {
  const of = (part: Condition) => truth(world, part, isOpen);
  if (condition.kind === "not") return -of(condition.condition);
  if (condition.kind === "and") return Math.min(...condition.conditions.map(of));
  if (condition.kind === "or") return Math.max(...condition.conditions.map(of));
  if (holds(world, condition)) return 1;
  return isOpen(condition) ? 0 : -1;
}

function namesIn(terms: Term[]): string[] {
  const names: string[] = [];
  for (const term of terms) {
    walk(term, (part) => {
      if (part.kind === "attribute") names.push(part.name);
      if (part.kind === "known") names.push(part.attribute);
      if (part.kind === "pattern") names.push(part.fact);
    });
  }
  return names.map((name) => readInternalName(name)?.of ?? name);
}

const missingAmong = (world: World, names: string[]) =>
  world.program.attributes.filter(
    ({ name, input, default: value }) =>
      input && value === undefined && names.includes(name) && rowsOf(world, name).length === 0,
  );

/** The inputs that were given no value and that the terms read, themselves or through any chain of rules. */
function missingInputs(world: World, terms: Term[]): Program["attributes"] {
  const names = new Set(namesIn(terms));
  for (const name of names) {
    for (const rule of world.program.rules) {
      if (rule.kind === "act" || !rule.conclusions.some(({ relation }) => relation === name)) continue;
      for (const read of namesIn([...rule.conditions, ...resultExpressions(rule)])) names.add(read);
    }
  }
  return missingAmong(world, [...names]);
}

const TRIALS = { number: [0, 1, 2, 3, -1, 1000], boolean: [true, false], string: ["u", "v", "w"] };

function couldHold(given: World, rule: Neurule, leaf: Condition): boolean {
  const names = namesIn([leaf]);
  const readsOnlyInputs = given.program.attributes.every(({ name, input }) => input || !names.includes(name));
  if (readsOnlyInputs && missingAmong(given, names).length > 0) return true;
  const choices = missingInputs(given, [leaf]).map(({ name, type }) =>
    TRIALS[type ?? "number"].map((value): Row => ({ relation: name, values: [value] })),
  );
  return product(choices)
    .slice(0, 40)
    .some((supposed) => {
      const rows = [...given.rows, ...supposed];
      const concluded = conclude({ ...given, rows }, rule.stratum).filter(({ to }) => to === undefined);
      return holds({ ...given, rows: [...rows, ...concluded] }, leaf);
    });
}
