/** Translates the cells of a DMN decision table, and hands it to the writer that all decision tables share. */
import { counted } from "../../../core/phrases.ts";
import type { Value } from "../../../core/value.ts";
import { quote } from "../../input-error.ts";
import { type HitPolicy, readHitPolicy } from "../tables/hit-policy.ts";
import type { Bound, InputEntry, OutputEntry, TableInput, TableOutput, TableRow, ValueSet } from "../tables/model.ts";
import { writeTable } from "../tables/write.ts";
import { printPart } from "./conditions.ts";
import { hasType } from "./feel/logic.ts";
import type { Scope } from "./feel/scope.ts";
import { readUnaryTests, translate, translateTests, translateText } from "./feel/translate.ts";
import type { Inputs } from "./inputs.ts";
import {
  calculated,
  isDate,
  listName,
  NULL,
  printStored,
  type Scalar,
  stored,
  storedList,
  structure,
  type Target,
  type Term,
} from "./terms.ts";
import { ANY, type DataType, type Types } from "./types.ts";
import {
  type InputClause,
  type OutputClause,
  plainName,
  type Table,
  type TableRule,
  type Text,
} from "./xml/elements.ts";

export type Model = { types: Types; inputs: Inputs };

/** `cells` has an entry for each row. */
type Column = { input: TableInput; cells: (InputEntry | undefined)[] };
type Result = { part: string; output: TableOutput; cells: (OutputEntry | undefined)[]; term: Term };

function isPlain(type: string | undefined): boolean {
  return type === undefined || ["number", "string", "boolean", "mixed"].includes(type);
}

/** Dates are left out, since the analysis of overlaps and gaps would take them for numbers with fractions between. */
function constantOf(term: Term): Value | undefined {
  return term.kind === "scalar" && isPlain(term.typing.type) ? term.constant : undefined;
}

/** What unary tests accept, if they have only constants. */
function valueSetOf(tests: Text | undefined, scope: Scope): ValueSet | undefined {
  const parsed = tests && readUnaryTests(tests, scope);
  if (!parsed || parsed.tests.length === 0) return undefined;
  const set: ValueSet = { negated: parsed.negated, values: [], ranges: [] };
  for (const test of parsed.tests.flatMap((each) => (each.kind === "list" ? each.items : each))) {
    if (test.kind === "constant" && test.value !== null) {
      set.values.push(test.value);
      continue;
    }
    const bounds = test.kind === "range" ? test.bounds : [];
    if (bounds.length === 0 || bounds.some(({ limit }) => limit.kind !== "constant")) return undefined;
    const range: Bound[] = [];
    for (const { operator, limit } of bounds) {
      const value = constantOf(translate(limit, scope));
      if (value === undefined || operator === "=" || operator === "!=") return undefined;
      range.push({ operator, value });
    }
    set.ranges.push(range);
  }
  return set;
}

function readColumn(
  clause: InputClause,
  entries: (Text | undefined)[],
  scope: Scope,
  { types, inputs }: Model,
): Column {
  const { writer } = scope;
  const { line, inputExpression, inputVariable, label = "" } = clause;
  const isBlank = (entry: Text | undefined): boolean => /^-?$/.test(entry?.text?.trim() ?? "");
  const text = inputExpression?.text?.trim() || inputVariable;
  if (entries.every(isBlank)) return { input: { name: text ?? label }, cells: entries.map(() => undefined) };
  const type = types.named(inputExpression?.typeRef);
  const given = text
    ? translateText(inputExpression?.text?.trim() ? inputExpression : { line, text }, scope, { type: type.base })
    : writer.fail(`the table's input ${quote(label)} has no expression`);
  // Camunda Modeler gives each new column the type string, so there the cells have the first word.
  if (given.kind === "scalar" && given.typing.type === undefined && type.base && type.base !== "string")
    hasType(writer, given.typing, type.base);
  const value = writer.simple(given, "as a table's input", "input") ?? NULL;
  // In Camunda, a column's values are only suggestions for the editor.
  const limits = clause.inputValues?.text?.trim() && !writer.camunda ? [clause.inputValues] : [];
  const checked = inputs.check(value, limits);
  const allowed = valueSetOf(limits[0] ?? type.allowed.at(-1), types.scope);
  const aliases = writer.camunda ? [inputVariable ?? "cellInput"] : [];
  const cells = entries.map((entry): InputEntry | undefined => {
    if (entry === undefined || isBlank(entry)) return undefined;
    const accepts = valueSetOf(entry, scope);
    // A cell that names only allowed values can test the input itself, which is easier to read.
    const isListed = accepts && allowed && !accepts.negated && !allowed.negated && accepts.ranges.length === 0;
    const tested = isListed && accepts.values.every((each) => allowed.values.includes(each)) ? value : checked;
    const { yes } = translateTests(entry, scope, tested, aliases);
    return yes === true ? undefined : { condition: printPart(yes), accepts: yes === false ? undefined : accepts };
  });
  const name =
    value.kind === "scalar" && value.depth === 0 && !value.attribute?.startsWith("_") ? value.attribute : text;
  return { input: { name: name ?? label, allowed, whole: type.whole }, cells };
}

function entryOf(value: Scalar | undefined): OutputEntry | undefined {
  if (value === undefined) return undefined;
  const known = constantOf(value);
  return known === undefined ? { expression: printStored(value) } : { value: known };
}

type Slot = { part: string; target: Target; type: DataType; policy: HitPolicy };

function readResult(
  clause: OutputClause,
  entries: (Text | undefined)[],
  slot: Slot,
  scope: Scope,
  { types }: Model,
): Result {
  const { writer } = scope;
  const { part, target, type, policy } = slot;
  const own = types.named(clause.typeRef);
  const [otherwise, ...values] = [clause.defaultOutputEntry, ...entries].map((entry) => {
    if (entry === undefined || entry.text?.trim() === "-") return undefined;
    return writer.at({ line: entry.line }, () => {
      const term = types.conform(translateText(entry, scope, { type: own.base ?? type.base }), type);
      return writer.scalar(term, "in a table's output cell");
    });
  });
  const given = [otherwise, ...values].flatMap((value) => value?.typing ?? []);
  const typing = writer.checkResult(target, given);
  const isList = ["C", "R", "O"].includes(policy);
  if (["C+", "C<", "C>"].includes(policy) && !hasType(writer, typing, "number"))
    writer.refuse(`the hit policy ${policy} on ${typing.type}s`);
  if (isList && isDate(typing.type)) writer.refuse("a list of dates");
  const listed = [clause.outputValues, ...own.allowed, ...type.allowed].find((tests) => tests?.text?.trim());
  const order = policy === "P" || policy === "O" ? valueSetOf(listed, types.scope)?.values : undefined;
  const output = { name: target.name, order, default: entryOf(otherwise) };
  const isConcluded = given.length > 0 || isList || policy === "C#";
  if (isConcluded) writer.conclude(target, isList);
  if (isList) writer.claim(listName(target.name));
  const term = isList
    ? storedList(target.name, typing)
    : stored(target.name, policy === "C#" ? { type: "number" } : typing);
  return { part, output, cells: values.map(entryOf), term: isConcluded ? term : NULL };
}

function checkShape({ input = [], output = [], rule = [] }: Table, scope: Scope): void {
  const { writer } = scope;
  const names = new Set(output.map(({ name }) => plainName(name)));
  if (output.length === 0) writer.fail("the table has no output");
  if (output.length > 1 && (names.has("") || names.size < output.length))
    writer.fail("each output of a table with several needs a name of its own");
  for (const [index, { line, inputEntry = [], outputEntry = [] }] of rule.entries()) {
    if (inputEntry.length === input.length && outputEntry.length === output.length) continue;
    const describe = (ins: number, outs: number): string => `${counted(ins, "input")} and ${counted(outs, "output")}`;
    const message = `rule ${index + 1} has ${describe(inputEntry.length, outputEntry.length)}, but the table has ${describe(input.length, output.length)}`;
    writer.at({ line }, () => writer.fail(message));
  }
}

function annotationOf({ description, annotationEntry = [] }: TableRule): string | undefined {
  return (
    [description, ...annotationEntry.map(({ text }) => text)].map(plainName).filter(Boolean).join("; ") || undefined
  );
}

/** `type` is that of the whole result. */
export function translateTable(table: Table, scope: Scope, model: Model, target: Target, type: DataType): Term {
  const { writer } = scope;
  const { line, hitPolicy, aggregation = "", input = [], output = [], rule: rules = [] } = table;
  const policy = readHitPolicy(hitPolicy === "COLLECT" ? `${hitPolicy} ${aggregation}` : hitPolicy);
  if (policy === undefined) return writer.fail(`there is no hit policy ${quote(`${hitPolicy} ${aggregation}`.trim())}`);
  const aggregates = policy.length > 1;
  if (aggregates && output.length > 1) return writer.fail(`the hit policy ${policy} needs a table with one output`);
  checkShape(table, scope);
  writer.spend(rules.length * (input.length + output.length));
  const columns = input.map((clause, at) =>
    writer.at({ line: clause.line }, () =>
      readColumn(
        clause,
        rules.map(({ inputEntry }) => inputEntry?.[at]),
        scope,
        model,
      ),
    ),
  );
  // The type's allowed values apply to an aggregate, and not to its terms.
  const whole = aggregates && type.allowed.length > 0 ? writer.helper("total") : target;
  const results = output.map((clause, at) => {
    const part = plainName(clause.name);
    const slot: Slot =
      output.length > 1
        ? { part, policy, target: writer.partOf(whole, part), type: type.parts?.get(part)?.() ?? ANY }
        : { part, policy, target: whole, type: aggregates || type.parts ? ANY : type };
    const entries = rules.map(({ outputEntry }) => outputEntry?.[at]);
    return writer.at({ line: clause.line }, () => readResult(clause, entries, slot, scope, model));
  });
  const rows = rules.map(
    (rule, at): TableRow => ({
      line: rule.line,
      annotation: annotationOf(rule),
      inputs: columns.map(({ cells }) => cells[at]),
      outputs: results.map(({ cells }) => cells[at]),
    }),
  );
  const [inputs, outputs] = [columns.map((column) => column.input), results.map((result) => result.output)];
  writer.later(() => writeTable({ name: whole.name, line, policy, inputs, outputs, rows }, writer.listing));
  if (results.length === 1) return results[0]?.term ?? NULL;
  const parts = structure(results.map(({ part, term }) => [part, term]));
  if (!["C", "R", "O"].includes(policy)) return parts;
  const complete = results.find(({ cells }) => cells.every((cell) => cell && "value" in cell))?.term;
  const count = (): Term =>
    complete?.kind === "collection"
      ? calculated("number", `count(${complete.pattern("")})`, [])
      : writer.refuse('"count" of a table whose every output may be null');
  return { ...parts, count };
}
