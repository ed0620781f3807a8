/**
 * Gives a machine's states, labels and arrows their places, in pixels. A transition's label is a box between its two
 * states, so no label can cover another, and parallel transitions and self-loops need no special case in dagre.
 */
import { Graph, layout, type Point } from "@dagrejs/dagre";
import type { Frame, Rectangle } from "../layout.ts";
import { type Machine, stateId, type TransitionEntry } from "./survey.ts";

/** `origin` names the states that it leaves, if no arrow comes from them. */
type Label = { rule: string; origin?: string; trigger: string[]; effect: string[] };

export type MachineDrawing = {
  width: number;
  height: number;
  start: Rectangle;
  states: (Rectangle & { name: string })[];
  labels: (Rectangle & Label)[];
  /** The arrow into the initial state has no `rule`. Only an arrow that ends at a state has a `head`. */
  arrows: { rule?: string; state: string; head: boolean; path: string }[];
};

/** `above` and `below` are the boxes that it joins. It points down, unless it is `upward`. */
type Link = { above: string; below: string; upward: boolean; rule?: string; state: string; head: boolean };

/** These must match the fonts and padding of `.node` and `.transition`. */
const STATE = { character: 7.9, padding: 32, height: 42, least: 96, most: 280 } as const;
const LABEL = { character: 7.3, padding: 16, line: 16, triggerLines: 6, effectLines: 3 } as const;
/** A line of up to 26 characters. It ends before a keyword, after a comma or a bracket, at a space, or else anywhere. */
const LINE: RegExp = /\S(?:.{0,25}$|.{5,25}(?= (?:and|or|if) )|.{5,24}(?:,(?= )|\((?!\w*\)))|.{0,25}(?= )|.{0,25})/gu;
const START: string = "start";
const START_SIZE: number = 12;
const PORT_GAP: number = 14;
/** A transition from more states than this is drawn once, as one from any state is. */
const MOST_ORIGINS: number = 3;

/** The width that a laptop's window shows without scrolling. */
const EASY_WIDTH: number = 1000;

/** It is easier to scroll down than sideways, so a wide machine is tried again with each state in a row of its own. */
export function layOutMachine(machine: Machine): MachineDrawing {
  const compact = draw(machine, false);
  if (compact.width <= EASY_WIDTH) return compact;
  const tall = draw(machine, true);
  return tall.width < compact.width ? tall : compact;
}

function draw(machine: Machine, rowForEachState: boolean): MachineDrawing {
  const depths = depthsOf(machine);
  const { labels, links } = linksOf(machine, depths);
  const graph = new Graph();
  graph.setGraph({ rankdir: "TB", ranksep: 40, nodesep: 16, edgesep: 14, marginx: 20, marginy: 20 });
  graph.setNode(START, { width: START_SIZE, height: START_SIZE });
  for (const state of machine.states) {
    const ports = Math.max(
      ...(["above", "below"] as const).map((end) => links.filter((link) => link[end] === stateId(state)).length),
    );
    const forText = Math.min(STATE.most, STATE.padding + state.length * STATE.character);
    graph.setNode(stateId(state), {
      width: Math.max(STATE.least, forText, STATE.padding + ports * PORT_GAP),
      height: STATE.height,
    });
  }
  for (const [id, { origin, trigger, effect }] of labels) {
    const lines = [...(origin ? [origin] : []), ...trigger, ...effect];
    const width = LABEL.padding + Math.max(...lines.map(({ length }) => length)) * LABEL.character;
    graph.setNode(id, { width, height: lines.length * LABEL.line + 10 });
  }
  for (const { above, below } of links) graph.setEdge(above, below, {});
  const order = rowForEachState ? [...depths].sort(([, a], [, b]) => a - b).map(([state]) => stateId(state)) : [];
  // These edges are not drawn. Each leaves a row for labels between two states.
  for (const [index, below] of order.slice(1).entries()) graph.setEdge(order[index] as string, below, { minlen: 2 });
  layout(graph);
  const place = (id: string): Rectangle => {
    const { x, y, width, height }: Frame = graph.node(id);
    return { left: x - width / 2, top: y - height / 2, width, height };
  };
  return {
    width: graph.graph().width ?? 0,
    height: graph.graph().height ?? 0,
    start: place(START),
    states: machine.states.map((name) => ({ name, ...place(stateId(name)) })),
    labels: [...labels].map(([id, label]) => ({ ...label, ...place(id) })),
    arrows: route(graph, links),
  };
}

function linksOf(machine: Machine, depths: Map<string, number>): { labels: Map<string, Label>; links: Link[] } {
  const labels = new Map<string, Label>();
  const links: Link[] = [
    { above: START, below: stateId(machine.starts), upward: false, state: machine.starts, head: true },
  ];
  for (const transition of machine.transitions) {
    const { rule, to } = transition;
    for (const from of drawnOrigins(transition) ?? [undefined]) {
      const label = `label:${labels.size}`;
      labels.set(label, labelOf(transition, from === undefined));
      const join = (state: string, stateIsAbove: boolean, head: boolean): void => {
        const [above, below] = stateIsAbove ? [stateId(state), label] : [label, stateId(state)];
        links.push({ above, below, upward: stateIsAbove === head, rule, state, head });
      };
      // Both arrows of a self-loop join the state to a label below it.
      const descent = from === undefined ? 1 : (depths.get(to) as number) - (depths.get(from) as number);
      if (from !== undefined) join(from, descent >= 0, false);
      join(to, descent <= 0, true);
    }
  }
  return { labels, links };
}

function drawnOrigins({ from }: TransitionEntry): string[] | undefined {
  return from !== undefined && from.length <= MOST_ORIGINS ? [...new Set(from)] : undefined;
}

/** Orders the states from the initial one, so that only a transition that closes a cycle leads up. */
function depthsOf({ states, transitions }: Machine): Map<string, number> {
  const next = new Map(states.map((state) => [state, [] as string[]]));
  for (const transition of transitions)
    for (const from of drawnOrigins(transition) ?? []) next.get(from)?.push(transition.to);
  const depths = new Map<string, number>();
  const seen = new Set<string>();
  const visit = (state: string): void => {
    if (seen.has(state)) return;
    seen.add(state);
    for (const to of next.get(state) ?? []) visit(to);
    depths.set(state, -depths.size);
  };
  for (const [index, state] of states.entries()) {
    const before = depths.size;
    visit(state);
    // States that no arrow leads to from the initial one go below it.
    for (const [each, depth] of [...depths].slice(before)) depths.set(each, depth + index * 2 * states.length);
  }
  return depths;
}

function labelOf({ rule, from, trigger, effect }: TransitionEntry, namesOrigin: boolean): Label {
  return {
    rule,
    origin: namesOrigin ? `from ${from === undefined ? "any state" : `any of ${from.length} states`}` : undefined,
    trigger: wrap(trigger || "at the next event", LABEL.triggerLines),
    effect: effect === "" ? [] : wrap(`then ${effect}`, LABEL.effectLines),
  };
}

/** Breaks text at the best place that fits a line. What needs more than `most` lines ends in "…". */
function wrap(text: string, most: number): string[] {
  const lines = text.match(LINE) ?? [];
  return lines.length <= most ? lines : [...lines.slice(0, most - 1), `${lines[most - 1]}…`];
}

/**
 * An arrow goes straight down through each row of boxes and bends only between rows, so it passes behind no box. The
 * arrows at one side of a box are spread along it.
 */
function route(graph: Graph, links: Link[]): MachineDrawing["arrows"] {
  const frameOf = (id: string): Frame => graph.node(id);
  const rows = new Map<number, number>();
  for (const { y, height } of graph.nodes().map(frameOf)) rows.set(y, Math.max(height, rows.get(y) ?? 0));
  const routes = links.map((link) => {
    const { points }: { points: Point[] } = graph.edge(link.above, link.below);
    const between = points.slice(1, -1).filter(({ y }) => rows.has(y));
    return { link, points: [frameOf(link.above), ...between, frameOf(link.below)].map(({ x, y }) => ({ x, y })) };
  });
  const ports: [Point, number][] = [];
  for (const [end, at, beside] of [
    ["above", 0, 1],
    ["below", -1, -2],
  ] as const) {
    for (const id of graph.nodes()) {
      const shared = routes.filter(({ link }) => link[end] === id);
      const { x, width } = frameOf(id);
      const gap = Math.min(2 * PORT_GAP, Math.max(0, width - STATE.padding) / Math.max(1, shared.length - 1));
      shared.sort((a, b) => (a.points.at(beside) as Point).x - (b.points.at(beside) as Point).x);
      for (const [index, { points }] of shared.entries())
        ports.push([points.at(at) as Point, x + (index - (shared.length - 1) / 2) * gap]);
    }
  }
  for (const [point, x] of ports) point.x = x;
  return routes.map(({ link: { above, below, upward, ...arrow }, points }) => {
    const corners = points.flatMap(({ x, y }, index) => {
      const half = (rows.get(y) as number) / 2;
      const top = index === 0 ? y + frameOf(above).height / 2 : y - half;
      const bottom = index === points.length - 1 ? y - frameOf(below).height / 2 : y + half;
      return [
        { x, y: top },
        { x, y: bottom },
      ];
    });
    return { ...arrow, path: pathThrough(upward ? corners.toReversed() : corners, arrow.head) };
  });
}

/** The corners come in pairs, each the two ends of a straight part. An arrow's head needs a straight end. */
function pathThrough(corners: Point[], head: boolean): string {
  const [beforeLast, last] = corners.slice(-2) as [Point, Point];
  const down = Math.sign(last.y - (corners[0] as Point).y);
  if (head && Math.abs(last.y - beforeLast.y) < 8) beforeLast.y = last.y - 8 * down;
  const at = (x: number, y: number): string => `${x.toFixed(1)} ${y.toFixed(1)}`;
  const steps = corners.map(({ x, y }, index) => {
    const from = corners[index - 1];
    if (from === undefined) return `M ${at(x, y)}`;
    const middle = (from.y + y) / 2;
    return index % 2 === 1 ? `L ${at(x, y)}` : `C ${at(from.x, middle)} ${at(x, middle)} ${at(x, y)}`;
  });
  return steps.join(" ");
}
