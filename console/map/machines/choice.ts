/** Which machine is shown, and in which state. */
import { linkTo, type Route, readRoute } from "../../shell/route.ts";
import { nodeId } from "../graph.ts";
import type { Moment } from "../moments.ts";
import type { Machine } from "./survey.ts";

/** The machine of the chosen transition, or else the one that the route names, or else the first. */
export function machineOf(machines: Machine[], { machine, node }: Route): Machine | undefined {
  return (
    machines.find((each) => hasTransition(each, node)) ?? machines.find(({ name }) => name === machine) ?? machines[0]
  );
}

export function hasTransition({ transitions }: Machine, node: string | undefined): boolean {
  return transitions.some(({ rule }) => nodeId("rule", rule) === node);
}

export function linkInMachine({ name }: Machine, node?: string): string {
  return linkTo({ view: "map", chart: "machines", machine: name, subject: readRoute().subject, node });
}

/** The state after the step at `index`, of the subject of that step. */
export function stateInTrace({ name, starts }: Machine, moments: Moment[], index: number): string | undefined {
  const subject = moments[index]?.happening.subject;
  if (subject === undefined) return undefined;
  for (let at = index; at >= 0; at--) {
    const { happening, added } = moments[at] as Moment;
    if (happening.subject !== subject) continue;
    for (const fact of added.toReversed())
      if ("attribute" in fact && fact.attribute === name) return String(fact.value);
  }
  return starts;
}
