/** The UCI tables that neurules are learned from, and an interview about each of their rows. */
import { readFileSync } from "node:fs";
import { compile } from "../../shared/compile.ts";
import type { Value } from "../../shared/core/value.ts";
import type { Question, QuestionOrder } from "../../shared/engine/backward/types.ts";
import { readTable } from "../../shared/formats/records.ts";
import { printName } from "../../shared/language/print/program.ts";
import type { Row } from "../../shared/learn/learn.ts";
import { datasetPath } from "./folder.ts";

export type Examples = { rows: Row[]; target: string };

/** The target is the last column. */
export async function uciTable(name: "lenses" | "car" | "vote"): Promise<Examples> {
  const { columns, records } = await readTable(readFileSync(datasetPath(`uci/${name}.csv`)));
  return { rows: records.map(({ fields }) => fields), target: columns.at(-1) as string };
}

/** For each row, asks for the target with nothing known, and answers each question from the row. Gives the totals. */
export function interview(rules: string, { rows, target }: Examples, questionOrder: QuestionOrder) {
  const subject = compile(rules).createSubject("case");
  const totals = { right: 0, asked: 0, visited: 0, lookedAhead: 0 };
  for (const row of rows) {
    const supply = ({ attribute }: Question) => {
      totals.asked++;
      return row[attribute] as Value;
    };
    const { answers, stats } = subject.ask(`${printName(target)} = ?value`, { questionOrder, supply });
    if (answers.length === 1 && answers[0]?.bindings.value === row[target]) totals.right++;
    totals.visited += stats.conditionsVisited;
    totals.lookedAhead += stats.conditionsLookedAhead;
  }
  return totals;
}
