import { expect } from "vitest";
import { compile } from "../../../../shared/compile.ts";
import type { AskOptions } from "../../../../shared/engine/backward/types.ts";
import { printProof, printWhyNot } from "../../../../shared/engine/explain/print-proof.ts";
import type { Event } from "../../../../shared/engine/types.ts";

const INTERNAL = /\\u0000|\uffff|(rows|held|since|entered)\(|: default/;

/** A time of one Monday. */
export const at = (time: string) => `2026-03-02T${time}:00.000Z`;

/**
 * Gives a subject its events, where a text is a time to advance to. Each goal is asked of it and of a restored copy.
 * They must agree, and neither an answer nor a trace may have an internal name.
 */
export function explaining(rules: string, ...events: (Event | string)[]) {
  const base = compile(rules);
  const subject = base.createSubject("s");
  const shown: unknown[] = [];
  const options = { trace: (step: unknown) => shown.push(step) };
  for (const event of events) {
    shown.push(typeof event === "string" ? subject.advance(event, options) : subject.apply(event, options));
    shown.push(subject.nearMatches(0));
  }
  expect(JSON.stringify(shown)).not.toMatch(INTERNAL);
  const restored = base.restoreSubject(JSON.parse(JSON.stringify(subject.save())));
  const ask = (goal: string, chosen?: AskOptions) => {
    const answer = subject.ask(goal, chosen);
    expect(JSON.stringify(restored.ask(goal, chosen))).toBe(JSON.stringify(answer));
    expect(JSON.stringify(answer)).not.toMatch(INTERNAL);
    return answer;
  };
  /** The lines of the proofs, or else of the reasons against. */
  const lines = (goal: string, chosen?: AskOptions) => {
    const { answers, whyNot } = ask(goal, chosen);
    return (whyNot ? [printWhyNot(whyNot)] : answers.map(({ proof }) => printProof(proof))).join("\n").split("\n");
  };
  return { subject, ask, lines };
}
