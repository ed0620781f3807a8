/** Writes a decision table as rules. Each hit policy has a form of its own, in single-hit.ts or multiple-hit.ts. */
import { quote } from "../../input-error.ts";
import type { Listing } from "../listing.ts";
import { analyseTable } from "./analysis/warnings.ts";
import { describeHitPolicy } from "./hit-policy.ts";
import type { DecisionTable } from "./model.ts";
import { writeAggregate, writeAny, writeList } from "./multiple-hit.ts";
import { writeFirst, writePriority, writeUnique } from "./single-hit.ts";
import { conditionsOf, originOf, TableWriter } from "./table-writer.ts";

/**
 * The result is in the attributes that the outputs name. Under C, R and O, each also has a fact
 * `NAME_list(position, value)`, which keeps the order and the repeats. Errors go to the listing.
 */
export function writeTable(table: DecisionTable, listing: Listing): void {
  const writer = new TableWriter(table, listing);
  const { policy } = table;
  listing.defer((found) => analyseTable(table, found));
  if (policy === undefined) {
    for (const row of writer.rows) {
      const { line, annotation: description } = row;
      const [conditions, conclusions] = [conditionsOf(row), writer.resultsOf(row)];
      listing.writeRule({ line, name: writer.nameOf(row), description, conditions, conclusions });
    }
    return;
  }
  writer.startPart(`The table "${table.name}", with the hit policy ${describeHitPolicy(policy)}.`);
  if (table.rows.length === 0) {
    if (table.outputs.every((output) => output.default)) writer.writeDefaults("true");
    else listing.report({ ...originOf(table), message: `the table ${quote(table.name)} has no rows` });
  } else if (policy === "U") writeUnique(writer);
  else if (policy === "F") writeFirst(writer);
  else if (policy === "P") writePriority(writer);
  else if (policy === "A") writeAny(writer);
  else if (policy === "C" || policy === "R" || policy === "O") writeList(writer);
  else writeAggregate(writer, policy);
}
