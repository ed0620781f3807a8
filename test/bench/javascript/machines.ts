/** The AI4I workload beside json-rules-engine. */

import { printTime, speedUp, time } from "../harness/measure.ts";
import { type Answers, assertAgreement, createRunner } from "../harness/workload.ts";
import { peerPackage } from "../peers/packages.ts";
import { machines, type Reading, readReadings } from "../workloads/machines.ts";

type Result = { milliseconds: number; verdicts: Answers } | undefined;

/** It keeps no state and cannot calculate in a rule, so calculations are dynamic facts and named conditions are reused. */
async function jsonRulesEngine(rows: Reading[]): Promise<Result> {
  const peer = peerPackage("json-rules-engine");
  if (!peer) return undefined;
  const engine = new peer.Engine();
  const calculate = (name: string, a: string, b: string, formula: (a: number, b: number) => number) =>
    engine.addFact(name, async (_: unknown, almanac: { factValue(name: string): Promise<number> }) =>
      formula(await almanac.factValue(a), await almanac.factValue(b)),
    );
  calculate("watts", "torque", "rpm", (torque, rpm) => (torque * rpm * 2 * Math.PI) / 60);
  calculate("gap", "process", "air", (process, air) => process - air);
  calculate("strain", "wear", "torque", (wear, torque) => wear * torque);
  const test = (fact: string, operator: string, value: unknown) => ({ fact, operator, value });
  const limit = (quality: string, most: number) => ({
    all: [test("quality", "equal", quality), test("strain", "greaterThan", most)],
  });
  engine.setCondition("HDF", { all: [test("gap", "lessThan", 8.6), test("rpm", "lessThan", 1380)] });
  engine.setCondition("PWF", { any: [test("watts", "lessThan", 3500), test("watts", "greaterThan", 9000)] });
  engine.setCondition("OSF", { any: [limit("L", 11000), limit("M", 12000), limit("H", 13000)] });
  for (const type of ["HDF", "PWF", "OSF"]) engine.addRule({ conditions: { condition: type }, event: { type } });
  engine.addRule({
    conditions: { all: [{ condition: "HDF" }, { not: { condition: "OSF" } }] },
    event: { type: "cool down" },
  });
  engine.addRule({ conditions: { any: [{ condition: "PWF" }, { condition: "OSF" }] }, event: { type: "stop" } });
  let verdicts: string[][] = [];
  const all = async () => {
    verdicts = [];
    for (const row of rows) verdicts.push((await engine.run(row)).events.map(({ type }: { type: string }) => type));
  };
  return { milliseconds: await time(all, 3, 1), verdicts };
}

export async function compareMachines(): Promise<void> {
  const workload = machines();
  console.log(workload.description);
  const perUpdate = (milliseconds: number) => (1000 * milliseconds) / workload.events.length;
  const runner = createRunner(workload);
  const ours = await time(runner.sample, 25, 15);
  printTime("Ponens", perUpdate(ours), "µs an update");
  const theirs = await jsonRulesEngine(readReadings());
  if (!theirs) return;
  assertAgreement(workload, runner.answers(), theirs.verdicts, "json-rules-engine");
  printTime("json-rules-engine", perUpdate(theirs.milliseconds), "µs an update", speedUp(theirs.milliseconds, ours));
}
