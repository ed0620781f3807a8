/** Writes small DMN models, and reads their results. */
import { compile } from "../../../shared/index.ts";

export const escaped = (text) => text.replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll('"', "&quot;");
const text = (tag, feel, attributes = "") => `<${tag}${attributes}><text>${escaped(feel)}</text></${tag}>`;
const typed = (type) => (type ? ` typeRef="${type}"` : "");
const variable = (name, type) => `<variable name="${escaped(name)}"${typed(type)}/>`;

/** Each part has a line of its own, from line 2. */
export const model = (...parts) =>
  ['<definitions xmlns="https://www.omg.org/spec/DMN/20230324/MODEL/" name="m">', ...parts, "</definitions>"].join(
    "\n",
  );
export const input = (name, type) => `<inputData name="${escaped(name)}">${variable(name, type)}</inputData>`;
export const literal = (feel) => text("literalExpression", feel);
const boxed = (logic) => (/^<[a-z]/.test(logic) ? logic : literal(logic));

export function decision(name, logic, { type, requires = [] } = {}) {
  const required = requires.map(
    (id) => `<informationRequirement><requiredDecision href="#${id}"/></informationRequirement>`,
  );
  return `<decision id="${escaped(name)}" name="${escaped(name)}">${variable(name, type)}${required.join("")}${boxed(logic)}</decision>`;
}

export function knowledge(name, parameters, logic, kind = "FEEL") {
  const formal = Object.entries(parameters).map(([each, type]) => `<formalParameter name="${each}"${typed(type)}/>`);
  return `<businessKnowledgeModel name="${name}"><encapsulatedLogic kind="${kind}">${formal.join("")}${boxed(logic)}</encapsulatedLogic></businessKnowledgeModel>`;
}

/** An entry with the name "" is the result. */
export const context = (entries) =>
  `<context>${Object.entries(entries)
    .map(([name, logic]) => `<contextEntry>${name && variable(name)}${boxed(logic)}</contextEntry>`)
    .join("")}</context>`;

export const invocation = (name, bindings) =>
  `<invocation>${literal(name)}${Object.entries(bindings)
    .map(([each, logic]) => `<binding><parameter name="${each}"/>${boxed(logic)}</binding>`)
    .join("")}</invocation>`;

/** `type` is the name of another type, or an object of components. */
export function item(name, type, { allowed, collection = false, tag = "itemDefinition" } = {}) {
  const inner =
    typeof type === "string"
      ? `<typeRef>${type}</typeRef>`
      : Object.entries(type)
          .map(([part, each]) => item(part, each, { tag: "itemComponent" }))
          .join("");
  return `<${tag} name="${name}" isCollection="${collection}">${inner}${allowed ? text("allowedValues", allowed) : ""}</${tag}>`;
}

/** An input is an expression, or that and its values. An output is `{name, values, otherwise}`. */
export function table(policy, inputs, outputs, rows) {
  const [hitPolicy, aggregation] = policy.split(":");
  const columns = inputs.map((each) => {
    const [feel, values] = [each].flat();
    return `<input>${text("inputExpression", feel)}${values ? text("inputValues", values) : ""}</input>`;
  });
  const results = outputs.map(
    ({ name = "", values, otherwise }) =>
      `<output name="${name}">${values ? text("outputValues", values) : ""}${otherwise ? text("defaultOutputEntry", otherwise) : ""}</output>`,
  );
  const rules = rows.map(
    (row) =>
      `<rule>${row.map((cell, at) => text(at < inputs.length ? "inputEntry" : "outputEntry", cell)).join("")}</rule>`,
  );
  return `<decisionTable hitPolicy="${hitPolicy}"${aggregation ? ` aggregation="${aggregation}"` : ""}>${[...columns, ...results, ...rules].join("")}</decisionTable>`;
}

/** The outputs for one record, by name. A list's items are in the order of their positions. */
export function resultsOf(base, payload = {}) {
  const added = base
    .createSubject("s")
    .apply({ payload })
    .flatMap((change) => change.added);
  const results = Object.fromEntries(
    added.filter((each) => each.attribute).map((each) => [each.attribute, each.value]),
  );
  const lists = {};
  for (const { fact, slots } of added.filter((each) => each.fact)) {
    const name = fact.replace(/_list$/, "");
    lists[name] ??= [];
    lists[name][slots.position - 1] = slots.value;
  }
  return { ...results, ...lists };
}

export const run = (source, payload) => resultsOf(compile(source), payload);
