/** Parameters and tables are declared apart from what a subject holds, but rules read them as attributes and facts. */

import type { Attribute, Declarations, FactType, Parameter } from "./program.ts";

type Named = Pick<Declarations, "attributes" | "facts" | "parameters" | "tables">;

export function asAttribute(parameter: Parameter): Attribute {
  return { ...parameter, parameter: true, input: false, derived: false, output: false };
}

function asParameter({
  parameter: _parameter,
  input: _input,
  derived: _derived,
  output: _output,
  ...rest
}: Attribute): Parameter {
  return rest as Parameter;
}

/** The attributes, and then the parameters. */
export function readableAttributes({ attributes, parameters }: Named): Attribute[] {
  return parameters === undefined ? attributes : attributes.concat(parameters.map(asAttribute));
}

/** The types of fact, and then the tables. */
export function readableFacts({ facts, tables }: Named): FactType[] {
  return tables === undefined ? facts : facts.concat(tables);
}

/** The reverse of `readableAttributes` and `readableFacts`. */
export function separateShared(attributes: Attribute[], facts: FactType[]): Named {
  const parameters = attributes.filter(({ parameter }) => parameter).map(asParameter);
  const tables = facts.filter(({ table }) => table);
  return {
    attributes: attributes.filter(({ parameter }) => !parameter),
    facts: facts.filter(({ table }) => !table),
    ...(parameters.length > 0 && { parameters }),
    ...(tables.length > 0 && { tables }),
  };
}
