import type { JSX } from "preact";
import type { GroupReport, PartitionReport } from "../../shared/compiler/partition/report.ts";
import { counted } from "../../shared/core/phrases.ts";
import { Code } from "../parts/code.tsx";
import { LongList } from "../parts/long-list.tsx";
import type { Graph, MapNode } from "./graph.ts";
import { NodeLinks } from "./node-link.tsx";

type Props = { node: MapNode | undefined; partition: PartitionReport; dependencies: Graph; groups: Graph };

/** All that is known of one node, with every neighbour, drawn or not. */
export function Details({ node, partition, dependencies, groups }: Props): JSX.Element {
  if (node === undefined || node.kind === "top") {
    const { ruleCount, groupCount, depth, strategy, threshold }: PartitionReport = partition;
    return (
      <>
        <p>
          {counted(ruleCount, "rule")} in {counted(groupCount, "group")} on {counted(depth, "level")}, by the strategy{" "}
          <code>{threshold === undefined ? strategy : `${strategy}:${threshold}`}</code>.
        </p>
        <QualityNote of={partition} />
        {node ? (
          <NodeLinks title="Groups" nodes={node.after} />
        ) : (
          <p class="muted">
            Choose a box to read it. A dashed arrow goes through <code>not</code>.
          </p>
        )}
      </>
    );
  }
  if (node.kind === "group") {
    return (
      <>
        <Profile group={node.group} />
        <NodeLinks title="Within" nodes={node.before} />
        <NodeLinks title="Holds" nodes={node.after} />
      </>
    );
  }
  if (node.kind !== "rule") {
    return (
      <>
        {node.kind === "name" && node.name.initially && <p>{node.name.initially}</p>}
        <NodeLinks title="Comes from" nodes={node.before} />
        <NodeLinks title="Read by" nodes={node.after} />
        {node.before.length + node.after.length === 0 && <p class="muted">No rule reads or gives it.</p>}
      </>
    );
  }
  const { before, after }: MapNode = dependencies.get(node.id) ?? node;
  return (
    <>
      <div class="statement">
        <Code text={node.rule.text} />
      </div>
      <NodeLinks title="Reads" nodes={before} />
      <NodeLinks title="Gives" nodes={after} />
      <NodeLinks title="Within" nodes={groups.get(node.id)?.before ?? []} />
    </>
  );
}

function Profile({ group }: { group: GroupReport }): JSX.Element {
  return (
    <>
      <Literals title="Lower profile" meaning="Every rule here needs these." literals={group.lower} />
      <Literals
        title="Boundary"
        meaning="Some need these. Both lists make the upper profile."
        literals={group.boundary}
      />
      <QualityNote of={group} />
    </>
  );
}

function Literals({ title, meaning, literals }: { title: string; meaning: string; literals: string[] }): JSX.Element {
  return (
    <div>
      <h3>{title}</h3>
      <small>{literals.length === 0 ? "Empty." : meaning}</small>
      <LongList class="chips" items={literals} first={12}>
        {(literal: string): JSX.Element => <Code text={literal} />}
      </LongList>
    </div>
  );
}

function QualityNote({ of: { cohesion, separation } }: { of: GroupReport | PartitionReport }): JSX.Element {
  return (
    <small>
      Cohesion {cohesion}
      {separation !== null && `, separation ${separation}`}
    </small>
  );
}
