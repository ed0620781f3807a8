/** Andersen's points-to analysis, with fields, of a generated program. */
import { seeded } from "../../seeded.ts";
import { factsOf, type Tuple, type Workload } from "../harness/workload.ts";
import { assertFact, printFacts } from "../peers/clips.ts";

const FUNCTIONS = 200;
const VARIABLES_IN_A_FUNCTION = 12;
const FIELDS = 6;

/** Each function allocates, copies, loads and stores among its own variables, and calls one other function. */
function makeProgram(): Tuple[] {
  const below = seeded(13);
  const variable = (owner: number) => `f${owner}.v${below(VARIABLES_IN_A_FUNCTION)}`;
  const field = () => `field${below(FIELDS)}`;
  const statements = new Map<string, Tuple>();
  const add = (fact: string, slots: Tuple["slots"]) => statements.set(JSON.stringify([fact, slots]), { fact, slots });
  for (let f = 0; f < FUNCTIONS; f++) {
    for (let i = 0; i < 4; i++) add("allocate", { variable: variable(f), site: `f${f}.new${i}` });
    for (let i = 0; i < 7; i++) add("copy", { to: variable(f), from: variable(f) });
    for (let i = 0; i < 4; i++) add("read", { to: variable(f), base: variable(f), field: field() });
    for (let i = 0; i < 3; i++) add("write", { base: variable(f), field: field(), from: variable(f) });
    // A call copies two arguments in and one result out.
    const callee = below(FUNCTIONS);
    for (let i = 0; i < 2; i++) add("copy", { to: variable(callee), from: variable(f) });
    add("copy", { to: variable(f), from: variable(callee) });
  }
  return [...statements.values()];
}

export function pointsTo(): Workload {
  const statements = makeProgram();
  return {
    description: `a points-to analysis of ${statements.length} statements`,
    // As in CLIPS, the results stay in the working memory and are not reported.
    rules: `fact allocate(variable: string, site: string)
      fact copy(to: string, from: string)
      fact read(to: string, base: string, field: string)
      fact write(base: string, field: string, from: string)
      fact points(variable: string, site: string)
      fact heap(site: string, field: string, target: string)
      output allocate
      rule allocation: if allocate(?v, ?o) then points(?v, ?o)
      rule assignment: if copy(?to, ?from) and points(?from, ?o) then points(?to, ?o)
      rule store: if write(?base, ?f, ?from) and points(?base, ?o) and points(?from, ?t) then heap(?o, ?f, ?t)
      rule load: if read(?to, ?base, ?f) and points(?base, ?o) and heap(?o, ?f, ?t) then points(?to, ?t)`,
    events: [{ assert: statements }],
    subjects: "new",
    answer: (subject) => factsOf(subject, "points", "heap"),
    clips: {
      constructs: `(deftemplate allocate (slot variable) (slot site))
        (deftemplate copy (slot to) (slot from))
        (deftemplate read (slot to) (slot base) (slot field))
        (deftemplate write (slot base) (slot field) (slot from))
        (deftemplate points (slot variable) (slot site))
        (deftemplate heap (slot site) (slot field) (slot target))
        (defrule allocation (allocate (variable ?v) (site ?o)) => (assert (points (variable ?v) (site ?o))))
        (defrule assignment (copy (to ?to) (from ?from)) (points (variable ?from) (site ?o))
          => (assert (points (variable ?to) (site ?o))))
        (defrule store (write (base ?base) (field ?f) (from ?from))
          (points (variable ?base) (site ?o)) (points (variable ?from) (site ?t))
          => (assert (heap (site ?o) (field ?f) (target ?t))))
        (defrule load (read (to ?to) (base ?base) (field ?f))
          (points (variable ?base) (site ?o)) (heap (site ?o) (field ?f) (target ?t))
          => (assert (points (variable ?to) (site ?t))))`,
      events: [statements.map(assertFact)],
      answer: () => `${printFacts("points", "variable", "site")} ${printFacts("heap", "site", "field", "target")}`,
    },
  };
}
