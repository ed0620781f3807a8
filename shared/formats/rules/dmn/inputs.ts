/** Declares the inputs that a model reads. A part of a structure is the attribute `Name.part`, read from nested JSON. */
import { EACH, printPath, type Step } from "../../../core/records/path.ts";
import { printName, printSlotName, printValue } from "../../../language/print/term.ts";
import { PLAIN_NAME } from "../../../language/syntax/words.ts";
import { quote } from "../../input-error.ts";
import { declaredIn } from "../tables/declared.ts";
import { all, not } from "./conditions.ts";
import { isDuration, readMoment } from "./feel/dates.ts";
import { isNull } from "./feel/logic.ts";
import { type Collection, calculated, isDate, NULL, once, type Scalar, type Term, type Typing } from "./terms.ts";
import { ANY, type DataType, type Types } from "./types.ts";
import type { Writer } from "./writer.ts";
import type { Text } from "./xml/elements.ts";

type Declaration = { line: number; name: string; print(): string | undefined };

/** Several models of one base may read the same input. A base is known by its list of `.rules` files. */
const declaredByModels: WeakMap<object, Set<string>> = new WeakMap();

function printType({ type }: Typing): string {
  if (type === undefined) return "";
  return `: ${isDate(type) ? "time" : type === "time" ? "string" : type}`;
}

export class Inputs {
  readonly #writer: Writer;
  readonly #types: Types;
  readonly #declarations: Declaration[] = [];
  readonly #checked: Map<string, Term> = new Map();

  constructor(writer: Writer, types: Types) {
    this.#writer = writer;
    this.#types = types;
  }

  read(path: readonly string[], type: DataType): Term {
    const name = path.join(".");
    if (isDuration(type.base))
      return this.#writer.refuse(
        `the input ${quote(name)}, which is a ${type.base},`,
        "give it as a number, such as of days",
      );
    if (type.collection) return this.#list(path, type);
    if (type.parts) {
      const part = (each: string, typeOf: () => DataType): (() => Term) =>
        once(() => this.read([...path, each], typeOf()));
      return { kind: "structure", parts: new Map([...type.parts].map(([each, typeOf]) => [each, part(each, typeOf)])) };
    }
    const given = this.#attribute(path, type);
    if (type.base !== "time") return this.check(given, type.allowed);
    given.input?.markRead();
    return this.check(readMoment(this.#writer, "time", given), type.allowed, name);
  }

  /** A value that is not allowed counts as null, and is reported. */
  check(value: Term, allowed: readonly Text[], name?: string): Term {
    const writer = this.#writer;
    if (allowed.length === 0) return value;
    const given = writer.simple(value, "with allowed values");
    if (given?.attribute === undefined) return this.#types.restrict(given ?? NULL, allowed);
    const key = [given.attribute, ...allowed.map(({ text }) => text)].join("\n");
    const known = this.#checked.get(key);
    if (known) return known;
    const input = name ?? given.attribute;
    const target = writer.helper("allowed", writer.listing.options.prefix + input);
    const checked = writer.store(target, this.#types.restrict(given, allowed));
    writer.writeRule(`${target.name}_violated`, all([not(isNull(writer, given)), isNull(writer, checked)]), [
      `emit value_not_allowed(name = ${printValue(input)})`,
    ]);
    this.#checked.set(key, checked);
    return checked;
  }

  /** To be called last, once the uses have shown which inputs are read, and their types. */
  declare(): void {
    const writer = this.#writer;
    const { siblings = [] } = writer.listing.options;
    const elsewhere = declaredByModels.get(siblings) ?? new Set<string>();
    declaredByModels.set(siblings, elsewhere);
    const isDeclared = (name: string, text: string): boolean =>
      siblings.length > 0 && text.startsWith("input") && declaredIn(siblings).attributes.has(name);
    for (const { line, name, print } of this.#declarations) {
      writer.at({ line, owner: `input ${quote(name)}` }, () => {
        const text = print();
        if (text === undefined) return;
        writer.claim(name);
        if (!elsewhere.has(text) && !isDeclared(name, text)) writer.listing.append({ line }, text);
        elsewhere.add(text);
      });
    }
  }

  #attribute(path: readonly string[], type: DataType): Scalar {
    const writer = this.#writer;
    const name = path.join(".");
    const typing: Typing = type.base
      ? { type: type.base === "time" ? "string" : type.base }
      : { type: undefined, inferred: name };
    const parts = new Map<string, Term>();
    let list: Collection | undefined;
    let read = false;
    const print = (): string | undefined => {
      if (!read) return undefined;
      if (list || parts.size > 0)
        writer.refuse(
          `using an input both as a single value and as ${list ? "a list" : "a structure"}`,
          'a test such as "!= null" can be made on one of its parts',
        );
      const from = path.length === 1 && !/[.[\]]/.test(name) ? "" : ` from ${printValue(printPath(path))}`;
      return `input ${printName(name)}${printType(typing)}${from}`;
    };
    this.#declarations.push({ line: writer.place.line, name, print });
    const input: Scalar["input"] = {
      markRead: () => {
        read = true;
      },
      part: (part) => {
        if (!parts.has(part)) parts.set(part, this.read([...path, part], ANY));
        return parts.get(part) as Term;
      },
      asList: () => (list ??= this.#list(path, ANY) as Collection),
    };
    return { kind: "scalar", text: printName(name), typing, strength: 3, depth: 0, attribute: name, input };
  }

  /** A list is a fact with one tuple for each item, so equal items stay apart. */
  #list(path: readonly string[], type: DataType): Term {
    const writer = this.#writer;
    const name = path.join(".");
    const fact = printName(name);
    const slots: (() => string)[] = [];
    const source: Step[] = [...path, EACH];
    const print = (): string =>
      `fact ${fact}(${slots.map((slot) => slot()).join(", ")}) from ${printValue(printPath(source))}`;
    this.#declarations.push({ line: writer.place.line, name, print });

    const column = (part: string | undefined, { base, parts, collection, allowed }: DataType): Term => {
      if (parts || (part !== undefined && collection) || !["number", "string", "boolean", undefined].includes(base))
        return writer.refuse(`reading the list ${quote(name)}, whose items are not numbers, strings or booleans,`);
      if (allowed.length > 0 && !writer.camunda)
        writer.refuse(`the list ${quote(name)}, whose items have allowed values,`);
      const typing: Typing = base ? { type: base } : { type: undefined, inferred: name };
      const slot = printSlotName(part === undefined ? "value" : part === "index" ? "own_index" : part);
      const from = part === undefined ? "@" : PLAIN_NAME.test(part) && part !== "index" ? undefined : printPath([part]);
      slots.push(
        () =>
          `${slot}${printType(typing)}${part === undefined ? "" : " optional"}${from ? ` from ${printValue(from)}` : ""}`,
      );
      const pattern = (test: string, positioned?: boolean): string =>
        `${fact}(${[positioned && "index = ?position", test && `${slot} ${test}`].filter(Boolean).join(", ")})`;
      return { kind: "collection", typing, pattern, first: 0 };
    };
    if (type.parts === undefined) return column(undefined, type);
    const parts = new Map([...type.parts].map(([part, typeOf]) => [part, once(() => column(part, typeOf()))]));
    return { kind: "structure", parts, count: () => calculated("number", `count(${fact}())`, []) };
  }
}
