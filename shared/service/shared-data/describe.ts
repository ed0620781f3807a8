/** Describes a base's shared data: what the rules declare, with what is stored. */
import type { Declarations } from "../../language/program.ts";
import type { BaseInfo } from "../api/responses.ts";
import { fitParameter, layoutOf } from "../store/shared-data/fit.ts";
import { type Manifest, NO_DATA, tableNamed } from "../store/shared-data/manifest.ts";
import type { ParameterList, TableInfo } from "./schemas.ts";

export function describeParameters({ parameters = [] }: Declarations, manifest: Manifest = NO_DATA): ParameterList {
  const stored = new Map(manifest.parameters);
  const declared = parameters.map((parameter) => {
    const { name, default: fallback } = parameter;
    const type = parameter.time ? "time" : parameter.type;
    const value = stored.get(name);
    stored.delete(name);
    const set = value !== undefined;
    return { name, type, value: set ? fitParameter(parameter, value) : fallback, default: fallback, set };
  });
  const unused = [...stored].map(([name, value]) => ({ name, value, set: true, unused: true as const }));
  return { revision: manifest.revision, parameters: [...declared, ...unused] };
}

export function describeTables({ tables = [] }: Declarations, manifest: Manifest = NO_DATA): TableInfo[] {
  const declared = tables.map((table) => {
    const { rowCount = 0, bytes = 0 } = tableNamed(manifest, table.name) ?? {};
    const slots = table.slots.map(({ name, type, time, optional }) => ({ name, type: time ? "time" : type, optional }));
    return { name: table.name, slots, key: layoutOf(table).key, rowCount, bytes };
  });
  const unused = manifest.tables
    .filter(({ name }) => !tables.some((table) => table.name === name))
    .map(({ name, layout: { slots, key }, rowCount, bytes }) => ({ name, slots, key, rowCount, bytes }));
  return [...declared, ...unused.map((table) => ({ ...table, unused: true as const }))];
}

/** The names of what is stored and the rules do not declare, if there is any. */
export function unusedData(declarations: Declarations, manifest: Manifest | undefined): Pick<BaseInfo, "unused"> {
  const undeclared = (names: string[], declared: { name: string }[] = []): string[] =>
    names.filter((name) => !declared.some((each) => each.name === name));
  const parameters = undeclared(manifest?.parameters.map(([name]) => name) ?? [], declarations.parameters);
  const tables = undeclared(manifest?.tables.map(({ name }) => name) ?? [], declarations.tables);
  return parameters.length + tables.length === 0 ? {} : { unused: { parameters, tables } };
}
