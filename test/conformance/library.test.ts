import { describe, expect, test } from "vitest";
import { check, compile } from "../../shared/compile.ts";
import { describeDiagnostic, PonensError } from "../../shared/core/errors.ts";
import type { Subject } from "../../shared/engine/subject.ts";
import type { Change, Sent, TraceStep } from "../../shared/engine/types.ts";
import { moved, shown } from "../engine/helpers.ts";
import { CASES, type Case, type Expected, partsExpected, reportOf, type Step } from "./cases.ts";

/** Takes one step, and delivers what it sends to other subjects until nothing is left. */
function observe(step: Step, subjectNamed: (id: string) => Subject): Expected {
  const subject = subjectNamed(step.subject);
  const fires: string[] = [];
  const trace = (traced: TraceStep) => void (traced.kind === "fire" && fires.push(traced.rule));
  let changes: Change[] = [];
  let rejected: string | undefined;
  try {
    if (step.event) changes = subject.apply(step.event, { trace });
    else if (step.advance) changes = subject.advance(step.advance, { trace });
  } catch (error) {
    const words = step.expected.rejected;
    if (!(error instanceof PonensError) || words === undefined) throw error;
    rejected = error.message.includes(words) ? words : error.message;
  }
  const sentBy = (made: Change[]): Sent[] => made.flatMap(({ sent }) => sent);
  const queue = sentBy(changes);
  for (const { to, event } of queue) queue.push(...sentBy(subjectNamed(to).apply(event)));

  const { text, ...options } = step.goal ?? {};
  const answer = text === undefined ? undefined : subject.ask(text, options);
  const answers = answer?.answers.map(({ bindings }) => bindings);
  return {
    ...reportOf(changes),
    facts: shown(subject.facts()),
    fires,
    rejected,
    status: answer?.status,
    answers: answers?.sort((a, b) => `${Object.values(a)}`.localeCompare(`${Object.values(b)}`)),
    questions: answer?.questions.map(({ attribute }) => attribute),
  };
}

function run({ rules, steps }: Case, restore: boolean): void {
  let base = compile(rules);
  const subjects = new Map<string, Subject>();
  const subjectNamed = (id: string) => subjects.set(id, subjects.get(id) ?? base.createSubject(id)).get(id) as Subject;
  for (const [index, step] of steps.entries()) {
    if (step.rules !== undefined) base = compile(step.rules);
    if (restore || step.rules !== undefined) {
      for (const [id, subject] of subjects) subjects.set(id, moved(subject, base));
    }
    expect(partsExpected(step, observe(step, subjectNamed)), `step ${index + 1}`).toEqual(step.expected);
  }
}

describe.each([...new Set(CASES.map(({ topic }) => topic))])("%s", (topic) => {
  for (const one of CASES.filter((candidate) => candidate.topic === topic)) {
    test(one.name, () => {
      const diagnostics = check(one.rules);
      const errors = diagnostics.filter(({ severity }) => severity === "error");
      expect(errors.map(describeDiagnostic)).toEqual((one.errors ?? []).map((words) => expect.stringContaining(words)));
      if (one.errors) return;
      if (one.warnings)
        expect(diagnostics.map(describeDiagnostic)).toEqual(
          one.warnings.map((words) => expect.stringContaining(words)),
        );
      run(one, false);
      run(one, true);
    });
  }
});

const STRATEGIES = ["first", "last", "longest", "shortest", "lex", "mea", "random"];

test.each(STRATEGIES)("the case for the strategy %s fails under each of the other six", (strategy) => {
  const own = CASES.find(
    ({ topic, rules }) => topic === "strategies" && rules.includes(`strategy ${strategy}\n`),
  ) as Case;
  for (const other of STRATEGIES.filter((name) => name !== strategy)) {
    const rules = own.rules.replace(`strategy ${strategy}`, `strategy ${other}`);
    expect(() => run({ ...own, rules }, false), other).toThrow("step 1");
  }
});
