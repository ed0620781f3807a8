/**
 * The policies that choose one row: U, F and P. A helper holds the chosen row, and a rule for each row concludes all its
 * outputs from that, so they cannot come from different rows.
 */
import { printName } from "../../../language/print/term.ts";
import { sortByPriority } from "./priority.ts";
import { conditionsOf, type NumberedRow, printEntry, type TableWriter } from "./table-writer.ts";

/** The helper `hit` is the position of the chosen row in `rows`, from 1. */
function writeResults(writer: TableWriter, rows: readonly NumberedRow[], suffix: string): void {
  for (const [index, row] of rows.entries()) {
    const chosen = [`${writer.helper("hit")} = ${index + 1}`];
    const description = suffix === "" ? row.annotation : undefined;
    writer.appendRule(row, writer.nameOf(row) + suffix, chosen, writer.resultsOf(row), description);
  }
}

function writeMatches(writer: TableWriter, rows: readonly NumberedRow[]): string {
  const match = writer.helper("match");
  writer.hide([match, writer.helper("hit")]);
  for (const [index, row] of rows.entries()) writer.writeRow(row, [`${match} = ${index + 1}`]);
  return match;
}

export function writeUnique(writer: TableWriter): void {
  const match = writeMatches(writer, writer.rows);
  writer.startPart("The one row that matches gives the result.");
  writer.writeRule("unique", [`?row = ${match}`, `count(${match}) = 1`], [`${writer.helper("hit")} = ?row`]);
  writeResults(writer, writer.rows, "_result");
  writer.writeDefaults(`not known(${match})`);
  writer.startPart("If several rows match, there is no result, and they are reported.");
  writer.writeRule("overlap", [`?row = ${match}`, `count(${match}) > 1`], [`${writer.conflict} = ?row`]);
  writer.writeViolation();
}

export function writePriority(writer: TableWriter): void {
  const rows = sortByPriority(writer.table, writer.rows, (fault) => writer.listing.report(fault));
  const match = writeMatches(writer, rows);
  writer.startPart("The rows are ranked by the priority of their outputs, and the best that matches gives the result.");
  writer.writeRule("priority", [`?rank = ${match}`, `?rank = min(${match})`], [`${writer.helper("hit")} = ?rank`]);
  writeResults(writer, rows, "_result");
  writer.writeDefaults(`not known(${match})`);
}

function writeDecision(
  writer: TableWriter,
  attribute: string,
  hasElse: boolean,
  print: (row: NumberedRow) => string,
): void {
  writer.write(`decide ${attribute}:`);
  for (const row of writer.rows) {
    const conditions = conditionsOf(row).join(" and ");
    const isElse = conditions === "" && row.number === writer.rows.length && !hasElse;
    writer.write(isElse ? `  else ${print(row)}` : `  if ${conditions || "true"} then ${print(row)}`, row);
  }
}

/** A table with one output is a plain `decide`, unless its rows have names or notes, which that has no place for. */
export function writeFirst(writer: TableWriter): void {
  const { table, rows } = writer;
  const [output, second] = table.outputs;
  if (output && !second && rows.every(({ name, annotation, outputs }) => !name && !annotation && outputs[0])) {
    writeDecision(writer, printName(output.name), output.default !== undefined, ({ outputs: [entry] }) =>
      entry ? printEntry(entry) : "",
    );
    if (output.default) writer.write(`  else ${printEntry(output.default)}`);
    return;
  }
  const hit = writer.helper("hit");
  writer.hide([hit]);
  writeDecision(writer, hit, false, ({ number }) => String(number));
  writer.listing.appendBlank();
  writeResults(writer, rows, "");
  writer.writeDefaults(`not known(${hit})`);
}
