/** Work that must follow what changed, and not the size of the rule base or of the state. */
import assert from "node:assert/strict";
import { seeded } from "../seeded.ts";
import { figure, growth, printTime, time } from "./harness/measure.ts";
import { ponens } from "./library.ts";

const LAYERS = 10;
const REPEATS = 5000;

/** Towers of ten layers. Each rule needs the layer below and a switch that all towers share, and all of them hold. */
async function oneChange(rules: number): Promise<number> {
  const towers = [...Array(rules / LAYERS).keys()];
  const rule = (tower: number, layer: number) =>
    `rule r${tower}_${layer}: if a${tower}_${layer} = 1 and power = 1 then a${tower}_${layer + 1} = 1`;
  const source = towers.flatMap((tower) => Array.from({ length: LAYERS }, (_, layer) => rule(tower, layer))).join("\n");
  // The largest base concludes more facts than a subject may have by default.
  const subject = ponens.compile(source, { limits: { facts: 200_000 } }).createSubject("s");
  assert.equal(
    subject.apply({ set: { power: 1, ...Object.fromEntries(towers.map((tower) => [`a${tower}_0`, 1])) } })[0].added
      .length,
    rules,
  );
  const toggle = () => {
    for (let i = 0; i < 10 * REPEATS; i++) {
      const [{ added, removed }] = subject.apply({ set: { a7_0: i % 2 } });
      assert.equal(added.length + removed.length, LAYERS);
    }
  };
  return (1000 * (await time(toggle, 7, 2))) / (10 * REPEATS);
}

/** Each reading pushes the oldest out of the window. */
async function oneReading(size: number): Promise<number> {
  const window = `over reading(celsius = ?c) within ${size}s`;
  const subject = ponens
    .compile(`event reading(celsius: number from "celsius") output hot, spike, busy
      rule hot: if avg(?c ${window}) > 80 then hot
      rule spike: if max(?c ${window}) > 99 then spike
      rule busy: if count(reading() within ${size}s) > ${size} then busy`)
    .createSubject("s");
  const below = seeded(1);
  let at = 0;
  const feed = (count: number) => {
    for (let i = 0; i < count; i++) subject.apply({ at: 1000 * at++, set: { celsius: below(1000) / 10 } });
  };
  feed(size);
  const milliseconds = await time(() => feed(10 * REPEATS), 7, 2);
  assert.equal(subject.facts().filter((fact) => "fact" in fact).length, size);
  return (1000 * milliseconds) / (10 * REPEATS);
}

/** Each rule modifies the one fact so that the next rule matches. A rule is compiled when it is first opened. */
async function chain(rules: number): Promise<{ first: number; later: number }> {
  const rule = (i: number) => `rule r${i}: if token(place = ${i}) as ?t then modify ?t (place = ${i + 1})`;
  const source = `fact token(place: number)\n${Array.from({ length: rules }, (_, i) => rule(i)).join("\n")}`;
  const bases = Array.from({ length: 4 }, () => ponens.compile(source));
  const pass = (base = bases[0]) => {
    const [{ added }] = base.createSubject("s").apply({ assert: [{ fact: "token", slots: { place: 0 } }] });
    assert.deepEqual(added, [{ fact: "token", slots: { place: rules }, rule: `r${rules - 1}` }]);
  };
  pass();
  return { first: await time(() => pass(bases.pop()), 3, 0), later: await time(pass, 9, 3) };
}

async function series(
  title: string,
  unit: string,
  sizes: number[],
  noun: string,
  measure: (size: number) => Promise<number>,
) {
  console.log(title);
  let least: number | undefined;
  for (const size of sizes) {
    const taken = await measure(size);
    least ??= taken;
    printTime(`${figure(size)} ${noun}`, taken, unit, size === sizes.at(-1) ? growth(taken, least, 2) : "");
  }
}

export async function run(): Promise<void> {
  await series("One changed attribute in a layered base", "µs", [1000, 10_000, 100_000], "rules", oneChange);
  await series("One new reading", "µs", [100, 10_000], "in the window", oneReading);
  console.log("A chain of modifying rules");
  await chain(5000);
  let before: { first: number; later: number } | undefined;
  for (const rules of [500, 5000, 50_000]) {
    const taken = await chain(rules);
    printTime(
      `${figure(rules)} rules, first subject`,
      taken.first,
      "ms",
      before && growth(taken.first, before.first, 12),
    );
    printTime(
      `${figure(rules)} rules, later subjects`,
      taken.later,
      "ms",
      before && growth(taken.later, before.later, 12),
    );
    before = taken;
  }
}
