/** Learned rules against a table, each row a new subject. Every matching rule must be found. */
import assert from "node:assert/strict";
import { femaleRules, finRows } from "../../datasets/tagged.ts";
import { type ClipsTwin, outputValues, type Workload } from "../harness/workload.ts";
import { ponens } from "../library.ts";

/** The table is short, so a sample goes through it several times. */
const PASSES = 10;

export type Row = Record<string, string | number>;
export type Rule = { name: string; tests: [attribute: string, value: string | number][] };

/** female.rul as rule text and as lists of tests, and the rows of Fin.tab with their numbers converted. */
export async function readFemale(): Promise<{ source: string; rules: Rule[]; rows: Row[] }> {
  const source = femaleRules("tagged");
  const base = ponens.compile(source);
  const types = new Map(base.declarations.attributes.map(({ name, type }) => [name, type]));
  const typed = ([name, value]: [string, string]) => [name, types.get(name) === "number" ? Number(value) : value];
  const rows: Row[] = (await finRows()).map(({ set }) => Object.fromEntries(Object.entries(set).map(typed)));
  const rules = base.program.rules.map(({ name, conditions }) => ({
    name,
    tests: conditions.map((test) => {
      assert(
        test.kind === "compare" &&
          test.operator === "=" &&
          test.left.kind === "attribute" &&
          test.right.kind === "value",
      );
      return [test.left.name, test.right.value];
    }),
  })) as Rule[];
  return { source, rules, rows };
}

/** One template and one pattern for each rule, so that the pattern network shares and hashes the tests. */
function clipsTwin(rules: Rule[], rows: Row[]): ClipsTwin {
  const attributes = [...new Set(rules.flatMap(({ tests }) => tests.map(([attribute]) => attribute)))];
  const slots = (pairs: [string, unknown][]) =>
    pairs
      .flatMap(([name, value]) =>
        attributes.includes(name) ? [`(s${attributes.indexOf(name)} ${JSON.stringify(value)})`] : [],
      )
      .join(" ");
  return {
    constructs: `(deftemplate row ${attributes.map((_, i) => `(slot s${i})`).join(" ")})
      (deftemplate matched (slot rule))
      ${rules.map(({ name, tests }) => `(defrule ${name} (row ${slots(tests)}) => (assert (matched (rule ${name}))))`).join("\n")}`,
    events: rows.map((row) => [`(assert (row ${slots(Object.entries(row))}))`]),
    answer: () => '(do-for-all-facts ((?m matched)) TRUE (printout t ?m:rule ","))',
  };
}

export async function female(): Promise<Workload> {
  const { source, rules, rows } = await readFemale();
  const repeated = Array.from({ length: PASSES }, () => rows).flat();
  return {
    description: `${PASSES} times ${rows.length} rows, a new subject for each, under the ${rules.length} rules of female.rul`,
    rules: source,
    events: repeated.map((set) => ({ set })),
    subjects: "new",
    answer: outputValues,
    clips: clipsTwin(rules, repeated),
  };
}
