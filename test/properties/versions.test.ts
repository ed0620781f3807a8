import { expect, test } from "vitest";
import { nameOf } from "../../shared/core/facts.ts";
import {
  compile,
  type Event,
  type Fact,
  LimitError,
  PonensError,
  type RuleBase,
  type Subject,
} from "../../shared/index.ts";
import { moved, shown } from "../engine/helpers.ts";
import { editProgram, narrowActionRules, onlyEmitting, repair } from "./generators/edits.ts";
import { START, type Step } from "./generators/streams.ts";
import { EVERY_FORM, type Features } from "./generators/vocabulary.ts";
import { describeFiring, SUBJECT, take } from "./harness/agreement.ts";
import { type Count, forScenarios, type Scenario } from "./harness/scenarios.ts";

const EMPTY: Step = { restore: false, event: {} };
const LIMITS = { limits: { firings: 1000, facts: 500 } };

function accepts(base: RuleBase, step: Step): boolean {
  try {
    if ("event" in step) base.checkEvent(step.event);
    return true;
  } catch (error) {
    if (error instanceof PonensError) return false;
    throw error;
  }
}

/** Undefined if the work passes a limit, as that of a random recursive rule may. */
function withinLimits<T>(work: () => T): T | undefined {
  try {
    return work();
  } catch (error) {
    if (error instanceof LimitError) return undefined;
    throw error;
  }
}

/** Either both subjects take the step, or neither does. */
function takeBoth(one: Subject, other: Subject, step: Step): boolean {
  const options = { accept: () => take(other, step) };
  const work = () => ("event" in step ? one.apply(step.event, options) : one.advance(step.advance, options));
  return withinLimits(work) !== undefined;
}

/** Adds the slot and the field that a later version may want. The first ignores them. */
function withSpareSlot(step: Step, z: number): Step {
  if (!("event" in step)) return step;
  const { assert, set } = step.event;
  const wider = assert?.map((fact) => ("slots" in fact ? { ...fact, slots: { ...fact.slots, z } } : fact));
  return { ...step, event: { ...step.event, assert: wider, set: set && { ...set, z } } as Event };
}

/** One to three versions, each an edit of the one before. */
function laterVersions({ source, dice }: Scenario, features: Features, count: Count): string[] {
  let last = source;
  return dice.several(1, dice.pick([1, 1, 3]), () => {
    const version = editProgram(last, features, dice);
    for (const edit of version.edits) count(edit);
    last = version.source;
    return last;
  });
}

/** Shows the later versions beside a failure. Rules that run away end their scenario, and the floors bound how often. */
function explaining(sources: string[], work: () => void): void {
  try {
    withinLimits(work);
  } catch (error) {
    (error as Error).message += sources.map((source) => `\n--- later version\n${source}`).join("");
    throw error;
  }
}

const supportsOf = (subject: Subject) =>
  subject.supports().flatMap(({ from, add }) => shown(add).map((fact) => `${from}: ${fact}`));

function stateOf(subject: Subject) {
  return {
    facts: shown(subject.facts()),
    supports: supportsOf(subject).sort(),
    sent: subject
      .withdrawals()
      .flatMap(({ to, event }) => shown(event.support?.withdraw ?? []).map((fact) => to + fact))
      .sort(),
  };
}

/** A subject remembers a removed key by its values alone, so a late fact after a change of key may be misjudged. */
function mayConfuseKeys(bases: RuleBase[], steps: Step[]): boolean {
  const keys = bases.flatMap(({ program }) => program.facts.find(({ name }) => name === "k")?.key?.join() ?? []);
  const events = steps.flatMap((step) => ("event" in step ? step.event : []));
  const retracts = events.some(({ retract }) => retract?.some((fact) => fact.fact === "k"));
  return (
    new Set(keys).size > 1 &&
    retracts &&
    events.some(({ at }, i) => events.slice(0, i).some((earlier) => earlier.at > at))
  );
}

/** Under a version that lacks a `for`, nothing times it. `wait` lets such timers elapse after the rollback. */
function expectRollback(scenario: Scenario, features: Features, count: Count, wait = 0): void {
  const { source, steps, dice } = scenario;
  const sources = laterVersions(scenario, features, count);
  const first = compile(source, LIMITS);
  const later = sources.map((text) => compile(text, LIMITS));
  if (mayConfuseKeys([first, ...later], steps)) {
    count("left out for a changed key");
    return;
  }
  const stayed = first.createSubject(SUBJECT);
  let subject = first.createSubject(SUBJECT);
  const share = Math.ceil(steps.length / (later.length + 2));
  const log: string[] = [];
  explaining(log, () => {
    for (const [turn, base] of [first, ...later, first].entries()) {
      log.push(sources[turn - 1] ?? "(the first)");
      subject = moved(subject, base, stayed.clock);
      if (turn > 0) count("unmapped facts", subject.unmapped().length);
      const back = turn > later.length;
      const opening = back && wait > 0 ? [EMPTY, { restore: false, advance: (stayed.clock ?? START) + wait }] : [EMPTY];
      for (const written of [...(turn > 0 ? opening : []), ...steps.slice(turn * share, (turn + 1) * share)]) {
        const step = withSpareSlot(written, dice.below(2));
        if (!accepts(base, step)) continue;
        log[turn] += `\n${JSON.stringify(step)}`;
        if (step.restore) subject = moved(subject, base);
        const taken = takeBoth(subject, stayed, step);
        if (base !== first) {
          count("events between", taken);
          count(
            "states that lack a fact",
            taken && shown(stayed.facts()).some((fact) => !shown(subject.facts()).includes(fact)),
          );
        } else if (wait === 0 || written !== EMPTY) {
          expect(withinLimits(() => stateOf(subject))).toEqual(withinLimits(() => stateOf(stayed)));
          if (back) count("facts compared after a rollback", stayed.factCount);
        }
      }
    }
  });
}

const EDITED = {
  "slot removed": 0.1,
  "slot added": 0.2,
  "slot renamed": 0.1,
  "type changed": 0.5,
  "name changed": 0.1,
  "key added": 0.03,
  "rule removed": 0.2,
};
const BETWEEN = {
  ...EDITED,
  "events between": 3,
  "states that lack a fact": 1,
  "unmapped facts": 1,
  "facts compared after a rollback": 10,
};

/** An event with no `expires` lasts as long as its widest window, so an edit of a rule could make it expire sooner. */
const keepingEvents = (source: string) => source.replace(/^event (?:ev|up)\((?!.* expires ).*$/gm, "$& expires 9s");

test("a deploy, events that both versions accept, and a rollback give the facts of a subject that stayed", () => {
  const features = { remote: true, neurules: true };
  forScenarios({ features, runs: 60, floors: BETWEEN }, (scenario, count) => expectRollback(scenario, features, count));
});

test("so they do with expiry, windows and late events, where nothing expires sooner under the later versions", () => {
  const features = { remote: true, time: true };
  forScenarios({ features, runs: 60, floors: BETWEEN }, (scenario, count) => {
    const source = keepingEvents(scenario.source.replaceAll(/ for \ds/g, ""));
    expectRollback({ ...scenario, source }, features, count);
  });
});

/**
 * Keeps to what a rollback promises for records: no late array, no fact of an array that is also asserted, and no
 * element without its slots. A payload does not reach an input that has gone, a local time depends on the zone,
 * and an unmapped event takes the time of its record.
 */
function plainStep(step: Step, earlier: Step[]): Step[] {
  if (!("event" in step)) return [step];
  const { payload, set = payload, assert, ...rest } = step.event;
  if (earlier.some((one) => ("event" in one ? one.event.at : one.advance) > rest.at)) return [];
  const isWhole = (element: object) => "x" in element && "y" in element;
  const keep = (key: string, value: unknown) => {
    if (key === "stocks" || key === "lines") return (value as object[] | null)?.filter(isWhole);
    return key.startsWith("o_") || key === "ts" || /^2024[^Z]*$/.test(`${value}`) ? undefined : value;
  };
  const others = assert?.filter((fact) => !["o", "line", "stock"].includes(nameOf(fact)));
  return [{ ...step, event: JSON.parse(JSON.stringify({ ...rest, set, assert: others }, keep)) }];
}

test("so they do with decisions, defaults, arrays and the calendar", () => {
  const features = { time: true, values: true, records: true, calendar: true };
  forScenarios({ features, runs: 40, floors: BETWEEN }, (scenario, count) => {
    const source = keepingEvents(scenario.source.replaceAll(/ for \ds/g, ""));
    const steps = scenario.steps.flatMap((step, index) => plainStep(step, scenario.steps.slice(0, index)));
    expectRollback({ ...scenario, source, steps }, features, count);
  });
});

test("so they do with timers, once those that start again at the rollback have elapsed", () => {
  const features = { remote: true, time: true };
  forScenarios({ features, runs: 40, floors: { ...BETWEEN, timers: 0.5 } }, (scenario, count) => {
    const timers = scenario.source.match(/ for \ds/g)?.length ?? 0;
    count("timers", timers);
    expectRollback({ ...scenario, source: keepingEvents(scenario.source) }, features, count, 9000 * (timers + 1));
  });
});

const givenTo = (subject: Subject) => `${shown(subject.save().facts.filter(({ at }) => at !== undefined))}`;

/** The firings of action rules in one step. */
function firingsIn(subject: Subject, base: RuleBase, step: Step) {
  const acting = new Set(base.program.rules.filter(({ kind }) => kind === "act").map(({ name }) => name));
  const fired: Parameters<typeof describeFiring>[0][] = [];
  take(subject, step, (traced) => void (traced.kind === "fire" && acting.has(traced.rule) && fired.push(traced)));
  return fired;
}

/** Whether the version has a timer or an `until` of the subject's, and stops it, since its condition fails there. */
function stopsTimer(subject: Subject, base: RuleBase): boolean {
  const timersOf = (one: Subject) =>
    (one.save().internal ?? []).flatMap(({ kind, of, rows }) =>
      kind === "since" && base.program.internal?.some((own) => own.of === of)
        ? rows.map((row) => of + row.slice(1))
        : [],
    );
  const there = moved(subject, base);
  there.facts();
  return timersOf(subject).some((timer) => !timersOf(there).includes(timer));
}

/** Even an empty event may move a machine, so machines have a property of their own. */
const MIXES: [string, Features][] = [
  ["the core", { actions: true, time: true, remote: true }],
  ["every form but machines", { ...EVERY_FORM, machines: false, remote: true }],
];

test.each(MIXES)(
  "with no event between, a rollback fires nothing, and the subject goes on as one that stayed, in %s",
  (_, features) => {
    const floors = {
      ...EDITED,
      "standing firings": features.history ? 0.4 : 1,
      "fired under later versions": features.history ? 0.01 : 0.1,
      "fired afterwards": features.history ? 0.5 : 1,
      finished: 0.8,
    };
    forScenarios({ features, runs: 60, floors }, (written, count) => {
      const source = repair(keepingEvents(onlyEmitting(written.source)).split("\n"));
      const sources = laterVersions({ ...written, source }, features, count).map((text) =>
        repair(onlyEmitting(text).split("\n")),
      );
      const first = compile(source, LIMITS);
      const later = sources.map((text) => compile(text, LIMITS));
      const steps = written.steps.filter((step) => accepts(first, step));
      const half = Math.ceil(steps.length / 2);
      const stayed = first.createSubject(SUBJECT);
      explaining(sources, () => {
        for (const step of steps.slice(0, half)) take(stayed, step);
        count("standing firings", stayed.save().fired?.length ?? 0);
        if (later.some((base) => stopsTimer(stayed, base))) return;
        let subject = stayed;
        // What a rule has done under a later version, it rightly does not do again.
        const uncompared = new Set<string>();
        // Conclusions that were drawn again are more recent, which may change the choice of a rule with a cooldown.
        for (const [, rule] of source.matchAll(/^rule (\w+)[^:]* cooldown .*\b[qr]\d\(/gm)) uncompared.add(rule);
        // An edited rule does not tell two equal events apart, so one that waits for a cooldown counts as fired.
        if (new Set(shown(stayed.facts())).size < stayed.facts().length)
          for (const [rule] of stayed.save().cooling ?? []) uncompared.add(rule);
        // Nor does it always tell apart the sides of an `or`, or two patterns of one type.
        for (const [, rule] of source.matchAll(/^rule (\w+)[^:]* cooldown .*( or |\b(\w+)\([xy] .*\b\3\([xy] )/gm))
          uncompared.add(rule);
        // The period of `every` may start again under an edit.
        for (const [line, rule] of source.matchAll(/^rule (\w+)[^:]* every .*/gm))
          if (!sources.every((text) => text.split("\n").includes(line))) uncompared.add(rule);
        for (const round of [1, 2]) {
          for (const base of later) {
            subject = moved(subject, base);
            const fired = firingsIn(subject, base, EMPTY);
            count("fired under later versions", fired.length);
            for (const { rule } of fired) uncompared.add(rule.replace(/(_new)+$/, ""));
            if (round === 2) expect(fired, "deployed again").toEqual([]);
          }
          subject = moved(subject, first);
          expect(firingsIn(subject, first, EMPTY), "rolled back").toEqual([]);
        }
        expect(stateOf(subject)).toEqual(stateOf(stayed));
        for (const step of steps.slice(half)) {
          const [expected, fired] = [stayed, subject].map((one) =>
            firingsIn(one, first, step)
              .filter(({ rule }) => !uncompared.has(rule))
              .map(describeFiring)
              .sort(),
          );
          count("fired afterwards", expected.length);
          expect(fired, JSON.stringify(step)).toEqual(expected);
        }
        count("finished");
      });
    });
  },
);

test("a subject that is read under other versions, and comes back with no event, goes on as one that stayed", () => {
  const features = { ...EVERY_FORM, repetition: false };
  const floors = { "statement removed": 0.02, "states with a memory": 0.5, "fired afterwards": 1, finished: 0.8 };
  forScenarios({ features, runs: 40, floors }, (written, count) => {
    const source = keepingEvents(written.source.replaceAll(/ cooldown \ds/g, ""));
    const sources = laterVersions({ ...written, source }, features, count);
    const first = compile(source, LIMITS);
    const half = Math.ceil(written.steps.length / 2);
    const stayed = first.createSubject(SUBJECT);
    explaining(sources, () => {
      for (const step of written.steps.slice(0, half)) take(stayed, step);
      count("states with a memory", stayed.save().internal !== undefined);
      const later = sources.map((text) => compile(text, LIMITS));
      if (later.some((base) => stopsTimer(stayed, base))) return;
      let subject = stayed;
      for (const base of later) {
        subject = moved(subject, base);
        subject.facts();
      }
      subject = moved(subject, first);
      expect(stateOf(subject)).toEqual(stateOf(stayed));
      for (const step of written.steps.slice(half)) {
        const [expected, fired] = [stayed, subject].map((one) =>
          firingsIn(one, first, step).map(describeFiring).sort(),
        );
        count("fired afterwards", expected.length);
        expect(fired, JSON.stringify(step)).toEqual(expected);
        expect(stateOf(subject)).toEqual(stateOf(stayed));
      }
      count("finished");
    });
  });
});

/** Apart from the order of its facts. */
const identityOf = ({ rule, facts, bindings }: { rule: string; facts: Fact[]; bindings: object }) =>
  JSON.stringify([rule, shown(facts), Object.entries(bindings).sort()]);

test("with no event between, a rollback repeats no firing of any action, whatever the later versions' actions did", () => {
  const features = { actions: true, remote: true };
  const floors = { "firings at stake": 0.5, "firings at stake after the facts changed": 0.03 };
  forScenarios({ features, runs: 100, floors }, (scenario, count) => {
    const sources = laterVersions(scenario, features, count);
    const first = compile(scenario.source, LIMITS);
    let subject = first.createSubject(SUBJECT);
    explaining(sources, () => {
      for (const step of scenario.steps) take(subject, step);
      if (subject.conflictSet().length > 0) return;
      const { fired = [], facts } = subject.save();
      const standing = fired.map((one) => identityOf({ ...one, facts: one.facts.map((index) => facts[index]) }));
      const before = givenTo(subject);
      for (const text of sources) {
        subject = moved(subject, compile(text, LIMITS));
        subject.apply({});
      }
      // A `halt` may leave an instance on facts that were made anew. It is due under either version.
      if (subject.conflictSet().length > 0) return;
      const changed = givenTo(subject) !== before;
      count(changed ? "firings at stake after the facts changed" : "firings at stake", standing.length);
      const again = firingsIn(moved(subject, first), first, EMPTY).map(identityOf);
      // New facts may fire a rule, and its actions may make an old instance lapse and come back. So only the first counts.
      if (changed) expect(standing).not.toContain(again[0]);
      else expect(again).toEqual([]);
    });
  });
});

const NARROWED: [string, Features][] = [["the core", { actions: true, remote: true }], MIXES[1]];

test.each(NARROWED)(
  "edits that only rename, reorder or narrow action rules fire nothing, nor does their rollback, in %s",
  (_, features) => {
    const floors = {
      "standing firings": features.history ? 0.5 : 1,
      "still standing": features.history ? 0.3 : 0.5,
      "pattern added": 0.3,
      "rule renamed": 0.3,
    };
    forScenarios({ features, runs: 60, floors }, ({ source, steps, dice }, count) => {
      const sources = [source];
      for (let left = 1 + dice.below(3); left > 0; left--) {
        const version = narrowActionRules(sources.at(-1) as string, dice);
        for (const edit of version.edits) count(edit);
        sources.push(version.source);
      }
      let subject = compile(source, LIMITS).createSubject(SUBJECT);
      explaining(sources.slice(1), () => {
        for (const step of steps) take(subject, step);
        if (subject.conflictSet().length > 0) return;
        count("standing firings", subject.save().fired?.length ?? 0);
        for (const [index, text] of [...sources.slice(1), ...sources.toReversed().slice(1)].entries()) {
          const base = compile(text, LIMITS);
          subject = moved(subject, base);
          expect(firingsIn(subject, base, EMPTY), `change ${index + 1}`).toEqual([]);
          if (index === 0) count("still standing", subject.save().fired?.length ?? 0);
        }
      });
    });
  },
);
