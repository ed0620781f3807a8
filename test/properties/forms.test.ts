/** The forms for values, records, the calendar, history, repetition and machines, among all the others. */
import { isDeepStrictEqual } from "node:util";
import { expect, test } from "vitest";
import { check, compile } from "../../shared/compile.ts";
import { printProgram } from "../../shared/language/print/program.ts";
import { meaningOf, read } from "../language/read.ts";
import { EVERY_FORM, type Features } from "./generators/vocabulary.ts";
import { expectAgreement, SUBJECT } from "./harness/agreement.ts";
import { expectSameWhenStored, OPTIONS, outcomeOf } from "./harness/restores.ts";
import { forScenarios, type Scenario } from "./harness/scenarios.ts";

/** A change to the text of a base, which takes one form away or spoils it. */
type Mutation = [from: RegExp, to: string | ((...groups: string[]) => string)];

const asRules = (_: string, name: string, rows: string) =>
  rows
    .split(/ (?=if |else )/)
    .map((row, index) => `rule ${name}_${index}: ${row.replace(/(then|else) /, `then ${name} = `)}`)
    .join("\n");
const renamed = (name: string, other: string): Mutation => [
  new RegExp(`\\b${name}\\((?=[^()]* over )`, "g"),
  `${other}(`,
];

const stretched = (word: string): Mutation => [
  new RegExp(`(${word} (?:\\ds \\+ )?[a-z?][\\w()]* \\* \\d)s`, "g"),
  "$1m",
];

const MIXES: [name: string, Features, forms: Record<string, Mutation>][] = [
  [
    "values",
    { values: true, time: true, neurules: true, remote: true },
    {
      default: [/ default \S+/g, ""],
      decide: [/^decide (\w+): (.*)/gm, asRules],
      "in an attribute": [/ in (?=[a-z])/g, " != "],
      "aggregate of an attribute": [/\b(?:count|sum|avg|min|max|median|stddev)\((\w+)\)/g, "$1"],
      distinct: [/(?<=count\()distinct .*? over |(?<!count\()distinct /g, ""],
      median: renamed("median", "max"),
      percentile: [/percentile\(\d+, /g, "median("],
      stddev: renamed("stddev", "avg"),
      first: renamed("first", "last"),
      last: renamed("last", "first"),
      rate: renamed("rate", "last"),
      coalesce: [/coalesce\(/g, "min("],
      decimal: [/arithmetic decimal/, ""],
    },
  ],
  [
    "records",
    { records: true, actions: true, time: true },
    {
      "optional slot": [/(y: number) optional( from "(?:o_y|\$\.doc\.y)")/g, '$1 optional from "none"'],
      "array of facts": [/doc\.lines/, "doc.none"],
      "array with a key": [/doc\.stocks/, "doc.none"],
      "array of events": [/doc\.ups/, "doc.none"],
      "time of an element": [/, time from "ts"/, ""],
      index: [/index (=|>) \d/g, "index >= 0"],
    },
  ],
  [
    "the calendar",
    { calendar: true, actions: true, time: true },
    {
      zone: [/^zone .*/m, ""],
      "zone as an attribute": [/, tz\)/g, ")"],
      "time as a type": [/due: time/, "due: time expires 1ms"],
      "now() in a comparison": [/now\(\) ([<>]=?) /g, "now() - 1 $1 "],
      during: [/during\("[^"]*"/g, 'during("Wed"'],
      "part of the time": [/\b(minute|hour|weekday|day|month|year)\(now\(\)/g, "$1(now() - 1"],
    },
  ],
  [
    "history",
    { history: true, actions: true, time: true },
    {
      previous: [/previous\((\w+)\)/g, "$1"],
      changed: [/changed\(/g, "known("],
      new: [/\bnew /g, ""],
      until: [/ until /g, " and not "],
      "for with variables": [/(\?\w+[^()]*\)\) for \d)s/g, "$1s1ms"],
      "calculated for": stretched("for"),
    },
  ],
  [
    "repetition",
    { repetition: true, actions: true, time: true },
    {
      per: [/ per \?\w+(, \?\w+)?/g, ""],
      every: [/ every \ds(?=:| once)/g, ""],
      once: [/ once:/g, ":"],
      "calculated cooldown": stretched("cooldown"),
      "calculated every": stretched("every"),
    },
  ],
  [
    "machines",
    { machines: true, actions: true, time: true },
    {
      starts: [/starts u/g, "starts w"],
      "from any": [/from any/g, "from u"],
      "from several": [/from (\w), \w/g, "from $1"],
      after: [/(after \d)s/g, "$1s1ms"],
      "calculated after": stretched("after"),
    },
  ],
];

function outcomes(source: string, { steps }: Scenario) {
  const subject = compile(source, OPTIONS).createSubject(SUBJECT);
  return steps.map((step) => outcomeOf(subject, step));
}

test.each(MIXES)(
  "the engine agrees with the reference, and each form makes a difference, with %s",
  (_, features, forms) => {
    const idle = new Map(Object.entries(forms));
    const floors = { steps: 7, "late events": 0.5, "deadlines with news": 0.3, restores: 2 };
    forScenarios({ features, runs: 50, floors }, (scenario, count) => {
      const { source } = scenario;
      expectAgreement(compile(source), scenario, count, { restore: true });
      let original: unknown;
      for (const [form, [from, to]] of idle) {
        const mutant = source.replace(from, to as string);
        if (mutant === source || check(mutant).some(({ severity }) => severity === "error")) continue;
        original ??= outcomes(source, scenario);
        if (!isDeepStrictEqual(outcomes(mutant, scenario), original)) idle.delete(form);
      }
    });
    expect([...idle.keys()], "the forms that no scenario depended on").toEqual([]);
  },
);

const features = { ...EVERY_FORM, neurules: true, remote: true };

test("all forms together agree with the reference firing for firing", () => {
  const floors = { steps: 7, fired: 3, "late events": 0.5, "deadlines with news": 0.8, restores: 2 };
  forScenarios({ features, runs: 40, floors }, (scenario, count) => {
    expectAgreement(compile(scenario.source), scenario, count, { restore: true });
  });
});

test("a subject that is saved and restored at every step, under a stored base, behaves as one that stays in memory", () => {
  const floors = { steps: 7, "deadlines with news": 0.8, "states with a memory": 3 };
  forScenarios({ features, runs: 40, floors }, expectSameWhenStored);
});

test("a base reads back from its print", () => {
  forScenarios({ features, runs: 60, floors: {} }, ({ program }) => {
    expect(meaningOf(read(printProgram(program)))).toEqual(meaningOf(program));
  });
});
