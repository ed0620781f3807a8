/** Gives the rules in the editor the parameters and tables that their base has in the service. */
import type { ParameterValues, Row } from "../../client/shared-data.ts";
import { PonensError } from "../../shared/core/errors.ts";
import { counted } from "../../shared/core/phrases.ts";
import type { RuleBase } from "../../shared/index.ts";
import { readableAttributes, readableFacts } from "../../shared/language/shared-data.ts";

/** The parameters that were set, and the first `rows` of each table. */
export type SharedData = { parameters: ParameterValues; tables: { name: string; rows: Row[]; rowCount: number }[] };

export const NO_SHARED_DATA: SharedData = { parameters: {}, tables: [] };

/** A draft may declare a name in another way than the active version. Data that does not fit it is left out, with a warning. */
export function withSharedData(rules: RuleBase, data: SharedData, warn: (message: string) => void): RuleBase {
  let result = rules;
  const give = (what: string, part: Parameters<RuleBase["withData"]>[0]): void => {
    try {
      result = result.withData(part);
    } catch (error) {
      if (!(error instanceof PonensError)) throw error;
      warn(`the service's ${what} does not fit these rules, so it is left out: ${error.message}`);
    }
  };
  for (const { name, parameter } of readableAttributes(rules.declarations)) {
    if (parameter && Object.hasOwn(data.parameters, name))
      give(`value of "${name}"`, { parameters: { [name]: data.parameters[name] } });
  }
  for (const { name, slots } of readableFacts(rules.declarations).filter(({ table }) => table)) {
    const { rows = [], rowCount = 0 } = data.tables.find((table) => table.name === name) ?? {};
    if (rowCount === 0) warn(`the table "${name}" has no rows`);
    if (rows.length < rowCount)
      warn(
        `the table "${name}" has ${counted(rowCount, "row")}, but only the first ${counted(rows.length, "row")} here`,
      );
    const declared = rows.map((row) => slots.map((slot) => (Object.hasOwn(row, slot.name) ? row[slot.name] : null)));
    give(`table "${name}"`, { tables: { [name]: declared } });
  }
  return result;
}
