/**
 * Reads a DMN file as dmn-moddle's elements. Its metamodel says what each element may hold. Its own `fromXML` is not
 * used, because that is asynchronous, keeps no lines, knows only DMN 1.3 and drops the elements that it does not know.
 */
import { loadDmnModdle, type Moddle, type ModdleElement } from "../../../../core/libraries/readers.cjs";
import { quote } from "../../../input-error.ts";
import type { Listing } from "../../listing.ts";
import type { Definitions } from "./elements.ts";
import { readXml, type XmlElement } from "./tree.ts";

/** DMN 1.1 ends in `dmn.xsd` or `dmn11.xsd`, and the later versions in `MODEL/`. */
const MODEL_NAMESPACE: RegExp = /^https?:\/\/www\.omg\.org\/spec\/DMN\/\d{8}\/(?:MODEL\/?|dmn(?:11)?\.xsd)$/;

const expression = (name: string, ...parts: string[]): object => ({
  name,
  superClass: ["dmn:Expression"],
  properties: parts.map((part) => ({ name: part, type: "Branch" })),
});

/** What DMN 1.4 and 1.5 added, and Camunda's name for a column's value. */
const LATER: object = {
  name: "Later",
  prefix: "later",
  uri: "later",
  types: [
    { name: "Branch", properties: [{ name: "value", type: "dmn:Expression" }] },
    expression("Conditional", "if", "then", "else"),
    expression("Filter", "in", "match"),
    expression("For", "in", "return"),
    expression("Some", "in", "satisfies"),
    expression("Every", "in", "satisfies"),
    { name: "Item", extends: ["dmn:ItemDefinition"], properties: [{ name: "typeConstraint", type: "dmn:UnaryTests" }] },
    {
      name: "Column",
      extends: ["dmn:InputClause"],
      properties: [{ name: "inputVariable", type: "String", isAttr: true }],
    },
  ].map((type) => ({ ...type, isAbstract: "extends" in type })),
};

/** These have no bearing on a decision's result. */
const PASSED_OVER: ReadonlySet<string> = new Set(
  "extensionElements textAnnotation association group elementCollection performanceIndicator organizationUnit".split(
    " ",
  ),
);

/** Attributes of other namespaces that change a meaning. Drools marks Java functions so in DMN 1.1. */
const EXTENSIONS: RegExp = /^\w+:(?=(?:inputVariable|kind)$)/;

type Metamodel = { moddle: Moddle /** By the name of their XML element. */; types: Map<string, string> };

let metamodel: Metamodel | undefined;

function loadMetamodel(): Metamodel {
  const { DmnModdle } = loadDmnModdle();
  const moddle = new DmnModdle({ later: LATER });
  const types = new Map<string, string>();
  for (const { prefix, types: own } of moddle.getPackages()) {
    if (prefix !== "dmn" && prefix !== "later") continue;
    for (const { name } of own) types.set(name.charAt(0).toLowerCase() + name.slice(1), `${prefix}:${name}`);
  }
  for (const name of ["item", "column", "expression", "invocable"]) types.delete(name);
  return { moddle, types };
}

function fill(element: ModdleElement, xml: XmlElement, model: Metamodel, listing: Listing): ModdleElement {
  const { properties } = element.$descriptor;
  Object.assign(element, { line: (xml.children.find(({ name }) => name === "text") ?? xml).line });
  for (const [written, value] of xml.attributes) {
    const key = written.replace(EXTENSIONS, "");
    const property = properties.find(({ name, isAttr, isReference }) => isAttr && !isReference && name === key);
    if (property) element.set(key, property.type === "Boolean" ? value === "true" || value === "1" : value);
  }
  const filled = new Set<string>();
  for (const child of xml.children) {
    // An element with no namespace is not an extension: its prefix was forgotten.
    if ((child.namespace && !MODEL_NAMESPACE.test(child.namespace)) || PASSED_OVER.has(child.name)) continue;
    const named = properties.find(({ name, isAttr }) => !isAttr && name === child.name);
    const type = named?.type ?? model.types.get(child.name);
    const value = type === undefined || type === "String" ? undefined : model.moddle.create(type);
    const property = named ?? properties.find((each) => each.type.includes(":") && value?.$instanceOf(each.type));
    if (property === undefined || filled.has(property.name) || (!value && child.children.length > 0)) {
      listing.report({ line: child.line, message: `DMN allows no such <${child.name}> here, in <${xml.name}>` });
      continue;
    }
    const content = value ? fill(value, child, model, listing) : child.text;
    if (property.isMany) (element.get(property.name) as unknown[]).push(content);
    else {
      element.set(property.name, content);
      filled.add(property.name);
    }
  }
  // A cell whose <text> was forgotten would otherwise be empty, and match anything.
  if (xml.text.trim() !== "" && properties.some(({ name }) => name === "text"))
    listing.report({ line: xml.line, message: `the text of <${xml.name}> must be inside a <text> element` });
  return element;
}

export function readDefinitions(text: string, listing: Listing): Definitions {
  const root = readXml(text, listing);
  if (root.name !== "definitions" || !MODEL_NAMESPACE.test(root.namespace ?? "")) {
    const namespace = root.namespace ? `the namespace ${quote(root.namespace)}` : "no namespace";
    listing.stop({
      line: root.line,
      message: `this is not a DMN model: its root is <${root.name}>, in ${namespace}`,
      hint: 'a model starts with <definitions xmlns="https://www.omg.org/spec/DMN/20230324/MODEL/">',
    });
  }
  metamodel ??= loadMetamodel();
  return fill(metamodel.moddle.create("dmn:Definitions"), root, metamodel, listing) as unknown as Definitions;
}
