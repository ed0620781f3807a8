/** Translates a DMN model to rules: each decision after those that it requires. */
import { quote } from "../../input-error.ts";
import type { Listing } from "../listing.ts";
import { translateBoxed, translateFunction } from "./boxed.ts";
import { FUNCTIONS } from "./feel/functions.ts";
import { Names } from "./feel/names.ts";
import { type Environment, Scope } from "./feel/scope.ts";
import { Inputs } from "./inputs.ts";
import type { Model } from "./table.ts";
import { NULL, once, type Term } from "./terms.ts";
import { ANY, Types } from "./types.ts";
import { type Place, Writer } from "./writer.ts";
import { readDefinitions } from "./xml/definitions.ts";
import { type Decision, type Definitions, type GraphElement, plainName } from "./xml/elements.ts";

const KINDS: Readonly<Record<GraphElement["$type"], string>> = {
  "dmn:Decision": "decision",
  "dmn:InputData": "input",
  "dmn:BusinessKnowledgeModel": "business knowledge model",
  "dmn:DecisionService": "decision service",
  "dmn:KnowledgeSource": "knowledge source",
};

function nameOf({ name, variable, id }: GraphElement): string {
  return plainName(name) || plainName(variable?.name) || plainName(id);
}

function placeOf(element: GraphElement): Place {
  const name = nameOf(element);
  return { line: element.line, owner: `${KINDS[element.$type]} ${quote(name)}`, stem: name };
}

class Translation {
  readonly #writer: Writer;
  readonly #scope: Scope;
  readonly #model: Model;
  readonly #elements: GraphElement[];
  readonly #byId: Map<string | undefined, GraphElement>;
  readonly #decisionNames: Set<string>;
  readonly #results: Map<Decision, Term> = new Map();
  readonly #undeclared: Map<string, Term> = new Map();
  readonly #declaresInputs: boolean;

  constructor(definitions: Definitions, listing: Listing) {
    const { namespace, exporter, expressionLanguage: language, itemDefinition = [], drgElement = [] } = definitions;
    const writer = new Writer(listing, /camunda/i.test(`${namespace} ${exporter}`));
    const environment: Environment = {
      writer,
      language,
      parts: new Names(),
      resolveUnknown: (name) => this.#resolveUnknown(name),
    };
    this.#writer = writer;
    this.#elements = drgElement;
    this.#byId = new Map(drgElement.map((element) => [element.id, element]));
    this.#decisionNames = new Set(drgElement.filter(({ $type }) => $type === "dmn:Decision").map(nameOf));
    this.#declaresInputs =
      !writer.camunda && drgElement.some(({ $type, variable }) => $type === "dmn:InputData" && variable);
    const outermost = new Scope(environment, new Names(undefined, [...FUNCTIONS.keys(), ...this.#decisionNames]));
    const types = new Types(itemDefinition, outermost);
    this.#model = { types, inputs: new Inputs(writer, types) };
    this.#scope = outermost.inner();
  }

  run({ name, line, description, import: imports = [] }: Definitions): void {
    const writer = this.#writer;
    const { listing } = writer;
    for (const each of imports)
      writer.at({ line: each.line }, () =>
        writer.refuse(`the import ${quote(each.name || each.namespace || "")}`, "copy what it needs into this model"),
      );
    const unread = this.#elements.flatMap((element) => this.#define(element));
    const decisions = this.#elements.filter((element) => element.$type === "dmn:Decision");
    if (decisions.length === 0) listing.report({ line, code: "bad-model", message: "the model has no decision" });
    for (const decision of this.#inOrder(decisions)) writer.at(placeOf(decision), () => this.#decide(decision));
    for (const read of unread) read();
    writer.endSection();
    listing.appendComment(
      { line },
      [name && `The DMN model ${quote(name)}.`, description?.trim()].filter(Boolean).join("\n") || "A DMN model.",
    );
    listing.append({ line }, "arithmetic decimal");
    listing.appendBlank();
    this.#model.inputs.declare();
    listing.appendBlank();
    writer.finish();
  }

  /** Puts an input or a function in the model's scope. Gives what must be done for it even if no decision reads it. */
  #define(element: GraphElement): (() => Term)[] {
    const writer = this.#writer;
    const { types, inputs } = this.#model;
    const name = nameOf(element);
    const place = placeOf(element);
    const define = (make: () => Term): (() => Term) => {
      const value = once(() => writer.at(place, make));
      if (this.#scope.find(name) || this.#decisionNames.has(name))
        writer.at(place, () => writer.fail("another element has the same name", undefined, "duplicate-name"));
      for (const each of new Set([name, plainName(element.variable?.name) || name])) this.#scope.define(each, value);
      return value;
    };
    if (element.$type === "dmn:InputData") {
      // In Camunda, an input's box is only a picture, and expressions may spell its name in another way.
      if (element.variable || !writer.camunda)
        define(() => inputs.read([name], types.named(element.variable?.typeRef)));
      else this.#scope.names.add(name);
    } else if (element.$type === "dmn:BusinessKnowledgeModel") {
      const { encapsulatedLogic: logic } = element;
      const value = define(() =>
        logic ? translateFunction(logic, this.#scope, this.#model, name) : writer.fail("it has no logic"),
      );
      return logic ? [value] : [];
    } else if (element.$type === "dmn:DecisionService" && !this.#decisionNames.has(name))
      this.#scope.define(name, () => writer.refuse(`calling the decision service ${quote(name)}`));
    return [];
  }

  #resolveUnknown(name: string): Term {
    const writer = this.#writer;
    if (name === "?") return writer.fail('"?" stands for an input only in the cells of its column');
    if (this.#decisionNames.has(name))
      return writer.fail(
        `it reads ${quote(name)}, but does not require that decision`,
        "add the requirement or, if an input is meant, rename the decision",
      );
    if (this.#declaresInputs)
      return writer.fail(
        `there is no input, required decision or variable named ${quote(name)}`,
        undefined,
        "unknown-attribute",
      );
    if (!this.#undeclared.has(name)) this.#undeclared.set(name, this.#model.inputs.read([name], ANY));
    return this.#undeclared.get(name) as Term;
  }

  #required(decision: Decision): Decision[] {
    const writer = this.#writer;
    return (decision.informationRequirement ?? []).flatMap(({ requiredDecision: reference }) => {
      if (reference === undefined) return [];
      const { href = "", line } = reference;
      const found = this.#byId.get(href.slice(href.indexOf("#") + 1));
      if (found?.$type === "dmn:Decision") return found;
      writer.at({ ...placeOf(decision), line }, () =>
        writer.fail(`it requires ${quote(href)}, which is no decision of this model`),
      );
      return [];
    });
  }

  /** With a stack of its own, since a chain of decisions may be long. */
  #inOrder(decisions: readonly Decision[]): Set<Decision> {
    const order = new Set<Decision>();
    const open = new Set<Decision>();
    const stack = decisions.toReversed();
    for (let top = stack.at(-1); top !== undefined; top = stack.at(-1)) {
      if (order.has(top) || open.delete(top)) {
        order.add(stack.pop() as Decision);
        continue;
      }
      open.add(top);
      for (const required of this.#required(top).reverse()) {
        if (!open.has(required)) stack.push(required);
        else
          this.#writer.at(placeOf(top), () =>
            this.#writer.fail(`it requires itself, through ${quote(nameOf(required))}`),
          );
      }
    }
    return order;
  }

  /** Camunda also finds a result by its decision's id and by the names of a table's outputs, through any chain. */
  #scopeOf(decision: Decision): Scope {
    const scope = this.#scope.inner();
    const { camunda } = this.#writer;
    const visible = new Set(this.#required(decision));
    if (camunda) for (const each of visible) for (const further of this.#required(each)) visible.add(further);
    this.#writer.spend(visible.size);
    for (const each of [...visible].reverse()) {
      const { id = "", variable, decisionLogic: logic } = each;
      const result = this.#results.get(each) ?? NULL;
      const outputs = camunda && logic?.$type === "dmn:DecisionTable" ? (logic.output ?? []) : [];
      for (const name of outputs.map((output) => plainName(output.name)).filter(Boolean))
        scope.define(name, (result.kind === "structure" && result.parts.get(name)) || result);
      const names = [nameOf(each), plainName(variable?.name), ...(camunda ? [id, id.replaceAll("-", "_")] : [])];
      for (const name of names.filter(Boolean)) scope.define(name, result);
    }
    return scope;
  }

  #decide(decision: Decision): void {
    const writer = this.#writer;
    const { line, question, description, variable, decisionLogic: logic } = decision;
    const target = { name: nameOf(decision), output: true };
    if (target.name === "") writer.fail("it has no name");
    if (logic === undefined) writer.fail("it has no logic", "give it a table or an expression, or remove it");
    writer.claim(target.name);
    for (const text of [question, description])
      if (text?.trim()) writer.later(() => writer.listing.appendComment({ line }, text));
    const type = this.#model.types.named(variable?.typeRef);
    const value = translateBoxed(logic, this.#scopeOf(decision), this.#model, { target, type });
    const result = writer.at({ line: logic?.line ?? line }, () => writer.store(target, value));
    if (result.kind === "structure") for (const name of result.parts.keys()) this.#scope.environment.parts.add(name);
    this.#results.set(decision, result);
    writer.endSection();
  }
}

export function listDmnRules(text: string, listing: Listing): void {
  const definitions = readDefinitions(text, listing);
  new Translation(definitions, listing).run(definitions);
}
