/**
 * Stratification: gives each concluding rule its lowest possible stratum, and rejects a cycle that has no unique
 * meaning.
 */

import { clip, quote, showCycle } from "../../core/phrases.ts";
import { type Dependencies, findDependencies } from "../dependencies.ts";
import { readInternalName } from "../internal.ts";
import { printCondition, printExpression } from "../print/term.ts";
import type { Conclusion, Rule } from "../program.ts";
import type { Barrier, Read } from "../reads.ts";
import type { Context } from "../resolve/context.ts";
import type { Term } from "../terms.ts";

const REASONS: Readonly<Record<Barrier | "at" | "rows" | "default", { through: string; hint: string }>> = {
  not: { through: '"not"', hint: 'a conclusion cannot rest on its own absence; to change state, use "set" or "make"' },
  aggregate: { through: "an aggregate", hint: "conclude the result under a name that the aggregate does not rest on" },
  neurule: { through: "a neurule", hint: "a neurule's conditions must be settled before it is" },
  rows: {
    through: "the order of its rows",
    hint: 'a row cannot test what its own "decide" gives; for a value that lasts, write "until" or a machine',
  },
  default: {
    through: "its default",
    hint: 'a default ends once a value is concluded, so no conclusion can rest on it; to change the value, use "set"',
  },
  at: { through: '"at"', hint: 'subjects could hold each other up for ever; use the action "send"' },
};

function showRead(term: Term): string {
  const internal = term.kind === "pattern" ? readInternalName(term.fact) : undefined;
  if (internal !== undefined) return quote(internal.of);
  if (term.kind === "pattern" && term.tests[0]?.slot === term.fact) return quote(term.fact);
  if (term.kind === "attribute") return clip(printExpression(term));
  return clip(printCondition(term as Parameters<typeof printCondition>[0]));
}

function reportCycle(context: Context, cycle: readonly Rule[], cause: Read | Conclusion): void {
  const read: Read | undefined = "term" in cause ? cause : undefined;
  const isOrder = read?.term.kind === "pattern" && readInternalName(read.term.fact)?.kind === "rows";
  const { through, hint } =
    REASONS[isOrder ? "rows" : cycle[0]?.internal === "default" ? "default" : (read?.barrier ?? "at")];
  const what: string = read === undefined ? quote(cause.relation) : showRead(read.term);
  // An internal rule has the name of the rule that it serves, and that of a default serves none.
  const names = cycle
    .filter(({ internal }) => internal !== "default")
    .map(({ name }) => name)
    .filter((name, index, all) => index === 0 || name !== all[index - 1]);
  const steps: string = showCycle([...names, names[0] as string], quote, " needs ");
  const message: string = `${what} depends on itself through ${through}: rule ${steps}`;
  context.problems.add(
    read?.term ?? cause,
    read === undefined ? "recursion-through-at" : "unstratified",
    message,
    hint,
  );
}

export function stratify(context: Context, rules: readonly Rule[]): void {
  const { graph, barriers, remote }: Dependencies = findDependencies(context.facts, rules);
  const { componentOf, order } = graph.components();
  // These three are indexed by component, and a component is named by one of its nodes.
  const strata: Int32Array = new Int32Array(graph.size);
  const cyclic: Uint8Array = new Uint8Array(graph.size);
  const reported: Uint8Array = new Uint8Array(graph.size);
  for (const node of order) {
    const component: number = componentOf[node] as number;
    graph.forEachEdge(node, (target: number, edge: number): void => {
      const other: number = componentOf[target] as number;
      if (other !== component) {
        const least: number = (strata[other] as number) + (barriers.has(edge) ? 1 : 0);
        strata[component] = Math.max(strata[component] as number, least);
        return;
      }
      cyclic[component] = 1;
      const cause: Read | Conclusion | undefined = barriers.get(edge) ?? remote.get(edge);
      if (cause === undefined || reported[component] === 1) return;
      reported[component] = 1;
      const path: number[] = graph.path(target, node, componentOf);
      const cycle: Rule[] = [node, ...path.slice(0, -1)].flatMap((each: number): Rule | [] => rules[each] ?? []);
      reportCycle(context, cycle, cause);
    });
  }
  rules.forEach((rule: Rule, node: number): void => {
    if (rule.kind === "act") return;
    rule.stratum = strata[componentOf[node] as number] as number;
    if (cyclic[componentOf[node] as number] === 1) rule.recursive = true;
  });
}
