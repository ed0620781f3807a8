/**
 * The conformance cases, for any entry point to run. Each file under cases/ maps the name of a case to its `rules` and
 * either the `errors` that refuse them or a list of `steps`. A step gives some of `subject`, `at` (a duration since
 * START), `set` or `payload`, `assert`, `retract` and new `rules`, and expects some of what `Expected` lists. Facts and emitted
 * events are written as in a rule and joined by `and`; `none` is the empty list. A case with steps may also list all the
 * `warnings` that its rules get.
 */
import { readdirSync, readFileSync } from "node:fs";
import { basename } from "node:path";
import { parse } from "yaml";
import { z } from "zod";
import { parseDuration } from "../../shared/core/duration.ts";
import type { Change, Event } from "../../shared/engine/types.ts";
import { readProgram } from "../../shared/language/check.ts";
import { readFacts } from "../../shared/simulate/cases/terms.ts";
import { describeEmitted, describeFact } from "../../shared/simulate/describe.ts";

export const START = Date.UTC(2026, 0, 1);
const FOLDER = new URL("cases/", import.meta.url);

const time = z.string().transform((text) => START + z.number().parse(parseDuration(text)));

const Expected = z
  .strictObject({
    /** What the step's subject reported, over all the changes of the step. */
    added: z.string(),
    removed: z.string(),
    emitted: z.string(),
    /** The time of each of those changes. */
    times: z.array(time),
    /** All that holds afterwards. */
    facts: z.string(),
    /** The rules that fired, in order. */
    fires: z.array(z.string()),
    /** The codes of the notices on the step's changes. */
    notices: z.array(z.string()),
    /** Words from the reason for a rejection. */
    rejected: z.string(),
    status: z.enum(["proved", "refuted", "unknown"]),
    answers: z.array(z.record(z.string(), z.union([z.string(), z.number(), z.boolean()]))),
    questions: z.array(z.string()),
  })
  .partial();

const WrittenStep = Expected.extend({
  subject: z.string(),
  at: time,
  rules: z.string(),
  set: z.record(z.string(), z.unknown()),
  payload: z.record(z.string(), z.unknown()),
  assert: z.string(),
  retract: z.string(),
  ask: z.string(),
  /** Attributes that the goal supposes, and inputs that it is not to ask for. */
  suppose: z.record(z.string(), z.unknown()),
  unknown: z.array(z.string()),
}).partial();

const WrittenCase = z.union([
  z.strictObject({ rules: z.string(), warnings: z.array(z.string()).optional(), steps: z.array(WrittenStep).min(1) }),
  z.strictObject({ rules: z.string(), errors: z.array(z.string()).min(1) }),
]);

type Lists = "added" | "removed" | "emitted" | "facts";
export type Expected = Omit<z.infer<typeof Expected>, Lists> & Partial<Record<Lists, string[]>>;

/** In order: publish `rules`, apply `event` or let time pass up to `advance`, then ask `goal`. */
export type Step = {
  subject: string;
  rules?: string;
  event?: Event;
  advance?: number;
  goal?: { text: string; set?: Record<string, unknown>; unknown?: string[] };
  expected: Expected;
};

/** `errors` and `warnings` have words from each diagnostic. Rules with errors must be refused. */
export type Case = {
  topic: string;
  name: string;
  rules: string;
  errors?: string[];
  warnings?: string[];
  steps: Step[];
};

function readSteps(source: string, steps: z.infer<typeof WrittenStep>[]): Step[] {
  let program = readProgram([{ text: source }]);
  let subject = "main";
  let clock = START;
  return steps.map(({ subject: named, at, rules, set, payload, assert, retract, ...written }) => {
    const { ask, suppose, unknown, added, removed, facts, emitted, ...expected } = written;
    const before = program;
    if (rules !== undefined) program = readProgram([{ text: rules }]);
    const factsIn = (text: string, declared = program) => (text === "none" ? [] : readFacts(text, declared));
    const listed = (text?: string, declared = program) => text && factsIn(text, declared).map(describeFact).sort();
    const lists = {
      added: listed(added),
      removed: listed(removed, before),
      facts: listed(facts),
      emitted: emitted && (emitted === "none" ? [] : emitted.split(/(?<=\)) and /)),
    };
    subject = named ?? subject;
    clock = Math.max(clock, at ?? clock);
    const gives = (rules ?? set ?? payload ?? assert ?? retract) !== undefined;
    const event = {
      at: at ?? clock,
      set,
      payload,
      assert: assert && factsIn(assert),
      retract: retract && factsIn(retract),
    };
    const goal = ask && { text: ask, set: suppose, unknown };
    const step = {
      subject,
      rules,
      ...(gives ? { event } : { advance: at }),
      goal,
      expected: { ...expected, ...lists },
    };
    // JSON drops what is undefined.
    return JSON.parse(JSON.stringify(step));
  });
}

export const CASES: Case[] = readdirSync(FOLDER, { recursive: true })
  .filter((file) => file.endsWith(".yaml"))
  .sort()
  .flatMap((file) =>
    Object.entries(parse(readFileSync(new URL(file, FOLDER), "utf8"))).map(([name, content]) => {
      try {
        const written = WrittenCase.parse(content);
        const steps = "steps" in written ? readSteps(written.rules, written.steps) : [];
        return { topic: basename(file, ".yaml"), name, ...written, steps };
      } catch (cause) {
        throw new Error(`${file}: ${name}: ${(cause as Error).message}`, { cause });
      }
    }),
  );

/** What a subject's changes amount to, in the form of `Expected`. */
export function reportOf(changes: Pick<Change, "at" | "added" | "removed" | "emitted" | "notices">[]): Expected {
  return {
    added: changes.flatMap(({ added }) => added.map(describeFact)).sort(),
    removed: changes.flatMap(({ removed }) => removed.map(describeFact)).sort(),
    emitted: changes.flatMap(({ emitted }) => emitted.map(describeEmitted)),
    notices: changes.flatMap(({ notices = [] }) => notices.map(({ code }) => code)),
    times: changes.map(({ at }) => Date.parse(at)),
  };
}

/** The parts of what was seen that a step has an expectation for. */
export function partsExpected({ expected }: Step, seen: Expected): Expected {
  return Object.fromEntries(Object.keys(expected).map((part) => [part, seen[part as keyof Expected]]));
}
