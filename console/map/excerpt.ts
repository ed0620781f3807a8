/** The part of a graph to draw. Nobody can read thousands of boxes, so a large graph is drawn around one node. */
import type { Graph, MapNode } from "./graph.ts";

/** `hidden` counts the node's neighbours that are not drawn. */
export type Box = { id: string; kind: MapNode["kind"]; label: string; note: string; hidden: number };
export type Arrow = { from: string; to: string; negated: boolean };
export type Excerpt = { boxes: Box[]; arrows: Arrow[] };

type Side = "before" | "after";

const WHOLE_NODES: number = 60;
const WHOLE_EDGES: number = 150;
export const MAX_NODES: number = 22;
/** How many neighbours to take on one side of the focus, and of any other node. */
const FOCUS_FAN: number = 9;
const FAN: number = 3;

export function fitsWhole(graph: Graph): boolean {
  if (graph.size > WHOLE_NODES) return false;
  return [...graph.values()].reduce((sum: number, { after }: MapNode): number => sum + after.length, 0) <= WHOLE_EDGES;
}

/** Where to start when the user has chosen nothing: the top of a partition, or else what most rules lead to. */
export function centreOf(graph: Graph): MapNode | undefined {
  let centre: MapNode | undefined;
  for (const node of graph.values()) {
    if (node.kind === "top") return node;
    if (node.kind !== "rule" && node.before.length > (centre?.before.length ?? -1)) centre = node;
  }
  return centre ?? graph.values().next().value;
}

/** What leads to `focus` and what follows from it, the nearest first. Among neighbours, the `favoured` go first. */
export function around(focus: MapNode, favoured: ReadonlySet<string>): MapNode[] {
  const taken: Set<MapNode> = new Set([focus]);
  const take = (neighbours: MapNode[], most: number): MapNode[] => {
    const chosen: MapNode[] = neighbours
      .filter((next: MapNode): boolean => !taken.has(next))
      .sort((a: MapNode, b: MapNode): number => Number(favoured.has(b.id)) - Number(favoured.has(a.id)))
      .slice(0, Math.min(most, MAX_NODES - taken.size));
    for (const next of chosen) taken.add(next);
    return chosen;
  };
  const frontier: [MapNode, Side][] = [
    [focus, "before"],
    [focus, "after"],
  ];
  for (const [node, side] of frontier) {
    for (const next of take(node[side], node === focus ? FOCUS_FAN : FAN)) frontier.push([next, side]);
  }
  // In a partition, some siblings are drawn too, because a rule or a group is understood by comparing it with them.
  for (const [node, side] of frontier) {
    if (side === "before" && node !== focus && (node.kind === "group" || node.kind === "top")) take(node.after, FAN);
  }
  return [...taken];
}

export function excerptOf(nodes: MapNode[]): Excerpt {
  const drawn: Set<MapNode> = new Set(nodes);
  const left = (neighbours: MapNode[]): number =>
    neighbours.filter((each: MapNode): boolean => !drawn.has(each)).length;
  return {
    boxes: nodes.map(
      ({ id, kind, label, note, before, after }: MapNode): Box => ({
        id,
        kind,
        label,
        note,
        hidden: left(before) + left(after),
      }),
    ),
    arrows: nodes.flatMap((from: MapNode): Arrow[] =>
      from.after
        .filter((to: MapNode): boolean => drawn.has(to))
        .map((to: MapNode): Arrow => ({ from: from.id, to: to.id, negated: negates(to, from) })),
    ),
  };
}

function negates(reader: MapNode, read: MapNode): boolean {
  return reader.kind === "rule" && read.kind === "name" && reader.rule.negates.includes(read.name.name);
}
