/** Parses JSON and keeps the place of each value. Comments and trailing commas are allowed. */

import { setField } from "../../../core/json.ts";
import { quote } from "../../../core/phrases.ts";
import { printPath } from "../../../core/records/path.ts";
import type { Fault, Listing, Origin } from "../listing.ts";

/** An array has `items`, and an object has `members`. */
export type JsonNode = {
  value: unknown;
  items?: JsonNode[];
  members?: Map<string, JsonNode>;
  listing: Listing;
  origin: Origin;
  parent: JsonNode | undefined;
  key: string | number | undefined;
};

const MAX_DEPTH: number = 200;
const SCALAR: RegExp = /(?:true|false|null|-?(?:0|[1-9]\d*)(?:\.\d+)?(?:[eE][+-]?\d+)?)(?![\w.])/y;
const WORD: RegExp = /[\w$.'“”‘’-]{1,30}|./suy;

/** A fault at the node, whose message ends with its path, such as `$.rules[2].event`. */
export function faultAt(node: JsonNode, code: string, message: string, hint?: string): Fault & { code: string } {
  const steps: (string | number)[] = [];
  for (let at: JsonNode | undefined = node; at !== undefined; at = at.parent)
    if (at.key !== undefined) steps.unshift(typeof at.key === "string" ? at.key.slice(0, 60) : at.key);
  const path = printPath(steps).replace(/^(?=[^[])/, ".");
  return { ...node.origin, code, message: steps.length === 0 ? message : `${message}, at $${path}`, hint };
}

export function refuse(node: JsonNode, code: string, message: string, hint?: string): undefined {
  node.listing.report(faultAt(node, code, message, hint));
}

export function warn(node: JsonNode, code: string, message: string, hint?: string): void {
  node.listing.warn(faultAt(node, code, message, hint));
}

/** The values of a file: one, or several as in JSON Lines. */
export function parseJsonNodes(text: string, listing: Listing): JsonNode[] {
  const parser = new JsonNodeParser(text, listing, undefined);
  const nodes: JsonNode[] = [];
  do nodes.push(parser.value(undefined, undefined, 0));
  while (parser.hasMore());
  return nodes;
}

/** The JSON inside a string, such as `rule.toJSON()` gives. All its parts have the string's place. */
export function opened(node: JsonNode): JsonNode {
  if (typeof node.value !== "string" || !/^\s*[[{]/.test(node.value)) return node;
  const parser = new JsonNodeParser(node.value, node.listing, node.origin);
  const inner = parser.value(node.parent, node.key, 0);
  if (parser.hasMore()) parser.expected("the end of the JSON");
  return inner;
}

class JsonNodeParser {
  readonly #text: string;
  readonly #listing: Listing;
  readonly #within: Origin | undefined;
  #at: number = 0;
  #line: number = 1;
  #lineStart: number = 0;

  constructor(text: string, listing: Listing, within: Origin | undefined) {
    this.#text = text;
    this.#listing = listing;
    this.#within = within;
  }

  hasMore(): boolean {
    this.#take(",");
    return this.#peek() !== "";
  }

  value(parent: JsonNode | undefined, key: JsonNode["key"], depth: number): JsonNode {
    const [first, start] = [this.#peek(), this.#at];
    const node: JsonNode = { value: undefined, listing: this.#listing, origin: this.#here(), parent, key };
    if (depth > MAX_DEPTH) this.#fail(`the JSON is nested more than ${MAX_DEPTH} deep`, undefined, "limit-exceeded");
    if (this.#take("{")) this.#members(node, depth);
    else if (this.#take("[")) this.#items(node, depth);
    else {
      node.value = first === '"' ? this.#string() : this.#scalar();
      if (this.#within === undefined) node.origin.length = this.#at - start;
    }
    return node;
  }

  expected(what: string): never {
    if (this.#peek() === "") this.#fail(`expected ${what}, but the JSON ends`, "was it cut short?");
    WORD.lastIndex = this.#at;
    const found = WORD.exec(this.#text)?.[0] ?? "";
    const hint = "this must be JSON: names and text go in straight double quotes, and a function cannot be translated";
    this.#fail(`expected ${what}, found ${quote(found)}`, /^[a-z$_'“”‘’(]/i.test(found) ? hint : undefined);
  }

  #items(node: JsonNode, depth: number): void {
    const items: JsonNode[] = [];
    this.#list("]", () => items.push(this.value(node, items.length, depth + 1)));
    node.items = items;
    node.value = items.map(({ value }) => value);
  }

  #members(node: JsonNode, depth: number): void {
    const members = new Map<string, JsonNode>();
    const fields: Record<string, unknown> = {};
    this.#list("}", () => {
      if (this.#peek() !== '"') this.expected("a name in double quotes");
      const name = this.#string();
      if (!this.#take(":")) this.expected('":"');
      const member = this.value(node, name, depth + 1);
      if (members.has(name)) warn(member, "duplicate-key", `${quote(name)} is given twice, and only the last counts`);
      members.set(name, member);
      setField(fields, name, member.value);
    });
    node.members = members;
    node.value = fields;
  }

  #list(closer: string, readOne: () => unknown): void {
    while (!this.#take(closer)) {
      readOne();
      if (!this.#take(",") && this.#peek() !== closer) this.expected(`"," or "${closer}"`);
    }
  }

  #string(): string {
    const text = this.#text;
    let end = this.#at + 1;
    while (end < text.length && text[end] !== '"' && text[end] !== "\n") end += text[end] === "\\" ? 2 : 1;
    if (text[end] !== '"') this.#fail("this string is not closed on its line");
    try {
      const string: string = JSON.parse(text.slice(this.#at, end + 1));
      this.#at = end + 1;
      return string.normalize();
    } catch {
      return this.#fail("this string has a control character or an unknown escape", "write a backslash as \\\\");
    }
  }

  #scalar(): unknown {
    SCALAR.lastIndex = this.#at;
    const spelling = SCALAR.exec(this.#text)?.[0] ?? this.expected("a value");
    const value: unknown = JSON.parse(spelling);
    if (typeof value === "number" && !Number.isFinite(value)) this.#fail(`${quote(spelling)} is too large a number`);
    this.#at += spelling.length;
    return value;
  }

  #take(mark: string): boolean {
    if (this.#peek() !== mark) return false;
    this.#at++;
    return true;
  }

  /** The next character that is not space or in a comment. */
  #peek(): string {
    const text = this.#text;
    for (let commentEnd = 0; this.#at < text.length; this.#at++) {
      const character = text.charAt(this.#at);
      if (character === "\n") [this.#line, this.#lineStart] = [this.#line + 1, this.#at + 1];
      else if (this.#at < commentEnd || character === " " || character.trim() === "") continue;
      else if (text.startsWith("/*", this.#at)) {
        commentEnd = text.indexOf("*/", this.#at + 2) + 2;
        if (commentEnd < 2) this.#fail("this comment is never closed");
      } else if (text.startsWith("//", this.#at) || text.startsWith("```", this.#at))
        commentEnd = text.indexOf("\n", this.#at) + 1 || text.length;
      else return character;
    }
    return "";
  }

  #here(): Origin {
    return this.#within ?? { line: this.#line, column: this.#at - this.#lineStart + 1, length: 1 };
  }

  #fail(message: string, hint?: string, code: string = "syntax"): never {
    return this.#listing.stop({ ...this.#here(), code, message, hint });
  }
}
