/** The subjects of the `units` benchmark. Each row's stack gets one event a second. */
import { randomUUID } from "node:crypto";
import type { SubjectEvent } from "../../../shared/service/queue/enqueue.ts";
import { ATTRIBUTE_RULES, attributeEvent } from "./events-cost.ts";

export type Row = {
  title: string;
  rules: string;
  /** How many subjects are measured. They take the events in turn. */
  subjects: number;
  /** How many events bring the subjects to their full size. */
  fill: number;
  /** The most units for an event, warm and cold. */
  aims?: [number, number];
  /** If set, only this subject's side is counted. */
  only?: string;
  /** Returns a function that gives event `n`, which happens at about `time`. */
  events: () => (n: number, time: number) => SubjectEvent;
};

const WINDOW_RULES = `
event reading(celsius: number from "celsius")
output warm, peaked
rule warm: if avg(?c over reading(celsius = ?c) within 1h) > 20 then warm
rule peaked: if max(?c over reading(celsius = ?c) within 1d) > 27 then peaked
`;
const KEYED_RULES = `
fact stock(sku: string, quantity: number) key sku
output short
rule short: if count(stock(quantity = 0)) > 100 then short
`;
const SUPPORT_RULES = `
input celsius: number
fact device(name: string, celsius: number)
output hot_site
rule report: if known(celsius) then device(name = subject(), celsius = celsius) at "site"
rule hot_site: if avg(?c over device(celsius = ?c)) > 20 then hot_site
`;
const MANY = 10_000;

export const ROWS: Record<string, Row> = {
  attributes: {
    title: "20 attributes",
    rules: ATTRIBUTE_RULES,
    subjects: 10,
    fill: 2000,
    aims: [1.5, 2.5],
    events: () => (n) => ({ subject: `press-${n % 10}`, event: attributeEvent(Math.floor(n / 10), n % 10, 100) }),
  },
  "10s": { ...windowRow("a day of readings, one every 10 s", 10, twoDecimals), aims: [3, 5] },
  "1s": { ...windowRow("a day of readings, one a second", 1, twoDecimals), aims: [3, 20] },
  keyed: {
    title: "10,000 keyed facts",
    rules: KEYED_RULES,
    subjects: 1,
    fill: MANY,
    aims: [3, 15],
    events: () => {
      const random = seeded();
      return (n) => {
        const slots = { sku: `SKU-${100_000 + pickOne(n, random) * 37}`, quantity: Math.floor(random() * 100) };
        return { subject: "warehouse", event: { id: randomUUID(), assert: [{ fact: "stock", slots }] } };
      };
    },
  },
  support: {
    title: "support from 10,000 devices",
    rules: SUPPORT_RULES,
    subjects: 1,
    fill: MANY,
    aims: [3, 15],
    only: "site",
    events: () => {
      const random = seeded();
      return (n) => ({
        subject: `device-${pickOne(n, random)}`,
        event: { id: randomUUID(), set: { celsius: twoDecimals(15 + 10 * random()) } },
      });
    },
  },
  doubles: windowRow("a day of random doubles, one every 10 s", 10, (_, random) => 13 + 14.001 * random()),
};

/** Readings are a random walk that is drawn back to 20, with noise. Their times are up to 50 ms early. */
function windowRow(title: string, subjects: number, measure: (value: number, random: () => number) => number): Row {
  const events: Row["events"] = () => {
    const random = seeded();
    const levels = Array.from({ length: subjects }, () => 20);
    return (n, time) => {
      const at = n % subjects;
      levels[at] += ((20 - levels[at]) * subjects) / 3600 + (random() - 0.5) * 0.16 * Math.sqrt(subjects);
      const celsius = measure(levels[at] + (random() - 0.5) * 0.2, random);
      return {
        subject: `press-${at}`,
        event: { id: randomUUID(), at: time - Math.floor(random() * 50), set: { celsius } },
      };
    };
  };
  return { title, rules: WINDOW_RULES, subjects, fill: 86_400, events };
}

function twoDecimals(value: number): number {
  return Math.round(value * 100) / 100;
}

/** Each one once, and then any. */
function pickOne(n: number, random: () => number): number {
  return n < MANY ? n : Math.floor(random() * MANY);
}

function seeded(): () => number {
  let state = 1;
  const next = () => {
    state = (state * 48_271) % 2_147_483_647;
    return state / 2_147_483_647;
  };
  // Two draws fill all of a double's digits.
  return () => (next() + next() / 2 ** 31) % 1;
}
