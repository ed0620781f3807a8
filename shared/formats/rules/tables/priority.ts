/** The order of a table's rows by the priority of their outputs, for the policies P and O. */
import { printValue } from "../../../language/print/term.ts";
import { quote } from "../../input-error.ts";
import type { Fault } from "../listing.ts";
import type { DecisionTable, TableRow } from "./model.ts";

/**
 * Highest first. The outputs that have an order count from left to right, an output with no value is last, and equal
 * rows keep their written order.
 */
export function sortByPriority<Row extends TableRow>(
  { outputs, line, policy }: DecisionTable,
  rows: readonly Row[],
  report: (fault: Fault) => void,
): Row[] {
  const ordered = outputs.flatMap(({ name, order }, at) =>
    order?.length ? [{ name, at, ranks: new Map(order.map((value, rank) => [value, rank] as const).reverse()) }] : [],
  );
  if (ordered.length === 0) {
    report({
      line,
      code: "no-output-order",
      message: `the hit policy ${policy} needs the values of ${quote(outputs[0]?.name ?? "")} in the order of their priority`,
      hint: "list its allowed values, highest first: in a row under the header, or in the header as NAME in [A, B]",
    });
  }
  const ranksOf = (row: Row): number[] =>
    ordered.map(({ name, at, ranks }) => {
      const entry = row.outputs[at];
      const rank = entry && "value" in entry ? ranks.get(entry.value) : undefined;
      if (entry && rank === undefined) {
        const problem =
          "value" in entry
            ? `${printValue(entry.value)} is not among its listed values`
            : "it must be one of its listed values, not an expression";
        report({ line: row.line, code: "bad-cell", message: `output ${quote(name)} has no priority here: ${problem}` });
      }
      return rank ?? Number.MAX_SAFE_INTEGER;
    });
  return rows
    .map((row) => ({ row, ranks: ranksOf(row) }))
    .sort((a, b) => a.ranks.reduce((order, rank, at) => order || rank - (b.ranks[at] as number), 0))
    .map(({ row }) => row);
}
