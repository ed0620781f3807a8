/** Writes random rule bases. */

import { Dice } from "../harness/dice.ts";
import { calendarAction } from "./calendar.ts";
import {
  attributeTest,
  calculatedDuration,
  condition,
  constant,
  duration,
  fresh,
  ifPart,
  operand,
  pattern,
  result,
  type Scope,
} from "./conditions.ts";
import { type Features, isShared, type Relation, relationsFor, ZONES } from "./vocabulary.ts";

const STRATEGIES = ["first", "last", "longest", "shortest", "lex", "mea"];

type Plan = {
  dice: Dice;
  kind: "conclude" | "act" | "neurule" | "decide" | "machine";
  head: Relation;
  remote: boolean;
};

function plan(dice: Dice, features: Features): Plan {
  const kind = dice.pick([
    ...Array(4).fill("conclude"),
    ...Array(features.actions ? 5 : 0).fill("act"),
    ...Array(features.neurules ? 3 : 0).fill("neurule"),
    ...Array(features.values ? 1 : 0).fill("decide"),
    ...Array(features.machines ? 2 : 0).fill("machine"),
  ]);
  const owned = relationsFor(features).filter(({ owner }) => owner === kind);
  if (owned.length > 0) return { dice, kind, head: dice.pick(owned), remote: false };
  const heads = relationsFor(features).filter(
    ({ level, slots, owner }) => level > 0 && !owner && !(slots && kind === "neurule"),
  );
  const head = heads[Math.min(dice.below(heads.length), dice.below(heads.length * 1.5))];
  return { dice, kind, head, remote: features.remote === true && kind === "conclude" && dice.chance(35) };
}

function tuple(scope: Scope, relation: Relation): string {
  const { name, slots, type } = relation;
  if (relation.optional && scope.dice.chance(30)) return `${name}(x = ${result(scope)})`;
  if (slots) return `${name}(${slots.map(() => result(scope)).join(", ")})`;
  return `${name} = ${type === "number" && scope.dice.chance(60) ? result(scope) : constant(scope.dice, relation)}`;
}

function concluding(scope: Scope, { head, remote }: Plan, name: string): string {
  const { dice, features } = scope;
  const recursion = head.slots && !remote && dice.chance(30) ? [pattern(scope, head, fresh(scope))] : [];
  const conditions = [...recursion, ...dice.several(dice.chance(4) ? 0 : 1, 2, () => condition(scope))];
  if (dice.chance(25)) conditions.push(condition(scope));
  const heads = dice.chance(15)
    ? [head, dice.pick(relationsFor(features).filter(({ level, owner }) => level === head.level && !owner))]
    : [head];
  const conclusions = heads.map((relation) => tuple(scope, relation));
  if (remote) conclusions[0] += ` at ${dice.pick(["s", '"hub"', `concat("n", ${operand(scope)})`])}`;
  return `rule ${name}${priority(dice)}: ${ifPart(dice, conditions)}then ${conclusions.join(" and ")}`;
}

function neurule(outer: Scope, { head }: Plan, name: string): string {
  const scope = { ...outer, readable: outer.settled, features: {}, remembered: [] };
  const { dice } = scope;
  const test = () =>
    dice.weigh(
      [8, () => attributeTest(scope)],
      [1, () => `not ${attributeTest(scope)}`],
      [1, () => `(${attributeTest(scope)} ${dice.pick(["or", "and"])} ${attributeTest(scope)})`],
    );
  const weighed = dice.several(1, 4, () => `${test()} weight ${dice.pick([1, -1, 0.1, 0.2, -0.3, 2.5, -3.6])}`);
  const bias = dice.pick([0, -0.3, 0.3, 1, -1, 2]);
  return `neurule ${name} bias ${bias}: if ${weighed.join(" and ")} then ${head.name} = ${constant(dice, head)}`;
}

function decision(outer: Scope, { head }: Plan): string {
  const { dice } = outer;
  const scope = (): Scope => ({ ...outer, readable: outer.settled, bound: [] });
  const row = (own: Scope) =>
    `${ifPart(
      dice,
      dice.several(1, dice.pick([1, 2]), () => condition(own, 1)),
    )}then ${result(own)}`;
  const rows = dice.several(1, 3, () => row(scope()));
  return `decide ${head.name}: ${rows.join(" ")}${dice.chance(60) ? ` else ${result(scope())}` : ""}`;
}

/** The `if` and the `then` of an action rule or of a transition. */
function acting(scope: Scope, name: string, isTransition = false): [conditions: string[], actions: string] {
  const { dice, features, readable } = scope;
  const own = readable.filter((relation) => !isShared(relation));
  const facts = own.filter(({ slots }) => slots);
  const attributes = own.filter(({ slots, owner }) => !slots && !owner);
  const handled = dice.chance(isTransition ? 25 : 55) ? dice.pick(facts) : undefined;
  const conditions = handled ? [`${pattern(scope, handled)} as ?h`] : [];
  if (isTransition) conditions.push(...dice.several(0, 1, () => condition(scope, 1)));
  else conditions.push(...dice.several(handled ? 0 : 1, 2, () => condition(scope)));
  const actions = dice.several(1, 3, () =>
    dice.weigh(
      [6, () => `emit ${name}(v = ${result(scope)}${features.time && dice.chance(30) ? ", t = now()" : ""})`],
      [4, () => `make ${tuple(scope, dice.pick(facts))}`],
      [4, () => `set ${tuple(scope, dice.pick(attributes))}`],
      [2, () => `unset ${dice.pick(attributes).name}`],
      [handled ? 4 : 0, () => "remove ?h"],
      [handled ? 4 : 0, () => `modify ?h (${dice.pick(handled?.slots ?? [])} = ${result(scope)})`],
      [features.remote ? 2 : 0, () => `send ${tuple(scope, dice.pick(facts))} to ${dice.pick(['"hub"', "s"])}`],
      [1, () => "halt"],
      [features.calendar ? 2 : 0, () => calendarAction(dice, name)],
    ),
  );
  return [conditions, actions.join(" and ")];
}

function repetition(scope: Scope): string {
  const { dice, bound } = scope;
  const length = () => (dice.chance(45) ? calculatedDuration(scope) : duration(dice));
  const per =
    bound.length > 0 && dice.chance(70)
      ? ` per ${[...new Set(dice.several(1, 2, () => dice.pick(bound)))].join(", ")}`
      : "";
  return [
    dice.chance(35) ? ` cooldown ${length()}${per}` : "",
    dice.chance(25) ? ` every ${length()}` : "",
    dice.chance(35) ? " once" : "",
  ].join("");
}

function actionRule(scope: Scope, name: string): string {
  const { dice, features } = scope;
  const [conditions, actions] = acting(scope, name);
  const options = features.repetition
    ? repetition(scope)
    : features.time && dice.chance(25)
      ? ` cooldown ${duration(dice)}`
      : "";
  return `rule ${name}${priority(dice)}${options}: ${ifPart(dice, conditions)}then ${actions}`;
}

/** Its first transitions name all three states. */
function machine(outer: Scope, { head }: Plan, name: string): string {
  const { dice } = outer;
  const transitions = dice.several(2, 5, (index) => {
    const scope: Scope = { ...outer, bound: [] };
    const from = index === 0 ? "u" : dice.pick(["u", "v", "v", "w", "w", "any", "u, v", "v, w"]);
    const to = ["v", "w"][index] ?? dice.pick(["u", "u", "v", "w"]);
    const [conditions, actions] = acting(scope, name, true);
    const waits = dice.chance(conditions.length === 0 ? 85 : 20);
    const after = waits ? `after ${dice.chance(25) ? calculatedDuration(scope) : duration(dice)} ` : "";
    return `from ${from} to ${to} ${after}${ifPart(dice, conditions)}${dice.chance(50) ? `then ${actions} ` : ""}`;
  });
  return `machine ${head.name} starts u: ${transitions.join("").trim()}`;
}

const priority = (dice: Dice) => (dice.chance(20) ? ` priority ${dice.pick([1, -1, 2])}` : "");

function declare(dice: Dice, features: Features, relation: Relation, rules: string): string[] {
  const { name, level, slots, type, event, key, optional, array, owner } = relation;
  if (owner) return [];
  if (isShared(relation)) {
    const typed = slots?.map((slot) => `${slot}: number${optional && slot === "y" ? " optional" : ""}`);
    if (typed) return [`table ${name}(${typed.join(", ")})${key ? " key x" : ""}`];
    return [`parameter ${name}: ${type}${dice.chance(70) ? ` = ${constant(dice, relation)}` : ""}`];
  }
  const expires =
    features.time && name !== "tick" && dice.chance(level === 0 ? 35 : 10) ? ` expires ${duration(dice)}` : "";
  if (slots) {
    const fed = name === "ev" || name === "k";
    const typed = slots.map((slot) => {
      const from =
        fed || name === "o" ? ` from "${name}_${slot}"` : name === "up" && slot === "y" ? ' from "$.doc.y"' : "";
      return `${slot}: number${optional && slot === "y" ? " optional" : ""}${from}`;
    });
    if (array && event) typed.push('time from "ts"');
    const source = array ? ` from "doc.${name}s[*]"` : "";
    return [`${event ? "event" : "fact"} ${name}(${typed.join(", ")})${key ? " key x" : ""}${source}${expires}`];
  }
  if (level > 0 && !new RegExp(`\\b${name}\\b`).test(rules)) return [];
  const derived = new RegExp(`then (?:.* (?:and|set) |set )?${name} = `).test(rules);
  // A default on what rules conclude stands above them all, which few programs allow.
  const fallback = features.values && dice.chance(level === 0 ? 30 : 8) ? ` default ${constant(dice, relation)}` : "";
  return level === 0 || !derived || fallback || dice.chance(10) ? [`input ${name}: ${type}${fallback}${expires}`] : [];
}

function settings(dice: Dice, { values, calendar }: Features): string[] {
  return [
    ...(values && dice.chance(40) ? ["arithmetic decimal"] : []),
    ...(calendar ? ["input due: time", "input tz: string"] : []),
    ...(calendar && dice.chance(75) ? [`zone "${dice.pick(ZONES)}"`] : []),
  ];
}

/** Each rule has a seed of its own, so that shrinking can drop it and leave the others much as they were. */
export function writeProgram(features: Features, headSeed: number, ruleSeeds: number[]): string {
  const relations = relationsFor(features);
  const plans = ruleSeeds
    .map((seed) => plan(new Dice(seed), features))
    .filter(({ head }, index, all) => !head.owner || all.findIndex((other) => other.head === head) === index);
  const concluded = plans.filter(({ kind }) => kind !== "act").map(({ head }) => head);
  const dice = new Dice(headSeed);
  // Each program reads only some of the given relations, so that its rules and events have more in common.
  const always = ["a", dice.pick(["p", "e", "k", ...(features.time ? ["ev", "ev"] : [])])];
  if (features.records) always.push(dice.pick(["o", "line", "stock"]));
  if (features.history) always.push(dice.pick(["ev", "tick"]));
  if (features.shared) always.push("limit", dice.pick(["keyed", "pairs", "list"]));
  const given = relations.filter(
    ({ name, level, owner }) => level === 0 && !owner && (always.includes(name) || dice.chance(35)),
  );
  const inPlay = [...given, ...concluded];
  const own = inPlay.filter((relation) => !isShared(relation));
  const remembered = features.history ? own.filter(({ level, slots }) => level === 0 && !slots) : [];
  const rules = plans.map((planned, index) => {
    const { dice, kind, head } = planned;
    const level = kind === "act" || kind === "machine" ? Infinity : head.level;
    const readable = inPlay.filter((relation) => relation.level <= (planned.remote ? level - 1 : level));
    // Now and then a rule negates its own level: that is allowed where the constants differ.
    const settled = dice.chance(3) ? readable : inPlay.filter((relation) => relation.level < level);
    const scope: Scope = { dice, features, readable, settled, remembered, bound: [], names: { count: 0 } };
    const name = `rule${index}`;
    if (kind !== "act") return { neurule, conclude: concluding, decide: decision, machine }[kind](scope, planned, name);
    const ruleset = dice.chance(15) ? `ruleset set${index} strategy ${dice.pick(STRATEGIES)}\n` : "";
    return ruleset + actionRule(scope, name);
  });
  const text = rules.join("\n");
  return [
    ...relations.flatMap((relation) => declare(dice, features, relation, text)),
    ...settings(dice, features),
    "function gap(?a, ?b) = abs(?a - ?b)",
    ...(dice.chance(20) ? [`output ${[...new Set(dice.several(1, 5, () => dice.pick(own).name))].join(", ")}`] : []),
    ...(features.actions ? [`ruleset opening strategy ${dice.pick(STRATEGIES)}`] : []),
    text,
  ].join("\n");
}

/** A goal over the names that a program declares. */
export function writeGoal(features: Features, names: string[], dice: Dice): string {
  const declared = relationsFor(features).filter(({ name }) => names.includes(name));
  // A goal's own `for` has no timer that could have been running.
  const { values, calendar } = features;
  const scope: Scope = {
    dice,
    features: { values, calendar },
    readable: declared,
    settled: declared,
    bound: [],
    names: { count: 0 },
  };
  return dice.several(1, 2, () => condition(scope)).join(" and ");
}
