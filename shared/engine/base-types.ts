/** The type argument that `ponens types` writes for a rule base. Nothing here exists at run time. */

/** `held` is what the engine gives back, and `given` what a program may give it. */
type DataTypes = { held: object; given: unknown };

type TableTypes = DataTypes & { key: unknown };

/** Generated files are kept in users' repositories, so a later release may only add optional parts to format 1. */
export type GeneratedTypes = {
  format: 1;
  set: object;
  payload: object;
  assert: object;
  retract: object;
  emitted: object;
  added: object;
  removed: object;
  fact: object;
  parameters: DataTypes;
  tables: Record<string, TableTypes>;
};

/** The constraint and the default of every type argument. As an argument, it means that the base has no types. */
export type BaseTypes = Partial<GeneratedTypes>;

/**
 * One part of the generated types, or `Untyped` if there are none. The compiler takes this form as covariant in `Types`,
 * which lets a typed base stand where an untyped one is expected, even if it emits fields that are not plain values.
 */
export type Part<Types, Name extends keyof GeneratedTypes, Untyped> = Types extends GeneratedTypes
  ? Types[Name]
  : Untyped;

/** A typed event may be written `as const`. An untyped list stays mutable, because programs push to it. */
export type ListPart<Types, Name extends keyof GeneratedTypes, Untyped> = Types extends GeneratedTypes
  ? readonly Types[Name][]
  : Untyped[];

export type ParameterPart<Types, Form extends keyof DataTypes, Untyped> = Types extends GeneratedTypes
  ? Types["parameters"][Form]
  : Untyped;

export type TableName<Types> = Types extends GeneratedTypes ? keyof Types["tables"] & string : string;

/** The types of one table. If the base has no types, nor has the table. */
export type TableOf<Types, Name extends string> = Types extends GeneratedTypes ? Types["tables"][Name] : unknown;

export type RowPart<Row, Form extends keyof TableTypes, Untyped> = Row extends TableTypes ? Row[Form] : Untyped;
