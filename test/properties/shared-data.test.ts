/** Parameters and tables among all the other forms, with changes of them in the streams. */
import fc from "fast-check";
import { expect, test } from "vitest";
import { check, compile } from "../../shared/compile.ts";
import type { Table } from "../../shared/index.ts";
import { printProgram } from "../../shared/language/print/program.ts";
import { meaningOf, read } from "../language/read.ts";
import { EVERY_FORM, type Features } from "./generators/vocabulary.ts";
import { expectAgreement } from "./harness/agreement.ts";
import { Dice, seeds } from "./harness/dice.ts";
import { expectGoalsAgree } from "./harness/goals.ts";
import { forScenarios, settings } from "./harness/scenarios.ts";

const ALL: Features = { ...EVERY_FORM, neurules: true, remote: true, shared: true };

const MIXES: [string, Features, Record<string, number>][] = [
  ["conclusions and neurules", { shared: true, neurules: true, values: true }, { compiled: 0.7 }],
  ["actions", { shared: true, actions: true }, { "firings on rows": 0.5 }],
  ["crowds", { shared: true, actions: true, crowds: true }, { "firings on rows": 0.2 }],
  ["every form", ALL, { "firings on rows": 0.1 }],
];

test.each(MIXES)("the engine agrees with the reference as the data changes, with %s", (_, features, floors) => {
  forScenarios({ features, runs: 15, floors: { "changes of data with news": 0.2, ...floors } }, (scenario, count) => {
    expectAgreement(compile(scenario.source), scenario, count, { restore: true });
  });
});

test("a goal is proved exactly when forward chaining derives it", () => {
  forScenarios({ features: ALL, runs: 12, floors: { "goals proved": 1, "goals not proved": 1 } }, (scenario, count) => {
    expectGoalsAgree(scenario, count, ALL);
  });
});

test("a base reads back from its print, and its warnings show no internal name", () => {
  forScenarios({ features: ALL, runs: 20, floors: {} }, ({ program, source }) => {
    expect(meaningOf(read(printProgram(program)))).toEqual(meaningOf(program));
    expect(JSON.stringify(check(source))).not.toMatch(/\uffff/);
  });
});

test("after any changes a table has the rows that a map would, by every index, and earlier tables stay as they were", () => {
  const rules = compile(`table t(k: number, v: number) key k
    input wanted: number
    rule by_value: if t(k = ?k, v = wanted) then found = ?k`);
  fc.assert(
    fc.property(seeds, (seed) => {
      const dice = new Dice(seed);
      const keys = dice.pick([5, 40, 400]);
      const rowsOf = (most: number) => new Map(dice.several(0, most, () => [dice.below(keys), dice.below(4)] as const));
      const listed = (rows: Map<number, number>) => [...rows].map(([k, v]) => ({ k, v }));
      const first = rowsOf(keys);
      const versions: [Table, Map<number, number>][] = [[rules.createTable("t", listed(first)), first]];
      for (let change = 0; change < 40; change++) {
        const [table, before] = dice.chance(90) ? versions[change] : dice.pick(versions);
        const [add, remove] = [
          rowsOf(dice.pick([0, 1, 3, 30])),
          dice.several(0, dice.pick([0, 2, 30]), () => dice.below(keys)),
        ];
        const kept = [...before].filter(([k]) => !remove.includes(k) && !add.has(k));
        versions.push([table.changed({ add: listed(add), remove }), new Map([...kept, ...add])]);
      }
      for (const [table, rows] of versions) {
        const [key, wanted] = [dice.below(keys), dice.below(4)];
        const [{ added }] = rules
          .withData({ tables: { t: table } })
          .createSubject("s")
          .apply({ set: { wanted } });
        expect([table.size, [...table], table.get(key)?.v, added.map((fact) => "value" in fact && fact.value)]).toEqual(
          [rows.size, listed(rows), rows.get(key), [...rows.keys()].filter((k) => rows.get(k) === wanted)],
        );
      }
    }),
    settings(8),
  );
});
