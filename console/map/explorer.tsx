import type { ComponentChildren, JSX } from "preact";
import { useEffect, useMemo, useState } from "preact/hooks";
import type { Atlas } from "../engine/atlas.ts";
import type { Rules } from "../engine/compiled.ts";
import { Panel } from "../parts/panel.tsx";
import { Empty, Failure } from "../parts/states.tsx";
import { Switch } from "../parts/switch.tsx";
import { SampleField } from "../rules/sample-field.tsx";
import { useTrial } from "../rules/use-trial.ts";
import { goTo, type Route, redirectTo } from "../shell/route.ts";
import { Chart } from "./chart.tsx";
import { Details } from "./details.tsx";
import { Finder } from "./finder.tsx";
import { dependencyGraph, type Graph, nodeId, partitionGraph } from "./graph.ts";
import { hasTransition, linkInMachine, machineOf, stateInTrace } from "./machines/choice.ts";
import { MachineChart } from "./machines/machine-chart.tsx";
import { MachineDetails } from "./machines/machine-details.tsx";
import { type Moment, marksAt, momentsOf, nodesOf } from "./moments.ts";
import { Stepper } from "./stepper.tsx";

export type Surveyed = { rules: Rules; atlas: Atlas };

type Props = Surveyed & { route: Route; choice: ComponentChildren };

const GRAPHS = { dependencies: "Dependencies", partition: "Partition" } as const;

type GraphName = keyof typeof GRAPHS;

export function Explorer({ rules, atlas, route, choice }: Props): JSX.Element {
  const graphs = useMemo(() => ({ dependencies: dependencyGraph(atlas), partition: partitionGraph(atlas) }), [atlas]);
  const chart = graphOf(route, graphs);
  const graph = graphs[chart];
  const selected = graph.get(route.node ?? "");
  const machine = route.chart === "machines" ? machineOf(atlas.machines, route) : undefined;
  const related = atlas.machines.find(
    (each) => hasTransition(each, route.node) || nodeId("name", each.name) === route.node,
  );

  const trial = useTrial(rules);
  const moments = useMemo(() => momentsOf(trial.value?.happenings ?? []), [trial.value]);
  const [place, setPlace] = useState<{ moments: Moment[]; index: number }>();
  const index = place?.moments === moments ? place.index : -1;
  // A step of the trace would hide the state of the subject that the user has just named.
  useEffect(() => {
    if (route.subject !== undefined) setPlace(undefined);
  }, [route.subject]);
  const marks = useMemo(() => marksAt(moments, index), [moments, index]);
  const step = (to: number): void => {
    const moment = moments[to];
    const node = moment && nodesOf(moment).find((id) => (machine ? hasTransition(machine, id) : graph.has(id)));
    setPlace({ moments, index: to });
    redirectTo(machine ? { ...route, machine: machine.name, node } : { view: "map", chart, node });
  };
  const show = (next: string): void =>
    goTo({ view: "map", chart: next, node: selected?.kind === "rule" ? selected.id : undefined });
  const charts: Record<string, string> = atlas.machines.length > 0 ? { ...GRAPHS, machines: "Machines" } : GRAPHS;

  return (
    <div class="columns map-view">
      <section class="panel" aria-label="Chart">
        <header>
          <Switch label="Chart" choices={charts} chosen={machine ? "machines" : chart} onChoose={show} />
          <div class="end">{choice}</div>
        </header>
        {machine ? (
          <MachineChart
            machines={atlas.machines}
            machine={machine}
            route={route}
            traced={stateInTrace(machine, moments, index)}
          />
        ) : atlas.rules.length === 0 ? (
          <Empty title="There are no rules to draw" />
        ) : (
          <Chart key={chart} graph={graph} selected={selected} marks={marks} />
        )}
      </section>
      <div class="stack">
        <Panel title="Trace" class="trace">
          <SampleField example={atlas.example} rows={3} />
          <Failure error={trial.error} />
          {moments.length > 0 && <Stepper moments={moments} index={index} onStep={step} />}
          {trial.value?.cutShort && <small>The trace is cut short at its last step here.</small>}
        </Panel>
        <section class="panel" aria-label="Details">
          {machine ? (
            <div class="body">
              <MachineDetails
                machine={machine}
                files={rules.files}
                selected={route.node}
                dependencies={graphs.dependencies}
              />
            </div>
          ) : (
            <div class="body">
              <Finder graph={graph} />
              {selected && (
                <h2>
                  <code>{selected.label}</code> <small>{selected.note}</small>
                </h2>
              )}
              {related && <a href={linkInMachine(related, route.node)}>Show the machine</a>}
              <Details
                key={selected?.id}
                node={selected}
                partition={atlas.partition}
                dependencies={graphs.dependencies}
                groups={graphs.partition}
              />
            </div>
          )}
        </section>
      </div>
    </div>
  );
}

/** The graph that the route names, unless its node is only on the other. */
function graphOf({ chart, node = "" }: Route, graphs: Record<GraphName, Graph>): GraphName {
  const [named, other]: [GraphName, GraphName] =
    chart === "partition" ? ["partition", "dependencies"] : ["dependencies", "partition"];
  return !graphs[named].has(node) && graphs[other].has(node) ? other : named;
}
