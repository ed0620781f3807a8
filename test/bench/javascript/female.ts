/** The female.rul workload beside JavaScript rule engines and plain loops. Every matching rule must be found. */
import assert from "node:assert/strict";
import { printTime, speedUp, time } from "../harness/measure.ts";
import { createRunner } from "../harness/workload.ts";
import { peerPackage } from "../peers/packages.ts";
import { female, type Row, type Rule, readFemale } from "../workloads/female.ts";

type Result = { microseconds: number; matches: string[][] } | undefined;

const sorted = (lists: string[][]) => lists.map((names) => [...names].sort());

async function perRow(rows: Row[], match: (row: Row) => string[], samples = 9): Promise<Result> {
  const milliseconds = await time(() => {
    for (const row of rows) match(row);
  }, samples);
  return { microseconds: (1000 * milliseconds) / rows.length, matches: rows.map(match) };
}

async function perAwaitedRow(rows: Row[], match: (row: Row) => Promise<string[]>): Promise<Result> {
  let matches: string[][] = [];
  const all = async () => {
    matches = [];
    for (const row of rows) matches.push(await match(row));
  };
  return { microseconds: (1000 * (await time(all, 3, 1))) / rows.length, matches };
}

/** One decision table with the "collect" hit policy. */
function zen(rules: Rule[], rows: Row[]): Promise<Result> | undefined {
  const zenEngine = peerPackage("@gorules/zen-engine");
  if (!zenEngine) return undefined;
  const attributes = [...new Set(rules.flatMap(({ tests }) => tests.map(([attribute]) => attribute)))];
  const cell = ({ tests }: Rule, attribute: string) =>
    JSON.stringify(tests.find(([name]) => name === attribute)?.[1]) ?? "";
  const content = {
    hitPolicy: "collect",
    inputs: attributes.map((_, i) => ({ id: `s${i}`, name: `s${i}`, field: `s${i}` })),
    outputs: [{ id: "rule", name: "rule", field: "rule" }],
    rules: rules.map((rule) => ({
      _id: rule.name,
      ...Object.fromEntries(attributes.map((attribute, i) => [`s${i}`, cell(rule, attribute)])),
      rule: JSON.stringify(rule.name),
    })),
  };
  const node = (id: string, type: string) => ({ id, name: id, type, position: { x: 0, y: 0 } });
  const decision = new zenEngine.ZenEngine().createDecision({
    nodes: [node("in", "inputNode"), { ...node("table", "decisionTableNode"), content }, node("out", "outputNode")],
    edges: [
      { id: "a", sourceId: "in", targetId: "table" },
      { id: "b", sourceId: "table", targetId: "out" },
    ],
  });
  const renamed = rows.map((row) => Object.fromEntries(attributes.map((attribute, i) => [`s${i}`, row[attribute]])));
  return perAwaitedRow(renamed, async (row) =>
    (await decision.evaluate(row)).result.map(({ rule }: { rule: string }) => rule),
  );
}

function jsonRulesEngine(rules: Rule[], rows: Row[]): Promise<Result> | undefined {
  const peer = peerPackage("json-rules-engine");
  if (!peer) return undefined;
  const engine = new peer.Engine(
    rules.map(({ name, tests }) => ({
      conditions: { all: tests.map(([fact, value]) => ({ fact, operator: "equal", value })) },
      event: { type: name },
    })),
    { allowUndefinedFacts: true },
  );
  return perAwaitedRow(rows, async (row) => (await engine.run(row)).events.map(({ type }: { type: string }) => type));
}

function scan(rules: Rule[], rows: Row[]): Promise<Result> {
  return perRow(rows, (row) =>
    rules.filter(({ tests }) => tests.every(([name, value]) => row[name] === value)).map(({ name }) => name),
  );
}

/** For each attribute and value, the rules that it does not rule out. The floor keeps no facts and builds no result. */
async function bitsets(rules: Rule[], rows: Row[]): Promise<Result> {
  const words = Math.ceil(rules.length / 32);
  const allowing = (attribute: string, value: unknown) => {
    const bits = new Int32Array(words);
    for (const [i, { tests }] of rules.entries()) {
      if (tests.every(([name, wanted]) => name !== attribute || wanted === value)) bits[i >> 5] |= 1 << (i & 31);
    }
    return bits;
  };
  const columns = Object.keys(rows[0]).map((attribute) => ({
    attribute,
    byValue: new Map(
      [...new Set(rows.map((row) => row[attribute]))].map((value) => [value, allowing(attribute, value)]),
    ),
  }));
  const left = new Int32Array(words);
  const match = (row: Row) => {
    left.fill(-1);
    for (const { attribute, byValue } of columns) {
      const bits = byValue.get(row[attribute]) as Int32Array;
      for (let word = 0; word < words; word++) left[word] &= bits[word];
    }
    return [];
  };
  const { microseconds } = (await perRow(rows, match)) as NonNullable<Result>;
  const names = (row: Row) =>
    match(row) && rules.filter((_, i) => left[i >> 5] & (1 << (i & 31))).map(({ name }) => name);
  return { microseconds, matches: rows.map(names) };
}

export async function compareFemale(): Promise<void> {
  const { rules, rows } = await readFemale();
  console.log(`female.rul, tagged: ${rules.length} rules, ${rows.length} rows, a new subject for each`);
  const workload = await female();
  const runner = createRunner(workload);
  const ours = (1000 * (await time(runner.sample))) / workload.events.length;
  const matches = sorted(runner.answers().slice(0, rows.length));
  printTime("Ponens", ours, "µs a row", `${(matches.flat().length / rows.length).toFixed(1)} rules match`);

  const peers: [string, number | undefined, () => Result | Promise<Result>][] = [
    ["zen-engine", 50, () => zen(rules, rows)],
    ["json-rules-engine (first 40 rows)", 1000, () => jsonRulesEngine(rules, rows.slice(0, 40))],
    ["a plain scan", undefined, () => scan(rules, rows)],
    ["bitsets, with no result (the floor)", undefined, () => bitsets(rules, rows)],
  ];
  for (const [name, target, measure] of peers) {
    const result = await measure();
    if (!result) continue;
    assert.deepEqual(
      sorted(result.matches),
      matches.slice(0, Math.max(40, result.matches.length)),
      `${name} disagrees`,
    );
    printTime(name, result.microseconds, "µs a row", speedUp(result.microseconds, ours, target));
  }
}
