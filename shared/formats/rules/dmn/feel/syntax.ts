/** Parses FEEL with lezer-feel, and gives the tree in a form that is easier to read than its own. */
import { loadLezerFeel } from "../../../../core/libraries/readers.cjs";
import type { Value } from "../../../../core/value.ts";
import { quote } from "../../../input-error.ts";
import { plainName } from "../xml/elements.ts";

export type Comparator = "=" | "!=" | "<" | "<=" | ">" | ">=";
export type Operator = "+" | "-" | "*" | "/" | "**";
export type Bound = { operator: Comparator; limit: Expression };

type Form =
  | { kind: "constant"; value: Value | null }
  | { kind: "name"; name: string }
  | { kind: "temporal"; text: string }
  | { kind: "negate"; operand: Expression }
  | { kind: "arithmetic"; operator: Operator; left: Expression; right: Expression }
  | { kind: "compare"; operator: Comparator; left: Expression; right: Expression }
  | { kind: "and" | "or"; operands: Expression[] }
  | { kind: "in"; value: Expression; tests: Expression[] }
  | { kind: "range"; bounds: Bound[] }
  | { kind: "if"; test: Expression; yes: Expression; no: Expression }
  | { kind: "path"; of: Expression; name: string }
  | { kind: "call"; callee: Expression; args: { name?: string; value: Expression }[] }
  | { kind: "list"; items: Expression[] }
  | { kind: "context"; entries: { name: string; value: Expression }[] }
  | { kind: "function"; parameters: string[]; body: Expression }
  | { kind: "unsupported"; construct: string };

export type Expression = Form & { line: number };

/** With no tests, it is `-`. */
export type UnaryTests = { negated: boolean; tests: Expression[] };

/** `masked` is `text` after `mask`, and `line` is where it starts in the file. */
export type FeelSource = { text: string; masked: string; line: number };

export class FeelError extends Error {
  readonly line: number;

  constructor(line: number, message: string) {
    super(message);
    this.line = line;
  }
}

type Parser = ReturnType<typeof loadLezerFeel>["parser"];
type Node = ReturnType<Parser["parse"]>["topNode"];
type Chain = [Expression, ...(Expression | "and" | "or")[]];

const MAX_DEPTH: number = 200;
/** The parser takes quadratic time in the words of a name and in the entries of a context. */
const MAX_WORDS: number = 64;
const MAX_ENTRIES: number = 256;
const ESCAPES: Readonly<Record<string, string>> = { n: "\n", r: "\r", t: "\t", '"': '"', "'": "'", "\\": "\\" };
const CONSTRUCTS: Readonly<Record<string, string>> = {
  ForExpression: 'a "for" loop',
  FilterExpression: "a filter or an index in square brackets",
  InstanceOfExpression: '"instance of"',
};

const parsers: Map<string, Parser> = new Map();

/** Any other backslash stays, as regular expressions need. */
function readString(written: string): string {
  return written
    .slice(1, -1)
    .replace(/\\(?:u([\da-fA-F]{4})|U(0[\da-fA-F]{5}|10[\da-fA-F]{4})|(.))/gs, (all, short, long, letter) =>
      letter === undefined ? String.fromCodePoint(Number.parseInt(short ?? long, 16)) : (ESCAPES[letter] ?? all),
    );
}

/** Without brackets and other punctuation. */
function childrenOf(node: Node): Node[] {
  const children: Node[] = [];
  for (let child = node.firstChild; child !== null; child = child.nextSibling)
    if (/^\w|^\?/.test(child.name)) children.push(child);
  return children;
}

class Reader {
  readonly #source: FeelSource;
  readonly #breaks: number[];
  #depth: number = 0;

  constructor(source: FeelSource) {
    this.#source = source;
    this.#breaks = [...source.text.matchAll(/\n/g)].map(({ index }) => index);
  }

  parse(top: "Expression" | "UnaryTests"): Node[] {
    const parser = parsers.get(top) ?? loadLezerFeel().parser.configure({ top, strict: true });
    parsers.set(top, parser);
    const { text, masked } = this.#source;
    this.#checkSize();
    try {
      return childrenOf(parser.parse(masked).topNode);
    } catch (error) {
      if (error instanceof RangeError) throw this.#tooDeep(0);
      if (!(error instanceof SyntaxError)) throw error;
      const offset = Number(/\d+/.exec(error.message)?.[0] ?? 0);
      const rest = text.slice(offset).trim();
      const problem = rest === "" ? "it ends too soon" : `it cannot be read from ${quote(rest)}`;
      throw new FeelError(this.#lineAt(offset), `${quote(text.trim())} is not valid FEEL: ${problem}`);
    }
  }

  expression(node: Node | undefined): Expression {
    const alternatives: Expression[][] = [[]];
    for (const item of this.#chain(node as Node)) {
      if (item === "or") alternatives.push([]);
      else if (item !== "and") alternatives.at(-1)?.push(item);
    }
    const join = (kind: "and" | "or", operands: Expression[]): Expression => {
      const first = operands[0] as Expression;
      return operands.length === 1 ? first : { kind, operands, line: first.line };
    };
    return join(
      "or",
      alternatives.map((operands) => join("and", operands)),
    );
  }

  tests(node: Node | undefined): Expression[] {
    return childrenOf(node as Node).map((test) => this.expression(test));
  }

  /**
   * The operands of `and` and `or`, in a row. The parser takes all that follows `in` for the test, so that
   * `a in [1, 2] and b` would mean `a in ([1, 2] and b)`. Here the test ends at the first `and` or `or`.
   */
  #chain(node: Node): Chain {
    if (++this.#depth > MAX_DEPTH) throw this.#tooDeep(node.from);
    const chain = this.#links(node, childrenOf(node));
    this.#depth--;
    return chain;
  }

  #links(node: Node, children: Node[]): Chain {
    const [first, second, third] = children as [Node, Node | undefined, Node | undefined];
    const line = this.#lineAt(node.from);
    if (node.name === "Conjunction" || node.name === "Disjunction")
      return [...this.#chain(first), node.name === "Conjunction" ? "and" : "or", ...this.#chain(third as Node)];
    if (node.name === "PositiveUnaryTest") return this.#chain(first);
    if (node.name === "SimplePositiveUnaryTest" && second) {
      const [limit, ...rest] = this.#chain(second);
      return [{ kind: "range", bounds: [{ operator: this.#textOf(first) as Comparator, limit }], line }, ...rest];
    }
    if (second?.name === "in" && third?.name === "PositiveUnaryTest") {
      const [test, ...rest] = this.#chain(third);
      return [{ kind: "in", value: this.expression(first), tests: [test], line }, ...rest];
    }
    return [{ ...this.#form(node, children), line }];
  }

  #form(node: Node, children: Node[]): Form {
    const at = (index: number): Expression => this.expression(children.at(index));
    const textAt = (index: number): string => this.#textOf(children[index] as Node);
    switch (node.name) {
      case "null":
        return { kind: "constant", value: null };
      case "BooleanLiteral":
        return { kind: "constant", value: this.#textOf(node) === "true" };
      case "NumericLiteral": {
        const value = Number(this.#source.masked.slice(node.from, node.to).replace(/\s/g, "")) + 0;
        if (Number.isFinite(value)) return { kind: "constant", value };
        return { kind: "unsupported", construct: `the number ${quote(this.#textOf(node))}` };
      }
      case "StringLiteral":
        return { kind: "constant", value: readString(this.#textOf(node)) };
      case "AtLiteral":
        return { kind: "temporal", text: readString(textAt(0)) };
      case "?":
      case "VariableName":
      case "SpecialFunctionName":
      case "DateTimeConstructor":
        return { kind: "name", name: this.#nameOf(node) };
      case "ParenthesizedExpression":
      case "SimplePositiveUnaryTest":
        return at(0);
      case "ArithmeticExpression":
        if (children.length === 2) return { kind: "negate", operand: at(1) };
        return { kind: "arithmetic", operator: textAt(1) as Operator, left: at(0), right: at(2) };
      case "Comparison": {
        const word = textAt(1);
        if (word === "in") return { kind: "in", value: at(0), tests: this.tests(children[2]) };
        if (word !== "between") return { kind: "compare", operator: word as Comparator, left: at(0), right: at(2) };
        const bounds: Bound[] = [
          { operator: ">=", limit: at(2) },
          { operator: "<=", limit: at(4) },
        ];
        return { kind: "in", value: at(0), tests: [{ kind: "range", bounds, line: this.#lineAt(node.from) }] };
      }
      case "Interval": {
        const text = this.#textOf(node);
        const low: Bound = { operator: text.startsWith("[") ? ">=" : ">", limit: at(0) };
        return { kind: "range", bounds: [low, { operator: text.endsWith("]") ? "<=" : "<", limit: at(1) }] };
      }
      case "IfExpression":
        return { kind: "if", test: at(1), yes: at(3), no: at(5) };
      case "PathExpression":
        return { kind: "path", of: at(0), name: this.#nameOf(children[1] as Node) };
      case "DateTimeLiteral":
      case "FunctionInvocation": {
        const [, list] = children;
        if (list === undefined) return at(0);
        const args = childrenOf(list).map((each) =>
          each.name === "NamedParameter" ? this.#entry(each) : { value: this.expression(each) },
        );
        return { kind: "call", callee: at(0), args };
      }
      case "List":
        return { kind: "list", items: children.map((item) => this.expression(item)) };
      case "Context":
        return { kind: "context", entries: children.map((entry) => this.#entry(entry)) };
      case "FunctionDefinition": {
        if (node.getChild("external")) return { kind: "unsupported", construct: "an external function" };
        const formal = node.getChild("FormalParameters")?.getChildren("FormalParameter") ?? [];
        if (formal.some((each) => each.getChild("Type")))
          return { kind: "unsupported", construct: 'a parameter with a type in "function(…)"' };
        const body = this.expression(childrenOf(children.at(-1) as Node)[0]);
        return { kind: "function", parameters: formal.map((each) => this.#nameOf(each)), body };
      }
      case "QuantifiedExpression":
        return { kind: "unsupported", construct: `"${textAt(0)} … satisfies"` };
      default:
        return { kind: "unsupported", construct: CONSTRUCTS[node.name] ?? quote(this.#textOf(node)) };
    }
  }

  #entry(node: Node): { name: string; value: Expression } {
    const [key, value] = childrenOf(node) as [Node, Node];
    const written = this.#textOf(key);
    return { name: written.startsWith('"') ? readString(written) : this.#nameOf(key), value: this.expression(value) };
  }

  #textOf({ from, to }: Node): string {
    return this.#source.text.slice(from, to);
  }

  /** Camunda writes a name in backticks if it has spaces. */
  #nameOf(node: Node): string {
    return plainName(this.#textOf(node).replace(/^`(.*)`$/s, "$1"));
  }

  #lineAt(offset: number): number {
    let [low, high] = [0, this.#breaks.length];
    while (low < high) {
      const middle = (low + high) >> 1;
      if ((this.#breaks[middle] as number) < offset) low = middle + 1;
      else high = middle;
    }
    return this.#source.line + low;
  }

  #checkSize(): void {
    let [words, entries] = [0, 0];
    for (const { 0: token, index } of this.#source.masked.matchAll(/[\w?\P{ASCII}]+|\S/gu)) {
      words = /^(?:and|or|if|then|else|[^\w?\P{ASCII}])$/u.test(token) ? 0 : words + 1;
      if (words > MAX_WORDS) throw new FeelError(this.#lineAt(index), `a name has more than ${MAX_WORDS} words`);
      if (token === ":" && ++entries > MAX_ENTRIES)
        throw new FeelError(this.#lineAt(index), `the expression has more than ${MAX_ENTRIES} named entries`);
    }
  }

  #tooDeep(offset: number): FeelError {
    return new FeelError(this.#lineAt(offset), `the expression is nested more than ${MAX_DEPTH} deep`);
  }
}

/** Empty text is null. Throws FeelError. */
export function parseExpression(source: FeelSource): Expression {
  if (source.masked.trim() === "") return { kind: "constant", value: null, line: source.line };
  const reader = new Reader(source);
  return reader.expression(reader.parse("Expression")[0]);
}

/** Throws FeelError. */
export function parseUnaryTests(source: FeelSource): UnaryTests {
  if (/^-?$/.test(source.masked.trim())) return { negated: false, tests: [] };
  const reader = new Reader(source);
  const nodes = reader.parse("UnaryTests");
  return { negated: nodes[0]?.name === "not", tests: reader.tests(nodes.at(-1)) };
}
