/**
 * The policies that look at the outputs of every matching row: A, the lists and the aggregates. Each row concludes a
 * fact with its number and its value, so equal values of different rows stay apart.
 */
import { printName } from "../../../language/print/term.ts";
import type { TableOutput } from "./model.ts";
import { sortByPriority } from "./priority.ts";
import type { NumberedRow, TableWriter } from "./table-writer.ts";

const AGGREGATES = { "C+": "sum", "C<": "min", "C>": "max" } as const;
const MAX_DECIMALS: number = 12;

/** Whether every row gives the output a value. An expression may have none. */
function isComplete(rows: readonly NumberedRow[], at: number): boolean {
  return rows.every(({ outputs }) => outputs[at] && "value" in outputs[at]);
}

/** The slot `row` is the row's position in `rows`, from 1. Gives the name of a fact that each matching row concludes. */
function writeValues(writer: TableWriter, rows: readonly NumberedRow[]): string {
  const facts = writer.table.outputs.map((output) => writer.valuesOf(output));
  for (const fact of facts) writer.write(`fact ${fact}(row, value)`);
  const complete = facts.find((_, at) => isComplete(rows, at));
  const match = complete ?? writer.helper("match");
  if (!complete) writer.write(`fact ${match}(row)`);
  writer.hide(complete ? facts : [...facts, match]);
  for (const [index, row] of rows.entries()) {
    const values = writer.resultsOf(row, (output, value) => `${writer.valuesOf(output)}(${index + 1}, ${value})`);
    writer.writeRow(row, complete ? values : [`${match}(${index + 1})`, ...values]);
  }
  return match;
}

export function writeAny(writer: TableWriter): void {
  const match = writeValues(writer, writer.rows);
  writer.startPart("The rows that match must agree. If they do not, there is no result, and they are reported.");
  for (const output of writer.table.outputs) {
    const values = writer.valuesOf(output);
    const agreed = [`${values}(_, ?value)`, `not known(${writer.conflict})`];
    writer.writeOutputRule(output, "any", agreed, [`${printName(output.name)} = ?value`]);
    const differs = [`${values}(_, ?value)`, `count(${values}(value = ?value)) < count(${match}())`];
    writer.writeOutputRule(output, "differs", [...differs, `${match}(row = ?row)`], [`${writer.conflict} = ?row`]);
  }
  writer.writeDefaults(`not ${match}()`);
  writer.writeViolation();
}

export function writeList(writer: TableWriter): void {
  const { table, listing } = writer;
  const listOf = ({ name }: TableOutput): string => printName(`${name}_list`);
  const conclude = (output: TableOutput, value: string, position: string = "1"): string =>
    `${printName(output.name)} = ${value} and ${listOf(output)}(${position}, ${value})`;
  for (const output of table.outputs) writer.write(`fact ${listOf(output)}(position: number, value)`);
  const rows =
    table.policy === "O" ? sortByPriority(table, writer.rows, (fault) => listing.report(fault)) : writer.rows;
  const match = writeValues(writer, rows);
  writer.startPart("The rows that match take the positions 1, 2, … in the order above.");
  for (const [at, output] of table.outputs.entries()) {
    const [values, item] = [writer.valuesOf(output), writer.helperOf(output, "item")];
    // A row with no value for an output still takes a position, so that the lists of all outputs stay in step.
    const position = `count(${match}(row <= ?row))`;
    const result = conclude(output, "?value", "?position");
    const write = (role: string, conditions: string[], conclusions: string[]): void =>
      writer.writeOutputRule(output, role, conditions, conclusions);
    // Each value waits for the one before it, so that a change lists them in order. The counting has a rule of its own,
    // or each of those steps would count again.
    if (isComplete(rows, at)) {
      writer.write(`fact ${item}(position, value)`);
      writer.hide([item]);
      write("order", [`${values}(?row, ?value)`], [`${item}(${position}, ?value)`]);
      write(
        "collect",
        [`${item}(?position, ?value)`, `(?position = 1 or ${listOf(output)}(position = ?position - 1))`],
        [result],
      );
    } else {
      const listed = writer.helperOf(output, "listed");
      writer.write(`fact ${item}(position, value, before)`);
      writer.hide([item, listed]);
      write("order", [`${values}(?row, ?value)`], [`${item}(${position}, ?value, count(${values}(row < ?row)))`]);
      write(
        "collect",
        [`${item}(?position, ?value, ?before)`, `(?before = 0 or ${listed} = ?before)`],
        [result, `${listed} = ?before + 1`],
      );
    }
  }
  writer.writeDefaults(`not ${match}()`, conclude);
}

/** The most decimals among an output's values, if all are constants that are written with no exponent. */
function decimalsOf({ rows }: TableWriter, at: number): number | undefined {
  let most = 0;
  for (const { outputs } of rows) {
    const entry = outputs[at] ?? { value: 0 };
    const digits = "value" in entry ? /^-?\d+(?:\.(\d+))?$/.exec(String(entry.value)) : null;
    if (!digits) return undefined;
    most = Math.max(most, digits[1]?.length ?? 0);
  }
  return most <= MAX_DECIMALS ? most : undefined;
}

export function writeAggregate(writer: TableWriter, policy: "C+" | "C<" | "C>" | "C#"): void {
  const match = writeValues(writer, writer.rows);
  writer.listing.appendBlank();
  for (const [at, output] of writer.table.outputs.entries()) {
    const [name, values] = [printName(output.name), writer.valuesOf(output)];
    if (policy === "C#") {
      writer.writeOutputRule(output, "count", output.default ? [`${match}()`] : [], [`${name} = count(${values}())`]);
      continue;
    }
    const aggregate = `${AGGREGATES[policy]}(?value over ${values}(value = ?value))`;
    // Rounding to the decimals of its terms makes 0.1 + 0.2 give 0.3, whatever the base's arithmetic is.
    const decimals = policy === "C+" ? decimalsOf(writer, at) : undefined;
    const result = decimals ? `round(${aggregate}, ${decimals})` : aggregate;
    writer.writeOutputRule(output, AGGREGATES[policy], [`count(${values}()) > 0`], [`${name} = ${result}`]);
  }
  writer.writeDefaults(`not ${match}()`);
}
