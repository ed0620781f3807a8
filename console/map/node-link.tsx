import type { JSX } from "preact";
import { LongList } from "../parts/long-list.tsx";
import { linkTo, readRoute } from "../shell/route.ts";
import type { MapNode } from "./graph.ts";

export function linkToNode(node: string): string {
  // The picture of a machine has no box for these nodes.
  return linkTo({ view: "map", chart: readRoute().chart?.replace("machines", "dependencies"), node });
}

export function NodeLinks({ title, nodes }: { title?: string; nodes: MapNode[] }): JSX.Element | null {
  if (nodes.length === 0) return null;
  return (
    <div>
      {title && (
        <h3>
          {title} <small>{nodes.length.toLocaleString("en")}</small>
        </h3>
      )}
      <LongList class="choices" items={nodes} first={8}>
        {({ id, label, note }: MapNode): JSX.Element => (
          <a href={linkToNode(id)}>
            <code>{label}</code>
            <small>{note}</small>
          </a>
        )}
      </LongList>
    </div>
  );
}
