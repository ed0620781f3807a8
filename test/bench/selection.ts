/**
 * Best-group selection against three baselines. Plain forward chaining passes over all the rules until none adds a
 * fact; the textbook's form starts again from the first rule after each firing. The engine with no partition passes
 * over them once, on bit masks.
 */
import assert from "node:assert/strict";
import type { Condition, Rule } from "../../shared/language/program.ts";
import { seeded } from "../seeded.ts";
import { figure, printTime, speedUp, time } from "./harness/measure.ts";
import { ponens } from "./library.ts";

const ATTRIBUTES = 30;
const VALUES = 8;
const ROWS = 300;
const CLASSES = 200;

/** Rules of three to five equalities on distinct attributes. A tenth of them also need another rule's conclusion. */
function makeRules(count: number): string {
  const below = seeded(count);
  const rule = (i: number) => {
    const attributes = new Set<number>();
    for (const size = 3 + below(3); attributes.size < size; ) attributes.add(below(ATTRIBUTES));
    const conditions = [...attributes].map((attribute) => `a${attribute} = ${below(VALUES)}`);
    if (i > 0 && below(10) === 0) conditions[0] = `class = ${below(i) % CLASSES}`;
    return `rule r${i}: if ${conditions.join(" and ")} then class = ${i % CLASSES}`;
  };
  return Array.from({ length: count }, (_, i) => rule(i)).join("\n");
}

/** Literals are numbered beforehand and no change is reported. */
function plainChaining(rules: Rule[], restarts: boolean): (set: Record<string, number>) => number[] {
  const ids = new Map<string, number>();
  const id = (attribute: string, value: number) =>
    CLASSES * (ids.get(attribute) ?? ids.set(attribute, ids.size).size - 1) + value;
  const literal = (test: Condition) => {
    assert(test.kind === "compare" && test.left.kind === "attribute" && test.right.kind === "value");
    return id(test.left.name, test.right.value as number);
  };
  const flat = rules.map((rule) => {
    assert(rule.kind === "conclude" && rule.conclusions[0].values[0].kind === "value");
    const value = rule.conclusions[0].values[0].value as number;
    return { premises: rule.conditions.map(literal), conclusion: id("class", value), value };
  });
  const holds = new Uint8Array(CLASSES * (ATTRIBUTES + 1));
  return (set) => {
    const added: number[] = [];
    holds.fill(0);
    for (const attribute in set) holds[id(attribute, set[attribute])] = 1;
    for (let before = -1; added.length > before; ) {
      before = added.length;
      for (const { premises, conclusion, value } of flat) {
        let met = 0;
        while (met < premises.length && holds[premises[met]] === 1) met++;
        if (met < premises.length || holds[conclusion] === 1) continue;
        holds[conclusion] = 1;
        added.push(value);
        if (restarts) break;
      }
    }
    return added;
  };
}

export async function run(): Promise<void> {
  console.log("Best-group selection against plain forward chaining, a new subject for each row");
  const below = seeded(3);
  const events = Array.from({ length: ROWS }, () => ({
    set: Object.fromEntries(Array.from({ length: ATTRIBUTES }, (_, i) => [`a${i}`, below(VALUES)])),
  }));
  for (const count of [416, 4000, 20_000]) {
    const measure = async (partition?: string) => {
      const base = ponens.compile(makeRules(count), { partition });
      const all = () => events.map((event) => base.createSubject("s").apply(event)[0]);
      const changes = all();
      return {
        microseconds: (1000 * (await time(all, 15, 15))) / ROWS,
        facts: changes.map(({ added }) => added.map((fact) => "value" in fact && fact.value).sort()),
        examined: changes.reduce((sum, { stats }) => sum + stats.rulesExamined, 0) / ROWS,
      };
    };
    const grouped = await measure();
    const ungrouped = await measure("none");
    const chaining = async (restarts: boolean) => {
      const chain = plainChaining(ponens.compile(makeRules(count)).program.rules, restarts);
      assert.deepEqual(
        grouped.facts,
        events.map(({ set }) => chain(set).sort()),
      );
      return (1000 * (await time(() => events.map(({ set }) => chain(set))))) / ROWS;
    };
    const [plain, textbook] = [await chaining(false), await chaining(true)];
    assert.deepEqual(grouped.facts, ungrouped.facts);
    const ours = grouped.microseconds;
    printTime(
      `${figure(count)} rules, by groups`,
      ours,
      "µs a row",
      `${figure((100 * grouped.examined) / count)}% of the rules examined`,
    );
    printTime("  plain forward chaining", plain, "µs a row", speedUp(plain, ours, count >= 4000 ? 10 : undefined));
    printTime("  restarting after each firing", textbook, "µs a row", speedUp(textbook, ours));
    printTime(
      '  the engine, strategy "none"',
      ungrouped.microseconds,
      "µs a row",
      speedUp(ungrouped.microseconds, ours),
    );
  }
}
