/**
 * The bytes that a fact takes, the cost of withdrawing one, and the cost of restoring a large subject.
 * PONENS_RELEASE=path restores under that checkout as well, side by side.
 */
import assert from "node:assert/strict";
import { setFlagsFromString } from "node:v8";
import { runInNewContext } from "node:vm";
import type { Subject } from "../../shared/index.ts";
import { seeded } from "../seeded.ts";
import { figure, median, printRow, printTime, speedUp, verdict } from "./harness/measure.ts";
import { type Library, loadLibrary, ponens } from "./library.ts";
import { closure, type Edge, makeEdges, NODES } from "./workloads/closure.ts";

const MOST_BYTES = 80;
const SUBJECTS_WEIGHED = 5;
/** An edge is withdrawn for each of these numbers of affected pairs, or the nearest that the graph has. */
const AFFECTED = [1, 10, 100, 300, 1000, 4000];
const READINGS = 10_000;
const RESTORE_TARGET = 10;

function milliseconds(work: () => unknown): number {
  const start = performance.now();
  work();
  return performance.now() - start;
}

function bytesInUse(): number {
  setFlagsFromString("--expose-gc");
  const collect = runInNewContext("gc");
  // The second collection waits for the array buffers of the first to be freed.
  collect();
  collect();
  const { heapUsed, arrayBuffers } = process.memoryUsage();
  return heapUsed + arrayBuffers;
}

function weighFacts(close: () => Subject): void {
  // The first subject also pays for compiled code, so it is not counted.
  const subjects = [close()];
  const before = bytesInUse();
  for (let i = 0; i < SUBJECTS_WEIGHED; i++) subjects.push(close());
  const bytes = (bytesInUse() - before) / SUBJECTS_WEIGHED / subjects[0].factCount;
  console.log(`The closure, with ${subjects[0].factCount} facts`);
  printTime("a fact takes", bytes, "bytes", `target: at most ${MOST_BYTES}, ${verdict(bytes <= MOST_BYTES)}`);
}

/** For each node, itself and the nodes that it reaches. Edges lead to higher numbers, so one downward pass is enough. */
function reachable(edges: Edge[]): Set<number>[] {
  const reached = Array.from({ length: NODES }, (_, node) => new Set([node]));
  for (const { from, to } of edges.toSorted((a, b) => b.from - a.from)) {
    for (const node of reached[to]) reached[from].add(node);
  }
  return reached;
}

function countPairs(edges: Edge[]): number {
  return reachable(edges).reduce((sum, nodes) => sum + nodes.size - 1, 0);
}

/**
 * A pair is affected if some path between its nodes uses the edge, and lost if every path does. The first withdrawal
 * is from a new subject, and may build an index. Later ones may be cheaper, as surviving pairs have found other support.
 */
function withdrawEdges(close: () => Subject): void {
  const edges = makeEdges();
  const reached = reachable(edges);
  const pairs = countPairs(edges);
  const ranked = edges.map((edge) => ({
    edge,
    affected: reached.filter((nodes) => nodes.has(edge.from)).length * reached[edge.to].size,
  }));
  console.log("Withdrawing one edge, for the first time and again after it was put back");
  printRow("edge", ["affected", "lost", "first µs", "µs a pair", "again µs", "µs a pair"]);
  for (const wanted of AFFECTED) {
    const [{ edge, affected }] = ranked.toSorted(
      (a, b) => Math.abs(a.affected - wanted) - Math.abs(b.affected - wanted),
    );
    const lost = pairs - countPairs(edges.filter((other) => other !== edge));
    const facts = [{ fact: "edge", slots: edge }];
    const withdraw = (subject: Subject) => {
      const taken = milliseconds(() => subject.apply({ retract: facts }));
      assert.equal(subject.factCount, edges.length - 1 + pairs - lost);
      subject.apply({ assert: facts });
      return 1000 * taken;
    };
    const samples = Array.from({ length: 7 }, () => {
      const subject = close();
      return { first: withdraw(subject), again: median(Array.from({ length: 9 }, () => withdraw(subject))) };
    });
    const first = median(samples.map((sample) => sample.first));
    const again = median(samples.map((sample) => sample.again));
    const times = [first, first / affected, again, again / affected].map(figure);
    printRow(`${edge.from} to ${edge.to}`, [String(affected), String(lost), ...times]);
  }
}

/** Saves a subject whose window is full. Gives a function that restores it and applies a reading, and times both. */
function prepareRestore(library: Library): () => number {
  const window = `over reading(celsius = ?c) within ${READINGS}s`;
  const base = library.compile(`event reading(celsius: number from "celsius")
    output hot, spike, full
    rule hot: if avg(?c ${window}) > 80 then hot
    rule spike: if max(?c ${window}) > 100 then spike
    rule full: if count(reading() within ${READINGS}s) = ${READINGS} then full`);
  const subject = base.createSubject("freezer");
  const below = seeded(1);
  const start = Date.parse("2026-03-01T00:00:00Z");
  for (let i = 0; i < READINGS; i++) subject.apply({ at: start + 1000 * i, set: { celsius: below(1000) / 10 } });
  const text = JSON.stringify(subject.save());
  const reading = { at: start + 1000 * READINGS, set: { celsius: 120 } };
  subject.apply(reading);
  const outputs = (of: Subject) => new Set(of.outputs().map((fact) => JSON.stringify(fact)));
  return () => {
    // Parsing is the same for every engine, so it is not timed.
    const saved = JSON.parse(text);
    const began = performance.now();
    const restored = base.restoreSubject(saved);
    restored.apply(reading);
    const taken = performance.now() - began;
    assert.deepEqual(outputs(restored), outputs(subject));
    assert.equal(restored.factCount, subject.factCount);
    return taken;
  };
}

async function restoreWindow(): Promise<void> {
  const release = process.env.PONENS_RELEASE;
  const restores = [ponens, ...(release ? [await loadLibrary(release)] : [])].map(prepareRestore);
  const rounds = Array.from({ length: 35 }, () => restores.map((restore) => restore())).slice(10);
  const [ours, theirs] = restores.map((_, i) => median(rounds.map((round) => round[i])));
  console.log(`Restoring a subject with ${READINGS} readings in a window, and applying one more`);
  printTime("Ponens", ours, "ms");
  if (release) printTime("the release", theirs, "ms", speedUp(theirs, ours, RESTORE_TARGET));
}

export async function run(): Promise<void> {
  const { rules, events } = closure();
  const base = ponens.compile(rules);
  const close = () => {
    const subject = base.createSubject("graph");
    subject.apply(events[0]);
    return subject;
  };
  weighFacts(close);
  withdrawEdges(close);
  await restoreWindow();
}
