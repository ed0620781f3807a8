/** Whether the size of a shared table shows in the time for an event, and what a large one costs to load and change. */
import { equal } from "node:assert/strict";
import { readTableRows } from "../../shared/formats/table-rows.ts";
import { compile, type RuleBase } from "../../shared/index.ts";
import { seeded } from "../seeded.ts";
import { figure, growth, median, printRow, printTime } from "./harness/measure.ts";

const RULES = `
table cards(card: string, holder: string, risk: number) key card
event payment(card: string from "card")
event login(holder: string from "holder")
rule refuse: if new payment(card = ?c) and cards(card = ?c, risk = ?r) then emit refused(?c, ?r)
rule warn: if new login(holder = ?h) and cards(holder = ?h, card = ?c) then emit warned(?c)`;

const SIZES = [1000, 1_000_000];
const EVENTS = 20_000;
const ROUNDS = 11;
const WARM_UPS = 2;

/** Multiplying by an odd number spreads the keys, and keeps them distinct. */
const digits = (index: number) => String(Math.imul(index, 0x9e3779b1) >>> 0).padStart(10, "0");
const cardOf = (index: number) => `411111${digits(index)}`;
const holderOf = (index: number) => `holder-${digits(index)}`;

type Work = { name: string; hits: boolean; eventOf: (index: number) => object; fresh?: true };

const byKey = (index: number) => ({ set: { card: cardOf(index) } });
const byHolder = (index: number) => ({ set: { holder: holderOf(index) } });
const WORK: Work[] = [
  { name: "key, hit", hits: true, eventOf: byKey },
  { name: "key, miss", hits: false, eventOf: byKey },
  { name: "other slot, hit", hits: true, eventOf: byHolder },
  { name: "other slot, miss", hits: false, eventOf: byHolder },
  { name: "new subject, hit", hits: true, eventOf: byKey, fresh: true },
];

function cpuMs(since?: number): number {
  const { user, system } = process.cpuUsage();
  return (user + system) / 1000 - (since ?? 0);
}

function memoryMb(): number {
  globalThis.gc?.();
  const { heapUsed, arrayBuffers } = process.memoryUsage();
  return (heapUsed + arrayBuffers) / 2 ** 20;
}

/** Microseconds of CPU for an event. Each round draws new keys, and its events are parsed from JSON as real ones are. */
function timeEvents(
  rules: RuleBase,
  size: number,
  { hits, eventOf, fresh }: Work,
  below: (bound: number) => number,
): number {
  const events = JSON.parse(
    JSON.stringify(Array.from({ length: EVENTS }, () => eventOf(hits ? below(size) : size + below(1e9)))),
  );
  const subject = rules.createSubject("shop");
  let emitted = 0;
  const start = cpuMs();
  for (const event of events) emitted += (fresh ? rules.createSubject("shop") : subject).apply(event)[0].emitted.length;
  const time = (1000 * cpuMs(start)) / EVENTS;
  equal(emitted, hits ? EVENTS : 0);
  return time;
}

async function loadFromCsv(rules: RuleBase, size: number) {
  const lines = Array.from({ length: size }, (_, index) => `${cardOf(index)},${holderOf(index)},${index % 100}\n`);
  const bytes = new TextEncoder().encode(`card,holder,risk\n${lines.join("")}`);
  const start = cpuMs();
  return { table: await readTableRows(bytes, rules, "cards"), ms: cpuMs(start) };
}

export async function run(): Promise<void> {
  const rules = compile(RULES);
  const { table: small } = await loadFromCsv(rules, SIZES[0]);
  const before = memoryMb();
  const { table: large, ms } = await loadFromCsv(rules, SIZES[1]);
  console.log("A table of 1,000,000 rows of two strings and a number, in CPU time");
  printTime("read from CSV, checked and indexed", ms, "ms");
  printTime("memory", memoryMb() - before, "MiB", globalThis.gc ? "" : "with garbage; run node with --expose-gc");
  const tuples = [...large.tuples()];
  let start = cpuMs();
  equal(rules.createTable("cards", tuples.splice(0)).size, large.size);
  printTime("created from rows in memory", cpuMs(start), "ms");

  const bases = [small, large].map((cards) => rules.withData({ tables: { cards } }));
  const below = seeded(1);
  console.log(`Microseconds of CPU for a whole event that looks up one random key, median of ${ROUNDS} rounds`);
  printRow("rows", SIZES.map(figure));
  for (const work of WORK) {
    // The two sizes take turns, so that both meet the same load on the machine.
    const rounds = Array.from({ length: WARM_UPS + ROUNDS }, () =>
      bases.map((base, i) => timeEvents(base, SIZES[i], work, below)),
    );
    const [few, many] = SIZES.map((_, i) => median(rounds.slice(WARM_UPS).map((round) => round[i])));
    printRow(work.name, [figure(few), figure(many), `  ${growth(many, few, 2)}`]);
  }

  let changed = large;
  start = cpuMs();
  for (let index = 0; index < EVENTS; index++)
    changed = changed.changed({ add: [{ card: cardOf(below(large.size)), holder: "other", risk: 0 }] });
  printTime(
    "changing one row of 1,000,000",
    (1000 * cpuMs(start)) / EVENTS,
    "µs",
    `mean of ${figure(EVENTS)} in a row`,
  );
  const after = rules.withData({ tables: { cards: changed } });
  const times = Array.from({ length: ROUNDS }, () => timeEvents(after, large.size, WORK[0], below));
  printTime("a hit by key after those changes", median(times), "µs");
}
