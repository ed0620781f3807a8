import type { Relation } from "../../compiler/relation.ts";
import type { Schema } from "../../compiler/schema.ts";
import { parseDuration } from "../../core/duration.ts";
import { EventError, PonensError } from "../../core/errors.ts";
import { isCollection, isRecord } from "../../core/json.ts";
import type { Limits } from "../../core/limits.ts";
import { badOption, oneOf } from "../../core/options.ts";
import { quote } from "../../core/phrases.ts";
import type { Value } from "../../core/value.ts";
import type { Declarations, Slot } from "../../language/program.ts";
import type { BaseTypes, GeneratedTypes, ParameterPart } from "../base-types.ts";
import { ValueReader } from "../input/value-reader.ts";
import { type RowInput, RowReader } from "./row-reader.ts";
import { type GivenRow, Table } from "./table.ts";

/** A name that is left out keeps what it has. With `null` a parameter takes its default, and a table is empty. */
export type DataOptions<Types extends BaseTypes = BaseTypes> = {
  parameters?: ParameterPart<Types, "given", Readonly<Record<string, unknown>>> | null;
  tables?: GivenTables<Types> | null;
};

type GivenTable<Row> = Table<Row> | Iterable<GivenRow<Row>> | null | undefined;

type GivenTables<Types> = Types extends GeneratedTypes
  ? { readonly [Name in keyof Types["tables"]]?: GivenTable<Types["tables"][Name]> }
  : Readonly<Record<string, GivenTable<unknown>>>;

/** The rules that the data is for. */
export type DataContext = { schema: Schema; declarations: Declarations; limits: Limits };

type Kind = "parameter" | "table";

/** The values of one rule base's parameters, and the rows of its tables. It never changes. */
export class SharedData {
  /** Those that have a value. */
  readonly parameters: ReadonlyMap<Relation, Value>;
  readonly #tables: ReadonlyMap<Relation, Table>;
  readonly #context: DataContext;

  private constructor(context: DataContext, parameters: Map<Relation, Value>, tables: Map<Relation, Table>) {
    this.parameters = parameters;
    this.#tables = tables;
    this.#context = context;
  }

  /** Each parameter has its default, and each table is empty. */
  static defaults(context: DataContext): SharedData {
    const nulls = (all: readonly Relation[]): Record<string, null> =>
      Object.fromEntries(all.map(({ name }) => [name, null]));
    const { parameters, tables } = context.schema;
    return new SharedData(context, new Map(), new Map()).with({ parameters: nulls(parameters), tables: nulls(tables) });
  }

  table(relation: Relation): Table {
    return this.#tables.get(relation) as Table;
  }

  /** Throws if the rules declare no such thing. */
  find(kind: Kind, name: string): Relation {
    const { schema } = this.#context;
    const relation = schema.findShared(name);
    if (relation?.[kind]) return relation;
    const other = relation ?? schema.find(name);
    if (other !== undefined) throw badOption(`${quote(name)} is ${describeKind(other)} in these rules, not a ${kind}`);
    const names = schema[`${kind}s`].map((one) => one.name);
    if (names.length === 0) throw badOption(`unknown ${kind} ${quote(String(name))}; the rules declare none`);
    return schema.get(oneOf(kind, String(name), names));
  }

  with(options: DataOptions): SharedData {
    const parameters = new Map(this.parameters);
    const tables = new Map(this.#tables);
    for (const [name, given] of entriesOf(options.parameters, "parameters")) {
      const relation = this.find("parameter", name);
      const value = given === null ? this.#defaultOf(relation) : this.#readParameter(relation, given);
      if (value === undefined) parameters.delete(relation);
      else parameters.set(relation, value);
    }
    for (const [name, rows] of entriesOf(options.tables, "tables"))
      tables.set(this.find("table", name), this.createTable(name, rows ?? []));
    return new SharedData(this.#context, parameters, tables);
  }

  /** A table with the declared slots and key is taken as it is. One with others is read again, by the names of its slots. */
  createTable(name: string, rows: Table | Iterable<RowInput>): Table {
    const { schema, limits } = this.#context;
    const reader = new RowReader(this.find("table", name), limits, schema.zone);
    if (!(rows instanceof Table)) return Table.of(reader, rows);
    reader.checkSize(rows.size);
    const isAlike = signatureOf(rows) === signatureOf(new Table(reader));
    return isAlike ? rows : Table.of(reader, rearranged(rows, reader.relation.slots));
  }

  #defaultOf(parameter: Relation): Value | undefined {
    const { schema, declarations } = this.#context;
    return declarations.parameters?.[parameter.id - schema.declared.length]?.default;
  }

  /** A number may be given as a duration, such as "5m", since its default may be written so. */
  #readParameter(parameter: Relation, given: unknown): Value {
    const { limits, schema } = this.#context;
    const { type, time } = parameter.slots[0] as Slot;
    const duration = typeof given === "string" && type === "number" && !time ? parseDuration(given.trim()) : undefined;
    try {
      return new ValueReader(limits, schema.zone).exact(
        duration ?? given,
        parameter,
        0,
        `parameter ${quote(parameter.name)}`,
      );
    } catch (error) {
      if (!(error instanceof EventError)) throw error;
      throw new PonensError("bad-parameter", error.message);
    }
  }
}

function describeKind({ parameter, table, attribute, input, event }: Relation): string {
  if (parameter || table) return parameter ? "a parameter" : "a table";
  if (attribute) return input ? "an input" : "an attribute";
  return event ? "an event" : "a fact";
}

function entriesOf<T>(
  given: Readonly<Record<string, T | undefined>> | null | undefined,
  option: string,
): [string, T][] {
  if (given == null) return [];
  if (!isRecord(given) || isCollection(given))
    throw badOption(`"${option}" must be an object, with a field for each name`);
  return Object.entries(given).filter((entry): entry is [string, T] => entry[1] !== undefined);
}

function signatureOf({ slots, key }: Table): string {
  return JSON.stringify([slots.map(({ name, type, time, optional }) => [name, type, time, optional]), key?.toSorted()]);
}

function* rearranged(table: Table, slots: readonly Slot[]): Iterable<RowInput> {
  const positions = slots.map(({ name }) => table.slots.findIndex((slot) => slot.name === name));
  for (const tuple of table.tuples()) yield positions.map((position) => tuple[position]);
}
