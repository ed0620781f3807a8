/** How long a partition takes to build, and how much work each strategy leaves to the engine. */
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { fileURLToPath } from "node:url";
import { compile } from "../../shared/compile.ts";
import { profileRules } from "../../shared/compiler/partition/literals.ts";
import { partitionRules } from "../../shared/compiler/partition/strategies.ts";
import { readProgram } from "../../shared/language/check.ts";
import { femaleRules, finRows } from "../datasets/tagged.ts";
import { randomBase } from "../partition/bases.ts";
import { effortOn } from "../partition/effort.ts";
import { timed } from "../partition/timed.ts";

const STRATEGIES = ["tree", "ahc", "mahc:0.25", "mahc:0.5", "simple", "selection", "premises", "decision", "none"];
const ROUNDS = 8;

/** The first run of each, with the rules read beforehand. */
function clustering(ruleCount: number, target: string): void {
  const program = readProgram([{ text: randomBase(ruleCount, 0).text }]);
  for (const strategy of ["ahc", "mahc:0.25"]) {
    const { result, text } = timed(() => partitionRules(profileRules(program), strategy));
    assert.equal(new Set(result.groups.flatMap(({ rules }) => rules)).size, ruleCount);
    console.log(`${strategy} on ${ruleCount} rules: ${text}; target: under ${target}`);
  }
}

/** Every strategy must conclude what `expected` says. They take turns, and each is timed by its best round. */
function compare(title: string, text: string, rows: Record<string, unknown>[], expected?: unknown[][]): void {
  const plain = expected ?? effortOn(compile(text, { partition: "none" }), rows).concluded;
  const entries = STRATEGIES.map((partition) => ({ partition, base: compile(text, { partition }), best: Infinity }));
  for (let round = 0; round < ROUNDS; round++) {
    for (const entry of entries) {
      const { cpu } = timed(() => {
        for (const set of rows) entry.base.createSubject("row").apply({ set });
      });
      entry.best = Math.min(entry.best, cpu);
    }
  }
  const table = entries.map(({ partition, base, best }) => {
    const { concluded, rules, profiles } = effortOn(base, rows);
    assert.deepEqual(concluded, plain, partition);
    const share = (count: number) => `${count.toFixed(0)} (${((100 * count) / base.ruleCount).toFixed(1)}%)`;
    const row = {
      groups: base.partition.groups.length,
      "rules examined": share(rules),
      "profiles examined": share(profiles),
      "µs of CPU a row": Math.round((1000 * best) / rows.length),
    };
    return [partition, row];
  });
  console.log(title);
  console.table(Object.fromEntries(table));
}

export async function run(): Promise<void> {
  clustering(416, "100 ms");
  clustering(5000, "5,000 ms");
  const large = fileURLToPath(new URL("../partition/large-base.ts", import.meta.url));
  console.log(execFileSync(process.execPath, ["--import", "tsx", large], { encoding: "utf8" }).trimEnd());

  const { text, rows, hits } = randomBase(5000, 100);
  const expected = rows.map((row) => hits(row).sort());
  compare("5,000 random rules, for an average row", text, rows, expected);
  if (!process.env.PONENS_DATASETS) {
    console.log("female.rul was not measured: PONENS_DATASETS is not set");
    return;
  }
  const fin = (await finRows()).map(({ set }) => set);
  compare("female.rul, tagged, for an average row (target: at most 15% of the rules)", femaleRules("tagged"), fin);
  compare("female.rul, as published", femaleRules("published"), fin);
}
