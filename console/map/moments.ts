/** A trial's traces, cut into the steps that the user goes through. */

import { nameOf } from "../../shared/core/facts.ts";
import type { Change, Emitted, Fact, TraceStep } from "../../shared/engine/types.ts";
import type { Happening } from "../engine/samples.ts";
import { nodeId } from "./graph.ts";

export type Firing = Extract<TraceStep, { kind: "fire" }>;

/** A delivery to a subject or, with `firing`, a rule that fired there, together with what it changed. */
export type Moment = Pick<Change, "added" | "removed" | "emitted"> & {
  happening: Happening;
  firing?: Firing;
  /** The similarity of the chosen group to the facts. An action rule has none, because its strategy chooses it. */
  similarity?: number;
};

export type Marks = { passed: ReadonlySet<string>; current: ReadonlySet<string> };

export function momentsOf(happenings: Happening[]): Moment[] {
  const moments: Moment[] = [];
  for (const happening of happenings) {
    const begin = (parts: Partial<Moment>): Moment => {
      moments.push({ happening, added: [], removed: [], emitted: [], ...parts });
      return moments.at(-1) as Moment;
    };
    let moment: Moment = begin({});
    let similarity: number | undefined;
    for (const step of "trace" in happening ? happening.trace : []) {
      if (step.kind === "fire") moment = begin({ firing: step, similarity });
      else if (step.kind === "add") moment.added.push({ ...step.fact, rule: "" });
      else if (step.kind === "remove") moment.removed.push(step.fact);
      else if (step.kind === "emit") moment.emitted.push({ ...step.emitted, rule: "" });
      similarity = step.kind === "group" ? step.similarity : undefined;
    }
  }
  return moments;
}

/** The nodes of the step at `index`, and of the steps before it that the same sample event led to. */
export function marksAt(moments: Moment[], index: number): Marks {
  const now: Moment | undefined = moments[index];
  const passed: Set<string> = new Set();
  for (let at = index; now && moments[at]?.happening.line === now.happening.line; at--) {
    for (const id of nodesOf(moments[at] as Moment)) passed.add(id);
  }
  return { passed, current: new Set(now && nodesOf(now)) };
}

/** The rule comes first. */
export function nodesOf({ firing, added, removed, emitted }: Moment): string[] {
  return [
    ...(firing ? [nodeId("rule", firing.rule), nodeId("group", firing.group)] : []),
    ...[...added, ...removed].map((fact: Fact): string => nodeId("name", nameOf(fact))),
    ...emitted.map(({ name }: Emitted): string => nodeId("emit", name)),
  ];
}
