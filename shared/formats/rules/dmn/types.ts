/** Item definitions, and what a declared type does to a value. */
import { quote } from "../../input-error.ts";
import { areComparable, choose } from "./feel/logic.ts";
import type { Scope } from "./feel/scope.ts";
import { translateTests } from "./feel/translate.ts";
import { describe, type FeelType, NULL, once, type Term } from "./terms.ts";
import { type ItemDefinition, plainName, type Text } from "./xml/elements.ts";

export type DataType = {
  /** It is left out for a structure, and for `Any`. */
  base?: FeelType;
  whole?: boolean;
  /** A value must pass all of these. For a collection they apply to its items. */
  allowed: readonly Text[];
  parts?: ReadonlyMap<string, () => DataType>;
  collection?: boolean;
};

export const ANY: DataType = { allowed: [] };

/** With the names that XML Schema and Camunda use. */
const BUILT_IN: ReadonlyMap<string, Partial<DataType>> = new Map(
  Object.entries<Partial<DataType>>({
    any: {},
    context: {},
    function: {},
    "<undefined>": {},
    list: { collection: true },
    number: { base: "number" },
    decimal: { base: "number" },
    double: { base: "number" },
    integer: { base: "number", whole: true },
    long: { base: "number", whole: true },
    string: { base: "string" },
    boolean: { base: "boolean" },
    date: { base: "date" },
    time: { base: "time" },
    datetime: { base: "date and time" },
    "date and time": { base: "date and time" },
    daytimeduration: { base: "days and time duration" },
    "days and time duration": { base: "days and time duration" },
    yearmonthduration: { base: "years and months duration" },
    "years and months duration": { base: "years and months duration" },
  }),
);

export class Types {
  /** Allowed values are read in it, since they can name nothing of a decision. */
  readonly scope: Scope;
  readonly #definitions: Map<string, ItemDefinition>;
  readonly #resolving: Set<ItemDefinition> = new Set();

  constructor(definitions: readonly ItemDefinition[], scope: Scope) {
    this.scope = scope;
    this.#definitions = new Map(definitions.map((definition) => [plainName(definition.name), definition]));
    const addParts = ({ itemComponent = [] }: ItemDefinition): void => {
      for (const component of itemComponent) {
        scope.environment.parts.add(plainName(component.name));
        addParts(component);
      }
    };
    for (const definition of definitions) addParts(definition);
  }

  /** DMN 1.1 puts a prefix before the name, as in `feel:number`. */
  named(typeRef: string | undefined): DataType {
    const { writer } = this.scope;
    const name = plainName(typeRef);
    if (name === "") return ANY;
    const local = name.replace(/^\w+:/, "");
    const definition = this.#definitions.get(name) ?? this.#definitions.get(local);
    if (definition) return writer.at({ line: definition.line }, () => this.#defined(definition));
    const builtIn = BUILT_IN.get(local.toLowerCase());
    if (builtIn === undefined) writer.fail(`there is no type ${quote(name)}`);
    return { ...ANY, ...builtIn };
  }

  /** A value that is not of the type becomes null. */
  conform(term: Term, type: DataType): Term {
    const { writer } = this.scope;
    if (writer.camunda || term.kind === "null" || term.kind === "function" || term.kind === "range") return term;
    if (term.kind === "choice") return { ...term, yes: this.conform(term.yes, type), no: this.conform(term.no, type) };
    if (term.kind === "list" || term.kind === "collection" || (term.kind === "structure" && term.count)) {
      if (type.collection || !(type.base || type.parts)) return term;
      return writer.refuse("a list where the type is that of a single value", "give it a type that is a collection");
    }
    if (term.kind === "structure") {
      if (type.base) return writer.mismatch(`a structure is given where the type is ${type.base}`);
      const conformed = [...term.parts].map(
        ([name, part]) => [name, once(() => this.conform(part(), type.parts?.get(name)?.() ?? ANY))] as const,
      );
      return { ...term, parts: new Map(conformed) };
    }
    const typing = term.kind === "logic" ? ({ type: "boolean" } as const) : term.typing;
    if (typing.type === undefined && (type.parts || type.collection)) return term;
    if (type.parts) return writer.mismatch(`${describe(term)} is given where the type is a structure`);
    if (type.base && !areComparable(writer, typing, { type: type.base }, "is given in place of")) return NULL;
    return this.restrict(term, type.allowed);
  }

  /** A value that is not allowed becomes null. */
  restrict(term: Term, allowed: readonly Text[]): Term {
    const { writer } = this.scope;
    return allowed.reduce((given, tests) => {
      const value = writer.bind(given, "unchecked");
      const { yes } = translateTests(tests, this.scope, value);
      if (yes === false && value.kind === "scalar") return writer.mismatch(`${value.text} is not an allowed value`);
      return choose(writer, yes, value, NULL);
    }, term);
  }

  #defined(definition: ItemDefinition): DataType {
    const { name = "", typeRef, itemComponent = [], allowedValues, typeConstraint, isCollection } = definition;
    const { writer } = this.scope;
    if (this.#resolving.has(definition)) {
      writer.fail(`the type ${quote(name)} is defined as itself`);
      return ANY;
    }
    this.#resolving.add(definition);
    const inner = this.named(typeRef);
    this.#resolving.delete(definition);
    if (isCollection && inner.collection) writer.refuse("a list of lists");
    const parts = itemComponent.map((part) => [plainName(part.name), once(() => this.#defined(part))] as const);
    return {
      ...inner,
      allowed: [
        ...inner.allowed,
        ...[allowedValues, typeConstraint].flatMap((tests) => (tests?.text?.trim() ? tests : [])),
      ],
      ...(parts.length > 0 && { parts: new Map(parts) }),
      ...(isCollection && { collection: true }),
    };
  }
}
