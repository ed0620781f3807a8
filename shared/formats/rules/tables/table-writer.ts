/** What the rules of all hit policies have in common: their names, the rule for a row, defaults and conflicts. */
import { printName, printValue } from "../../../language/print/term.ts";
import { LINE_WIDTH, type Listing, type Origin } from "../listing.ts";
import type { DecisionTable, OutputEntry, TableOutput, TableRow } from "./model.ts";

/** `number` is the row's position in the table, from 1. */
export type NumberedRow = TableRow & { number: number };

export function printEntry(entry: OutputEntry): string {
  return "value" in entry ? printValue(entry.value) : entry.expression;
}

export function originOf({ line, column, length }: Origin): Origin {
  return { line, column, length };
}

export function conditionsOf({ inputs }: TableRow): string[] {
  return inputs.flatMap((entry) => entry?.condition ?? []);
}

export class TableWriter {
  readonly table: DecisionTable;
  readonly listing: Listing;
  readonly rows: NumberedRow[];

  constructor(table: DecisionTable, listing: Listing) {
    this.table = table;
    this.listing = listing;
    this.rows = table.rows.map((row, index) => ({ ...row, number: index + 1 }));
  }

  /** The name of a relation that only the table's own rules read, as rule text. */
  helper(role: string): string {
    return printName(`_${this.table.name}_${role}`);
  }

  /** The helper that holds what each matching row gives to an output. */
  valuesOf(output: TableOutput): string {
    return this.helperOf(output, "value");
  }

  helperOf(output: TableOutput, role: string): string {
    return printName(`_${this.#stemOf(output)}_${role}`);
  }

  /** What the names that serve one output start with. An output may have the table's name in its own already. */
  #stemOf({ name }: TableOutput): string {
    const { name: table, outputs } = this.table;
    if (outputs.length === 1) return table;
    return name === table || name.startsWith(`${table}.`) ? name : `${table}_${name}`;
  }

  nameOf({ name, number }: NumberedRow): string {
    return name ?? `${this.table.name}_row_${number}`;
  }

  /** The row's conclusions. `print` gives those for one output; by default it concludes the output's attribute. */
  resultsOf(
    { outputs }: TableRow,
    print: (output: TableOutput, value: string) => string = ({ name }, value) => `${printName(name)} = ${value}`,
  ): string[] {
    return outputs.flatMap((entry, at) =>
      entry ? print(this.table.outputs[at] as TableOutput, printEntry(entry)) : [],
    );
  }

  write(text: string, origin: Origin = this.table): void {
    this.listing.append(originOf(origin), text);
  }

  /** Starts a part of the table's rules, with a comment on what it does. */
  startPart(comment: string): void {
    this.listing.appendBlank();
    this.listing.appendComment(originOf(this.table), comment);
  }

  /** Keeps helpers out of what a change reports. */
  hide(helpers: readonly string[]): void {
    this.write(`output except ${helpers.join(", ")}`);
  }

  /** A rule that fits in one line is written so, which keeps the rows of a table under one another. */
  appendRule(origin: Origin, name: string, conditions: string[], conclusions: string[], description?: string): void {
    if (conclusions.length === 0) return;
    const head = `rule ${printName(name)}${description ? ` ${printValue(description)}` : ""}:`;
    const text = `${head}${conditions.length > 0 ? ` if ${conditions.join(" and ")}` : ""} then ${conclusions.join(" and ")}`;
    if (text.length <= LINE_WIDTH) this.write(text, origin);
    else this.listing.appendRule({ origin: originOf(origin), name, description, conditions, conclusions });
  }

  writeRow(row: NumberedRow, conclusions: string[]): void {
    this.appendRule(row, this.nameOf(row), conditionsOf(row), conclusions, row.annotation);
  }

  /** A rule that serves the whole table. */
  writeRule(role: string, conditions: string[], conclusions: string[]): void {
    this.appendRule(this.table, `${this.table.name}_${role}`, conditions, conclusions);
  }

  /** A rule that serves one output. */
  writeOutputRule(output: TableOutput, role: string, conditions: string[], conclusions: string[]): void {
    this.appendRule(this.table, `${this.#stemOf(output)}_${role}`, conditions, conclusions);
  }

  /** `unmatched` is the condition that no row matches. */
  writeDefaults(unmatched: string, print?: (output: TableOutput, value: string) => string): void {
    const { line, outputs } = this.table;
    const conclusions = this.resultsOf({ line, inputs: [], outputs: outputs.map((output) => output.default) }, print);
    this.writeRule("default", [unmatched], conclusions);
  }

  /** The attribute that holds the numbers of the matching rows while they break the policy, as rule text. */
  get conflict(): string {
    return printName(`${this.table.name}_conflict`);
  }

  /** An `output` statement may leave the conflict's attribute out, but what is emitted is always reported. */
  writeViolation(): void {
    const { name, policy = "" } = this.table;
    const fields = `table = ${printValue(name)}, policy = ${printValue(policy)}, first_row = ?first, last_row = ?last`;
    this.writeRule(
      "violation",
      [`?first = min(${this.conflict})`, `?last = max(${this.conflict})`],
      [`emit hit_policy_violated(${fields})`],
    );
  }
}
