/** What a workload is, and how Ponens runs one. */
import assert from "node:assert/strict";
import type { Change, Event, Subject, Value } from "../../../shared/index.ts";
import { ponens } from "../library.ts";

/** For each event, what holds after it, as short texts in any order. */
export type Answers = string[][];

export type Tuple = { fact: string; slots: Record<string, Value> };

/** A workload in CLIPS. Its statements are compiled into functions beforehand, so no parsing is timed. */
export type ClipsTwin = {
  /** Templates, globals and rules. */
  constructs: string;
  /** Statements that create the long-lived subjects. They are not timed. */
  install?: string[];
  /** For each event, the statements that enter it. The rules are run after each event. */
  events: string[][];
  /** A statement that prints what holds after the event with this index, with a comma after each item. */
  answer(index: number): string;
};

export type Workload = {
  description: string;
  rules: string;
  /** One sample applies all of these. */
  events: Event[];
  /** How many long-lived subjects take the events in turn, or "new" for a new subject for each event. */
  subjects: number | "new";
  /** Whether each event is given a time, one second after the event before it. */
  times?: boolean;
  /** What holds after the event with this index. It is not timed. */
  answer(subject: Subject, change: Change, index: number): string[];
  /** Where several answers are right, turns each of them into the same one. */
  normalize?(answer: string[]): string[];
  clips: ClipsTwin;
};

export type Runner = {
  /** Applies every event once, and gives the milliseconds that this took. */
  sample(): number;
  /** Applies every event once more. Call `sample` first, as the CLIPS twin also answers on its second pass. */
  answers(): Answers;
};

/** Compiles the rules with default options. No event is applied, so the first sample is a cold one. */
export function createRunner({ rules, events: given, subjects, times, answer }: Workload): Runner {
  const base = ponens.compile(rules);
  const kept = Array.from({ length: subjects === "new" ? 0 : subjects }, (_, i) => base.createSubject(`subject-${i}`));
  const events: Event[] = given.map((event) => (times ? { at: 0, ...event } : event));
  let clock = Date.parse("2026-03-01T00:00:00Z");

  function moveTimesOn(): void {
    if (!times) return;
    for (const event of events) {
      clock += 1000;
      event.at = clock;
    }
  }

  function subjectFor(index: number): Subject {
    return subjects === "new" ? base.createSubject("subject") : kept[index % subjects];
  }

  return {
    sample() {
      moveTimesOn();
      let facts = 0;
      const start = performance.now();
      for (let i = 0; i < events.length; i++) {
        const subject = subjectFor(i);
        subject.apply(events[i]);
        // CLIPS stores its facts. Counting them keeps Ponens from putting that off for a subject that is then dropped.
        if (subjects === "new") facts += subject.factCount;
      }
      const milliseconds = performance.now() - start;
      assert(subjects !== "new" || facts > 0, "no facts were stored");
      return milliseconds;
    },
    answers() {
      moveTimesOn();
      return events.map((event, i) => {
        const subject = subjectFor(i);
        return answer(subject, subject.apply(event)[0], i);
      });
    },
  };
}

/** Throws at the first event for which the two sets of answers differ. */
export function assertAgreement(workload: Workload, ours: Answers, theirs: Answers, peer: string): void {
  const normalize = workload.normalize ?? ((answer) => answer.toSorted());
  assert(
    ours.some((answer) => answer.length > 0),
    `${workload.description}: nothing was concluded`,
  );
  assert.equal(theirs.length, ours.length, `${workload.description}: ${peer} answers another number of events`);
  for (const [i, answer] of ours.entries()) {
    const [left, right] = [normalize(answer), normalize(theirs[i])];
    const place = Array.from({ length: Math.max(left.length, right.length) }).findIndex((_, j) => left[j] !== right[j]);
    assert(
      place < 0,
      `${workload.description}: after event ${i}, Ponens has ${left[place]} and ${peer} ${right[place]}`,
    );
  }
}

/** Each fact of these types as its name and its values, such as "reach 1 7". */
export function factsOf(subject: Subject, ...types: string[]): string[] {
  return subject
    .facts()
    .flatMap((fact) =>
      "fact" in fact && types.includes(fact.fact) ? [[fact.fact, ...Object.values(fact.slots)].join(" ")] : [],
    );
}

/** The values of the attributes that are outputs. */
export function outputValues(subject: Subject): string[] {
  return subject.outputs().flatMap((fact) => ("value" in fact ? [String(fact.value)] : []));
}
