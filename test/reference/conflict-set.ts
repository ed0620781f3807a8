/** Every instance of every action rule, and the order in which a strategy fires them. */

import { orderValues, type Value } from "../../shared/core/value.ts";
import type { ActionRule, Strategy } from "../../shared/language/program.ts";
import { walk } from "../../shared/language/terms.ts";
import { type Match, matches, patternsOf } from "./match.ts";
import { type Row, rowsOf, type World } from "./world.ts";

/** `id` tells a fact from a later one with the same values; `tag` is its recency. Only shared rows have a `key`. */
export type Tagged = Row & { id: number; tag: number; key?: [slot: string, value: Value][] };
export type Instance<R extends Tagged = Tagged> = Match<R> & { rule: ActionRule; key: string };

const variablesByName = ({ bindings }: Match) => Object.entries(bindings).sort(([a], [b]) => orderValues(a, b));

export function instancesOf<R extends Tagged>(world: World<R>): Instance<R>[] {
  return world.program.rules
    .filter((rule) => rule.kind === "act")
    .flatMap((rule) =>
      matches(world, rule.conditions).map((match) => {
        const sources = patternsOf(match.conjunction).map((pattern) => `${pattern.fact} ${pattern.new ? "new" : ""}`);
        const facts = match.rows
          .map(({ id, key }, index) => [sources[index], key ? JSON.stringify(key) : id])
          .sort(([a], [b]) => orderValues(a, b));
        const key = JSON.stringify([rule.name, facts, variablesByName(match)]);
        return { ...match, rule, key };
      }),
    );
}

/** Least first, and a list before any that it continues. */
function orderLists(a: Value[], b: Value[]): number {
  const index = a.findIndex((value, position) => position < b.length && value !== b[position]);
  return index < 0 ? a.length - b.length : orderValues(a[index], b[index]);
}

const newestFirst = (a: number[], b: number[]) =>
  orderLists(
    b.toSorted((x, y) => y - x),
    a.toSorted((x, y) => y - x),
  );
const tagsOf = ({ rows }: Instance) => rows.filter(({ key }) => !key).map((row) => row.tag);

/** The tag of its oldest event from an array, or 0. */
function arrivalOf({ program }: World<Tagged>, { rows, conjunction }: Instance): number {
  const tags = patternsOf(conjunction).flatMap(({ fact }, index) =>
    program.facts.some(({ name, event, from }) => name === fact && event && from !== undefined) ? rows[index].tag : [],
  );
  return tags.length === 0 ? 0 : Math.min(...tags);
}

function withinRule(world: World<Tagged>, strategy: Strategy, a: Instance, b: Instance): number {
  const values = (instance: Instance) => [
    ...instance.rows.flatMap((row) => (row.key ? [] : row.values.map((value) => value ?? ""))),
    ...instance.rows
      .toSorted((one, other) => orderValues(one.relation, other.relation))
      .flatMap(({ key = [] }) => key.map(([, value]) => value)),
    ...variablesByName(instance).map(([, value]) => value as Value),
  ];
  return (
    arrivalOf(world, a) - arrivalOf(world, b) ||
    (strategy === "mea" ? (tagsOf(b)[0] ?? 0) - (tagsOf(a)[0] ?? 0) : 0) ||
    newestFirst(tagsOf(a), tagsOf(b)) ||
    orderLists(values(a), values(b))
  );
}

/** The newest tag of each attribute that the conditions mention outside `not`, aggregates, `for` and `until`. */
function attributeTags(world: World<Tagged>, { rule }: Instance): number[] {
  const names = new Set<string>();
  for (const condition of rule.conditions) {
    walk(condition, (term) => {
      if (term.kind === "attribute") names.add(term.name);
      if (term.kind === "known") names.add(term.attribute);
      return !["not", "aggregate", "for", "until"].includes(term.kind);
    });
  }
  return [...names].map((name) => Math.max(...rowsOf(world, name).map((row) => row.tag))).filter((tag) => tag > 0);
}

/** One for each comparison, each pattern and each test of a slot. */
function countTests({ rule }: Instance): number {
  let tests = 0;
  for (const condition of rule.conditions) {
    walk(condition, (term) => {
      if (term.kind === "pattern") tests += 1 + term.tests.length;
      else if (["compare", "in", "known"].includes(term.kind)) tests += 1;
    });
  }
  return tests;
}

function betweenRules(world: World<Tagged>, strategy: Strategy, a: Instance, b: Instance): number {
  const tags = (instance: Instance) => [...tagsOf(instance), ...attributeTags(world, instance)];
  const written = world.program.rules.indexOf(a.rule) - world.program.rules.indexOf(b.rule);
  const length = a.rule.conditions.length - b.rule.conditions.length;
  const recency = newestFirst(tags(a), tags(b));
  const lex = recency || countTests(b) - countTests(a) || written;
  if (strategy === "random") throw new Error("the reference engine has no random strategy");
  const byStrategy = {
    first: written,
    last: -written,
    longest: -length || recency || written,
    shortest: length || recency || written,
    lex,
    mea: (tags(b)[0] ?? 0) - (tags(a)[0] ?? 0) || lex,
  };
  return (b.rule.priority ?? 0) - (a.rule.priority ?? 0) || byStrategy[strategy];
}

/** Each rule puts its best instance forward, and the best of those wins. */
export function best<I extends Instance>(world: World<Tagged>, strategy: Strategy, instances: I[]): I | undefined {
  return [...new Set(instances.map(({ rule }) => rule))]
    .map((rule) => instances.filter((one) => one.rule === rule).sort((a, b) => withinRule(world, strategy, a, b))[0])
    .sort((a, b) => betweenRules(world, strategy, a, b))[0];
}
