/** The transitive closure of a random graph with no cycle. Its size stays within the default limit on facts. */
import { seeded } from "../../seeded.ts";
import { factsOf, type Workload } from "../harness/workload.ts";
import { assertFact, printFacts } from "../peers/clips.ts";

export const NODES = 1000;
const EDGES = 3600;

/** `from` is always less than `to`. */
export type Edge = { from: number; to: number };

export function makeEdges(): Edge[] {
  const below = seeded(7);
  const edges = new Map<string, Edge>();
  while (edges.size < EDGES) {
    const [from, to] = [below(NODES), below(NODES)];
    if (from < to) edges.set(`${from} ${to}`, { from, to });
  }
  return [...edges.values()];
}

export function closure(): Workload {
  const facts = makeEdges().map((slots) => ({ fact: "edge", slots }));
  return {
    description: `the transitive closure of ${EDGES} edges among ${NODES} nodes`,
    // CLIPS leaves the pairs in its working memory. So does Ponens, where they are not an output.
    rules: `fact edge(from: number, to: number)
      fact reach(from: number, to: number)
      output edge
      rule near: if edge(?a, ?b) then reach(?a, ?b)
      rule far: if reach(?a, ?b) and edge(?b, ?c) then reach(?a, ?c)`,
    events: [{ assert: facts }],
    subjects: "new",
    answer: (subject) => factsOf(subject, "reach"),
    clips: {
      constructs: `(deftemplate edge (slot from) (slot to))
        (deftemplate reach (slot from) (slot to))
        (defrule near (edge (from ?a) (to ?b)) => (assert (reach (from ?a) (to ?b))))
        (defrule far (reach (from ?a) (to ?b)) (edge (from ?b) (to ?c)) => (assert (reach (from ?a) (to ?c))))`,
      events: [facts.map(assertFact)],
      answer: () => printFacts("reach", "from", "to"),
    },
  };
}
