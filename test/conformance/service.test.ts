/** The conformance cases through the queues and the table, with the wall clock at each step's time. */
import { describe, expect, test, vi } from "vitest";
import { describeDiagnostic } from "../../shared/core/errors.ts";
import { readSubject } from "../../shared/service/subjects.ts";
import { shown } from "../engine/helpers.ts";
import { changes, type Rig, rejections, startRig } from "../service/rig.ts";
import { CASES, type Expected, reportOf, START, type Step } from "./cases.ts";

/** Only these can be seen from outside. The service has no trace, and publishes no change that is empty. */
const SEEN = ["added", "removed", "emitted", "facts", "rejected"] as const;

function partsSeen({ expected }: Step, seen: Expected) {
  return Object.fromEntries(SEEN.filter((part) => part in expected).map((part) => [part, seen[part]]));
}

async function factsOf(rig: Rig, subject: string) {
  const active = await rig.active();
  const stored = await readSubject(rig.service, { ...active, subject });
  if (stored === undefined) return [];
  const rules = await rig.service.bases.version({ ...active, version: stored.version });
  return shown(rules?.restoreSubject(stored.saved).facts() ?? []);
}

async function observe(rig: Rig, step: Step): Promise<Expected> {
  const at = Number(step.event?.at ?? step.advance ?? Date.now());
  vi.setSystemTime(Math.max(at, Date.now()));
  if (step.rules !== undefined) {
    await rig.publish(step.rules);
    rig.container = rig.newContainer();
  }
  if (step.event ?? step.advance) await rig.send(step.subject, step.event ?? { at });
  const outputs = await rig.settle();
  const reason = rejections(outputs)[0]?.error.message;
  const words = step.expected.rejected;
  if (words === undefined) expect(reason).toBeUndefined();
  const own = changes(outputs).flatMap(({ change }) => (change.subject === step.subject ? [change] : []));
  return {
    ...reportOf(own),
    facts: "facts" in step.expected ? await factsOf(rig, step.subject) : undefined,
    rejected: words !== undefined && reason?.includes(words) ? words : reason,
  };
}

const cases = CASES.filter(
  ({ warnings, steps }) => warnings || steps.some(({ expected }) => SEEN.some((part) => part in expected)),
);

describe.each([...new Set(cases.map(({ topic }) => topic))])("%s", (topic) => {
  for (const { name, rules, warnings, steps } of cases.filter((candidate) => candidate.topic === topic)) {
    test(name, async () => {
      const rig = await startRig();
      vi.setSystemTime(START);
      const published = await rig.publishText(rules);
      if (warnings)
        expect(published.warnings.map(describeDiagnostic)).toEqual(
          warnings.map((words) => expect.stringContaining(words)),
        );
      for (const [index, step] of steps.entries())
        expect(partsSeen(step, await observe(rig, step)), `step ${index + 1}`).toEqual(partsSeen(step, step.expected));
    });
  }
});
