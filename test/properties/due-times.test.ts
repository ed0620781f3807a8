import fc from "fast-check";
import { expect, test } from "vitest";
import { compile, type FailedCondition, type NearRule } from "../../shared/index.ts";
import { EVERY_FORM } from "./generators/vocabulary.ts";
import { forScenarios, settings } from "./harness/scenarios.ts";

const START = Date.parse("2026-03-02T08:00:00Z");
const DAY = 86_400_000;

const DECLARATIONS = `input n: number\ninput signal: number expires 7m\ninput since: time\nevent beat()\nfact job(id: number)
  rule alive: if known(signal) then alive`;
const TIMERS = [
  "n > 1 for 10m",
  "n > 1 for n * 5m",
  "signal > 1 for 5m",
  "signal > 1 for 12m",
  "(job(id = ?i) and n > 0) for 15m",
  "not known(signal)",
  "not alive for 4m",
  "not beat() within 9m",
  "not beat() within 9m for 3m",
  "count(beat() within 20m) < 2",
  "now() > since + 25m",
  "now() - since >= 1h",
  'during("08:20-08:40, 10:00-11:00")',
  'during("08:00-08:15, 10:00-11:00") for 25m',
];
const OPTIONS = ["", "cooldown 20m", "cooldown n * 10m", "every 13m", "cooldown 20m every 6m"];
const MATCHES = ["n > 1", "job(id = ?i) and n > 0"];

const streams = fc.array(fc.record({ wait: fc.integer({ min: 1, max: 400_000 }), n: fc.nat(3), kind: fc.nat(3) }), {
  minLength: 1,
  maxLength: 8,
});

/** Gives a function that makes a copy of the subject, by way of its saved form. */
function run(rules: string, steps: { wait: number; n: number; kind: number }[]) {
  const base = compile(`${DECLARATIONS}\n${rules}`);
  const subject = base.createSubject("s");
  let at = START;
  const changes = steps.flatMap(({ wait, n, kind }) => {
    at += wait;
    const assert = [[{ fact: "beat", slots: {} }], [{ fact: "job", slots: { id: n } }]][kind] ?? [];
    return subject.apply({ at, set: kind === 2 ? { n } : { n, signal: n, since: at }, assert });
  });
  changes.push(...subject.advance(at + 1));
  return { subject, changes, copy: () => base.restoreSubject(JSON.parse(JSON.stringify(subject.save()))) };
}

test("a condition comes to hold when it is said to be due, and not a millisecond before", () => {
  let checked = 0;
  const property = fc.property(fc.constantFrom(...TIMERS), streams, (condition, steps) => {
    const { subject, copy } = run(`rule r: if ${condition} then due`, steps);
    const failed = subject.ask(condition).whyNot?.failed[0] as FailedCondition | undefined;
    expect(copy().ask(condition).whyNot?.failed[0]).toEqual(failed);
    if (failed === undefined) return;
    const first = subject.advance(START + DAY).find(({ added }) => added.some(({ rule }) => rule === "r"));
    expect(first?.at).toBe(failed.breaksAt === undefined ? failed.holdsAt : undefined);
    checked += Number(first !== undefined);
  });
  fc.assert(property, settings(150));
  expect(checked).toBeGreaterThan(40);
});

test("a rule that is said to be cooling down or to have fired next emits when the answer says", () => {
  const kinds = new Set<string>();
  const rules = fc.tuple(fc.constantFrom(...OPTIONS), fc.constantFrom(...MATCHES));
  const property = fc.property(rules, streams, ([option, match], steps) => {
    const { subject, changes, copy } = run(`rule r ${option}: if ${match} then emit page()`, steps);
    const near = subject.ask("page").whyNot?.failed[0]?.rules[0] as NearRule | undefined;
    expect(copy().ask("page").whyNot?.failed[0]?.rules[0]).toEqual(near);
    if (near === undefined) return;
    const emits = changes.filter(({ emitted }) => emitted.length > 0).map(({ at }) => at);
    expect(near.lastEmitted).toBe(emits.at(-1));
    const blocked = near.blocked ?? [];
    const pause = blocked.find((block) => block.kind === "cooldown");
    const fired = blocked.filter((block) => block.kind === "fired");
    for (const { firedAt } of fired) expect(emits).toContain(firedAt);
    for (const { kind } of blocked) kinds.add(kind);
    const matches = near.failed.length > 0 ? 0 : subject.ask(match).answers.length;
    const [repeat] = fired.flatMap(({ repeatsAt }) => repeatsAt ?? []).sort();
    const due = matches > fired.length ? pause?.until : repeat && [repeat, pause?.until ?? ""].sort()[1];
    expect(subject.advance(START + DAY / 8).find(({ emitted }) => emitted.length > 0)?.at).toBe(due);
  });
  fc.assert(property, settings(120));
  expect([...kinds].sort()).toEqual(["cooldown", "fired"]);
});

test("an event is proved exactly when it has just been emitted, and a waiting rule is in the conflict set", () => {
  const floors = { emitted: 0.3, silent: 1 };
  forScenarios({ features: EVERY_FORM, runs: 20, floors }, ({ source, program, steps }, count) => {
    const base = compile(source, { limits: { firings: 300, facts: 300 } });
    const subject = base.createSubject("s");
    const actions = program.rules.flatMap((rule) => (rule.kind === "act" ? rule.actions : []));
    const [event] = actions.flatMap((action) => (action.kind === "emit" ? action.name : []));
    let emittedAt: number | null | undefined;
    for (const step of event === undefined ? [] : steps) {
      try {
        if (subject.clock === null) emittedAt = undefined;
        for (const { at, emitted } of "event" in step ? subject.apply(step.event) : subject.advance(step.advance))
          if (emitted.some(({ name }) => name === event)) emittedAt = subject.clock === null ? null : Date.parse(at);
      } catch (error) {
        if ((error as { code?: string }).code === undefined) throw error;
        break;
      }
      const before = subject.save();
      const answer = subject.ask(`emit ${event}`);
      expect(subject.save()).toEqual(before);
      expect(JSON.stringify(answer)).not.toMatch(/\\u0000|\uffff|undefined|NaN/);
      expect(answer.status === "proved").toBe(emittedAt === subject.clock);
      expect(base.restoreSubject(before).ask(`emit ${event}`).status).toBe(answer.status);
      count(answer.status === "proved" ? "emitted" : "silent");
      for (const { rule, blocked = [] } of answer.whyNot?.failed[0]?.rules ?? [])
        if (blocked.some(({ kind }) => kind === "waiting"))
          expect(subject.conflictSet().map((one) => one.rule)).toContain(rule);
    }
  });
});
