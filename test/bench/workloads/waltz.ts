/** Line labelling of a drawing of staircases. waltz.rules explains the facts. */
import assert from "node:assert/strict";
import { seeded } from "../../seeded.ts";
import { readText } from "../harness/files.ts";
import { factsOf, type Tuple, type Workload } from "../harness/workload.ts";
import { assertFact, printFacts } from "../peers/clips.ts";

const STAIRCASES = 60;
const MOST_STEPS = 6;
const STAGES = ["split", "classify", "trace", "propose", "filter", "report"];

/** The junctions that can appear where three faces meet, after Huffman and Clowes. No solid here hides another. */
const CATALOG = [
  "corner in out none",
  "corner out in none",
  "corner convex in none",
  "corner out convex none",
  "corner concave out none",
  "corner in concave none",
  "arrow in convex out",
  "arrow convex concave convex",
  "arrow concave convex concave",
  "fork convex convex convex",
  "fork concave concave concave",
  "fork out in concave",
  "fork concave out in",
  "fork in concave out",
];
const OPPOSITES = { convex: "convex", concave: "concave", in: "out", out: "in" };

/** Directions in the drawing, in degrees. Depth is drawn up and to the right. */
const [RIGHT, BACK, UP, LEFT] = [0, 40, 90, 180];

/**
 * A staircase that climbs to the left; with one step it is a box. `origin` numbers its bottom left corner. The other
 * corners of its front follow anticlockwise at `origin + 1`, `origin + 3` and so on, each with the next number behind it.
 */
function drawStaircase(origin: number, steps: number): Tuple[] {
  const line = (from: number, to: number, angle: number) => ({ fact: "line", slots: { from, to, angle } });
  const last = origin + 1 + 4 * steps;
  const facts: Tuple[] = [line(origin, origin + 1, RIGHT), line(origin, last, UP), line(last, last + 1, BACK)];
  for (let i = 0; i < 2 * steps; i++) {
    const front = origin + 1 + 2 * i;
    const angle = i % 2 === 0 ? UP : LEFT;
    facts.push(line(front, front + 1, BACK), line(front, front + 2, angle), line(front + 1, front + 3, angle));
  }
  return [...facts, { fact: "outline", slots: { from: origin, to: last } }];
}

export function waltz(): Workload {
  const below = seeded(15);
  const drawing = Array.from({ length: STAIRCASES }, (_, i) =>
    drawStaircase(1 + i * (4 * MOST_STEPS + 3), 1 + below(MOST_STEPS)),
  ).flat();
  const lines = drawing.filter(({ fact }) => fact === "line").length;
  const facts: Tuple[] = [
    ...CATALOG.map((entry, id) => {
      const [shape, first, second, third] = entry.split(" ");
      return { fact: "catalog", slots: { id, shape, first, second, third } };
    }),
    ...Object.entries(OPPOSITES).map(([near, far]) => ({ fact: "opposite", slots: { near, far } })),
    ...STAGES.slice(1).map((next, i) => ({ fact: "sequence", slots: { stage: STAGES[i], next } })),
    ...drawing,
    { fact: "stage", slots: { name: STAGES[0] } },
  ];
  return {
    description: `${lines} lines of a drawing to label by Waltz's filtering`,
    rules: readText("test/bench/workloads/waltz.rules"),
    events: [{ assert: facts }],
    subjects: "new",
    answer(subject) {
      const labels = factsOf(subject, "labelled");
      assert.equal(labels.length, lines, "each line should be left with one label");
      return labels;
    },
    clips: {
      constructs: readText("test/bench/peers/waltz.clp"),
      events: [facts.map(assertFact)],
      answer: () => printFacts("labelled", "from", "to", "label"),
    },
  };
}
