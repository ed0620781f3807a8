/** Writes the module that `ponens types` prints. `GeneratedTypes` in the engine says what each part is for. */
import type { Attribute, FactType, Parameter, Program } from "../../shared/language/program.ts";
import { givenSlots, givenType, type Holder, heldSlots, heldType, NONE } from "./declared.ts";
import { payloadType, setType } from "./records.ts";
import { Results } from "./results.ts";
import { givenObject, indent, literal, object, type Property, property, type Union } from "./syntax.ts";

/** A number parameter also takes a duration, such as "5m" or "1h30m". */
// biome-ignore lint/suspicious/noTemplateCurlyInString: it is a template literal type in the printed module.
const DURATION: string = '`${number}${string}${"s" | "m" | "h" | "d"}`';

/**
 * The elements of a list that is always empty. With `never`, a loop that reads `name` would not compile. With these it
 * does, and a test for any name is still an error.
 */
const NO_EMITTED: Union = ['{ name: ""; fields: Record<never, never>; rule: string }'];
const NO_OUTPUT: Union = ['{ attribute: ""; value: never }'];

/** The module imports nothing, so a program that only receives webhooks can use it without the package. */
export function printTypes(program: Program, name: string): string {
  const { attributes, facts, parameters = [], tables = [] } = program;
  const results = new Results(program);
  const open = `${name}Record`;
  const outputs = (typeOf: (holder: Holder) => Union): Union =>
    orElse(
      heldFacts(
        attributes.filter(({ output }) => output),
        facts.filter(({ output }) => output),
        typeOf,
      ),
      NO_OUTPUT,
    );
  const part = (summary: string, name: string, type: Union): string =>
    `/** ${summary} */\n${property({ name, type })};`;
  const payload = payloadType(program, open);
  const parts = [
    "format: 1;",
    part("An event's `set`.", "set", [setType(program)]),
    part("An event's `payload`, which may have other fields too.", "payload", [payload]),
    part("A fact in an event's `assert`.", "assert", asserted(attributes, facts)),
    part("A fact in an event's `retract`.", "retract", retracted(attributes, facts)),
    part(
      "An event that a rule emits. An optional field is left out if it has no value.",
      "emitted",
      orElse(emitted(results), NO_EMITTED),
    ),
    part("An output that a change adds.", "added", outputs(results.added.bind(results))),
    part("An output that a change removes.", "removed", outputs(results.removed.bind(results))),
    part("Any fact that a subject holds.", "fact", heldFacts(attributes, facts, results.held.bind(results))),
    part("The parameters, as a program reads them and as it gives them.", "parameters", [parameterTypes(parameters)]),
    part("For each table: a row as a program reads it, a row as it gives it, and a key.", "tables", [
      object(tables.map((table) => ({ name: table.name, type: [tableTypes(table)] }))),
    ]),
  ];
  const blocks = [
    "// Written by `ponens types`. Do not edit it: run the command again when the rules change.",
    `export type ${name} = {${indent(`\n${parts.join("\n")}`)}\n};`,
  ];
  // A value whose type is an interface fits only the first member, and a literal with more fields only the second.
  if (payload !== "object") blocks.push(`type ${open}<Fields> = Fields | (Fields & { [field: string]: unknown });`);
  return `${blocks.join("\n\n")}\n`;
}

function orElse(members: Union, fallback: Union): Union {
  return members.length > 0 ? members : fallback;
}

function tag(name: string, value: string): Property {
  return { name, type: [literal(value)] };
}

function heldFacts(attributes: Attribute[], facts: FactType[], typeOf: (holder: Holder) => Union): Union {
  return [
    ...attributes.map((one) => object([tag("attribute", one.name), { name: "value", type: typeOf(one) }])),
    ...facts.map((one) => object([tag("fact", one.name), { name: "slots", type: [object(heldSlots(one, typeOf))] }])),
  ];
}

/** A machine has one state, so only `set` can give it. */
function asserted(attributes: Attribute[], facts: FactType[]): Union {
  return [
    ...attributes
      .filter(({ starts }) => starts === undefined)
      .map((one) => object([tag("attribute", one.name), { name: "value", type: givenType(one) }])),
    ...facts.map((one) => givenFact(one.name, givenSlots(one))),
  ];
}

/** A value or a slot that is left out matches anything. */
function retracted(attributes: Attribute[], facts: FactType[]): Union {
  return [
    ...attributes.map((one) =>
      object([tag("attribute", one.name), { name: "value", type: givenType(one), optional: true }]),
    ),
    ...facts.map((one) =>
      givenFact(
        one.name,
        givenSlots(one).map((slot) => ({ ...slot, optional: true })),
      ),
    ),
  ];
}

function givenFact(name: string, slots: Property[]): string {
  const optional = slots.every((slot) => slot.optional);
  return object([tag("fact", name), { name: "slots", type: [givenObject(slots)], optional }]);
}

function emitted(results: Results): Union {
  return results
    .emitted()
    .map(({ name, fields }) =>
      object([tag("name", name), { name: "fields", type: [object(fields)] }, { name: "rule", type: ["string"] }]),
    );
}

function parameterTypes(parameters: Parameter[]): string {
  const held = parameters.map((one) => ({ name: one.name, type: heldType(one), optional: one.default === undefined }));
  const given = parameters.map((one) => {
    const takesDuration = one.type === "number" && !one.time;
    return { name: one.name, type: [...givenType(one), ...(takesDuration ? [DURATION] : []), ...NONE], optional: true };
  });
  return object([
    { name: "held", type: [object(held)] },
    { name: "given", type: [givenObject(given)] },
  ]);
}

/** Where a row or a key has only one slot, its value is enough. */
function tableTypes(table: FactType): string {
  const slots = givenSlots(table);
  const key = slots.filter(({ name }) => table.key?.includes(name) ?? true);
  const forms = (some: Property[]): Union => [
    givenObject(some),
    ...(some.length === 1 ? some.flatMap(({ type }) => type.filter((member) => member !== "Date")) : []),
  ];
  return object([
    { name: "held", type: [object(heldSlots(table, heldType))] },
    { name: "given", type: forms(slots) },
    { name: "key", type: forms(key) },
  ]);
}
