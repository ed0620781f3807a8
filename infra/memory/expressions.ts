/** DynamoDB's condition, key, update and projection expressions, on top-level attributes. */
import { isDeepStrictEqual } from "node:util";
import type { AttributeValue } from "@aws-sdk/client-dynamodb";
import { invalid } from "./errors.ts";

export type Item = Record<string, AttributeValue>;
export type Condition = (item: Item) => boolean;

type Operand = (item: Item) => AttributeValue | undefined;
type Placeholders = { ExpressionAttributeNames?: Record<string, string>; ExpressionAttributeValues?: Item };

const TOKENS: RegExp = /[#:]?\w+|<>|<=|>=|\S/g;

/** Each is given the order of its two sides, which is NaN where they have none. */
const COMPARISONS: Record<string, (order: number) => boolean> = {
  "=": (order) => order === 0,
  "<>": (order) => order !== 0,
  "<": (order) => order < 0,
  "<=": (order) => order <= 0,
  ">": (order) => order > 0,
  ">=": (order) => order >= 0,
};

/** Reads the expressions of one request, which share its placeholders. */
export class Expressions {
  readonly #request: Placeholders;
  readonly #unused: Set<string>;
  #tokens: string[] = [];

  constructor(request: Placeholders) {
    this.#request = request;
    this.#unused = new Set(Object.keys({ ...request.ExpressionAttributeNames, ...request.ExpressionAttributeValues }));
  }

  condition(text: string | undefined): Condition {
    return text === undefined ? () => true : this.#read(text, () => this.#or());
  }

  /** The value that a key condition requires of `attribute`, which must be its first, and its lower bound on the sort key. */
  keys(text: string, attribute: string): { partition: AttributeValue; least: AttributeValue | undefined } {
    this.#tokens = text.match(TOKENS) ?? [];
    const value = this.#name() === attribute && this.#take("=") ? this.#operand()({}) : undefined;
    if (value === undefined) throw invalid(`a key condition must start with "${attribute} = ": ${text}`);
    const bound = this.#tokens.some((token) => token[0] === "<")
      ? undefined
      : this.#tokens.find((token) => token[0] === ":");
    return {
      partition: value,
      least: bound === undefined ? undefined : this.#request.ExpressionAttributeValues?.[bound],
    };
  }

  projection(text: string | undefined): (item: Item) => Item {
    if (text === undefined) return (item) => item;
    const names = this.#read(text, () => this.#list(() => this.#name()));
    return (item) => pick(item, names);
  }

  /** Gives each attribute that the update writes, and its new value. All are worked out from the item as it was. */
  update(text: string): [name: string, value: Operand][] {
    return this.#read(text, () => {
      const writes: [string, Operand][] = [];
      while (this.#tokens.length > 0) {
        const verb = this.#next().toUpperCase();
        writes.push(...this.#list(() => this.#write(verb)));
      }
      return writes;
    });
  }

  /** Call it after the request's last expression. */
  refuseUnused(): void {
    if (this.#unused.size > 0) throw invalid(`unused in expressions: ${[...this.#unused].join(", ")}`);
  }

  #read<Result>(text: string, parse: () => Result): Result {
    this.#tokens = text.match(TOKENS) ?? [];
    const result = parse();
    if (this.#tokens.length > 0) throw invalid(`cannot read "${this.#tokens[0]}" in: ${text}`);
    return result;
  }

  #write(verb: string): [string, Operand] {
    const name = this.#name();
    if (verb === "REMOVE") return [name, () => undefined];
    if (verb === "SET") this.#expect("=");
    const left = this.#operand();
    if (verb === "ADD") return [name, (item) => (item[name] ? add(item[name], left(item)) : left(item))];
    if (verb === "DELETE") return [name, (item) => withoutMembers(item[name], left(item))];
    if (verb !== "SET") throw invalid(`unknown update "${verb}"`);
    const sign = this.#take("+") ? 1 : this.#take("-") ? -1 : 0;
    if (sign === 0) return [name, (item) => present(left(item))];
    const right = this.#operand();
    return [name, (item) => add(left(item), right(item), sign)];
  }

  #or(): Condition {
    const parts = this.#list(() => this.#and(), "OR");
    return (item) => parts.some((part) => part(item));
  }

  #and(): Condition {
    const parts = this.#list(() => this.#test(), "AND");
    return (item) => parts.every((part) => part(item));
  }

  #test(): Condition {
    if (this.#take("NOT")) {
      const inner = this.#test();
      return (item) => !inner(item);
    }
    if (this.#take("(")) {
      const inner = this.#or();
      this.#expect(")");
      return inner;
    }
    const left = this.#operand();
    if (this.#take("BETWEEN")) {
      const low = this.#operand();
      this.#expect("AND");
      const high = this.#operand();
      return (item) => compare(left(item), low(item)) >= 0 && compare(left(item), high(item)) <= 0;
    }
    if (this.#take("IN")) {
      const choices = this.#arguments();
      return (item) => choices.some((choice) => compare(left(item), choice(item)) === 0);
    }
    const passes = COMPARISONS[this.#tokens[0] ?? ""];
    if (passes === undefined) return (item) => left(item)?.BOOL === true;
    this.#next();
    const right = this.#operand();
    return (item) => passes(compare(left(item), right(item)));
  }

  #operand(): Operand {
    if (this.#tokens[1] === "(") {
      const name = this.#next();
      const call = FUNCTIONS[name];
      if (call === undefined) throw invalid(`unknown function "${name}"`);
      const [first, second] = this.#arguments();
      return (item) => call(first?.(item), second?.(item));
    }
    if (this.#tokens[0]?.startsWith(":")) {
      const value = this.#placeholder(this.#request.ExpressionAttributeValues);
      return () => value;
    }
    const name = this.#name();
    return (item) => item[name];
  }

  #arguments(): Operand[] {
    this.#expect("(");
    const operands = this.#list(() => this.#operand());
    this.#expect(")");
    return operands;
  }

  #name(): string {
    return this.#tokens[0]?.startsWith("#") ? this.#placeholder(this.#request.ExpressionAttributeNames) : this.#next();
  }

  #placeholder<Value>(given: Record<string, Value> | undefined): Value {
    const token = this.#next();
    const value = given?.[token];
    if (value === undefined) throw invalid(`${token} is not defined`);
    this.#unused.delete(token);
    return value;
  }

  #list<Part>(parse: () => Part, separator: string = ","): Part[] {
    const parts = [parse()];
    while (this.#take(separator)) parts.push(parse());
    return parts;
  }

  #take(token: string): boolean {
    return this.#tokens[0]?.toUpperCase() === token && this.#tokens.shift() !== undefined;
  }

  #expect(token: string): void {
    if (!this.#take(token)) throw invalid(`expected "${token}" before "${this.#tokens.join(" ")}"`);
  }

  #next(): string {
    const token = this.#tokens.shift();
    if (token === undefined) throw invalid("the expression ends too soon");
    return token;
  }
}

const FUNCTIONS: Record<string, (a?: AttributeValue, b?: AttributeValue) => AttributeValue | undefined> = {
  attribute_exists: (a) => ({ BOOL: a !== undefined }),
  attribute_not_exists: (a) => ({ BOOL: a === undefined }),
  begins_with: (a, b) => ({ BOOL: b?.S !== undefined && a?.S?.startsWith(b.S) === true }),
  contains: (a, b) => ({ BOOL: b?.S !== undefined && (a?.SS ?? a?.S)?.includes(b.S) === true }),
  size: (a) => a && { N: String((a.S ?? a.B ?? a.SS ?? a.L ?? Object.keys(a.M ?? {})).length) },
  if_not_exists: (a, b) => a ?? b,
  list_append: (a, b) => ({ L: [...(present(a).L ?? []), ...(present(b).L ?? [])] }),
};

export function compare(a: AttributeValue | undefined, b: AttributeValue | undefined): number {
  if (a?.N !== undefined && b?.N !== undefined) return Number(a.N) - Number(b.N);
  if (a?.S !== undefined && b?.S !== undefined) return a.S < b.S ? -1 : Number(a.S > b.S);
  return a !== undefined && isDeepStrictEqual(a, b) ? 0 : Number.NaN;
}

export function pick(item: Item, names: readonly string[]): Item {
  return Object.fromEntries(Object.entries(item).filter(([name]) => names.includes(name)));
}

function present(value: AttributeValue | undefined): AttributeValue {
  if (value === undefined) throw invalid("the expression refers to an attribute that the item does not have");
  return value;
}

function add(a: AttributeValue | undefined, b: AttributeValue | undefined, sign: number = 1): AttributeValue {
  if (a?.N !== undefined && b?.N !== undefined) return { N: String(Number(a.N) + sign * Number(b.N)) };
  if (a?.SS !== undefined && b?.SS !== undefined) return { SS: [...new Set([...a.SS, ...b.SS])] };
  throw invalid("only numbers and sets of strings can be added");
}

/** DynamoDB keeps no empty set. */
function withoutMembers(set: AttributeValue | undefined, gone: AttributeValue | undefined): AttributeValue | undefined {
  const left = set?.SS?.filter((member) => !gone?.SS?.includes(member)) ?? [];
  return left.length === 0 ? undefined : { SS: left };
}
