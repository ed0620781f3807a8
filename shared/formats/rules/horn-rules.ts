/** Rules as papers print them: `r1: (a,1) ∧ (b,1) → (c,1)`. A rule may run over lines, and a line may hold several. */
import { printName, printValue } from "../../language/print/term.ts";
import { quote } from "../input-error.ts";
import type { Fault, Listing } from "./listing.ts";
import { type Literal, LiteralTypes, literalOf } from "./literals.ts";

type Clause = { line: number; label: string | undefined; premises: Literal[]; conclusions: Literal[] };
type Token = {
  kind: "label" | "literal" | "and" | "arrow" | "end" | "other";
  text: string;
  line: number;
  column: number;
};

const WORD: string = /[\p{L}\p{N}_](?:[\p{L}\p{M}\p{N}_]|[-.](?=[\p{L}\p{N}_])){0,255}/u.source;
const TOKEN: RegExp = new RegExp(
  [
    /(?<comment>(?:[#%]|\/\/|```).*)/.source,
    /(?<and>[∧⋀^]|&&?|\/\\|(?:and|AND)(?=[\s(]))/.source,
    /(?<arrow>[→⇒⟶⟹]|--?>|==?>)/.source,
    `(?<label>${WORD}\\s*:)`,
    // A word directly before a parenthesis is a predicate, which this format does not support.
    `(?<other>${WORD}\\([^()]*\\)?)`,
    `(?<literal>\\((?:"[^"]*"|[^()"]){0,2048}\\)|${WORD})`,
    /(?<end>[.;,])/.source,
    /\S+/.source,
  ].join("|"),
  "gsu",
);
const PART: string = /\s*("[^"]*"\s*|'[^']*'\s*|[^\s,="'<>!≠≤≥][^,="<>]*)/.source;
const PAIR: RegExp = new RegExp(`^\\(${PART}[,=]${PART}\\)$`);
const KINDS: readonly Token["kind"][] = ["label", "literal", "and", "arrow", "end"];
const EXAMPLE: string = "a rule reads r1: (a,1) & (b,1) -> (c,1)";

export function listHornRules(text: string, listing: Listing): void {
  const clauses: Clause[] = new ClauseReader(tokenize(text, listing), listing).readAll();
  const types: LiteralTypes = new LiteralTypes();
  for (const { premises, conclusions } of clauses) for (const each of [...premises, ...conclusions]) types.note(each);
  const print = (literal: Literal): string => `${printName(literal.attribute)} = ${printValue(types.valueOf(literal))}`;

  const labels: Set<string | undefined> = new Set(clauses.map(({ label }: Clause): string | undefined => label));
  for (const [index, { line, label, premises, conclusions }] of clauses.entries()) {
    let name: string = label ?? `r${index + 1}`;
    while (label === undefined && labels.has(name)) name += "_";
    listing.writeRule({
      line,
      name: listing.options.prefix + name,
      conditions: premises.map(print),
      conclusions: conclusions.map(print),
    });
  }
  if (clauses.length === 0 && !listing.failed)
    listing.report({ line: 1, message: "there are no rules", hint: EXAMPLE });
}

function* tokenize(text: string, listing: Listing): Generator<Token, undefined> {
  for (const [index, content] of text.split("\n").entries()) {
    for (const { 0: spelling, groups = {}, index: at } of content.matchAll(TOKEN)) {
      if (groups.comment !== undefined) listing.comment(index + 1, spelling.replace(/^[#%/`]+/, ""));
      else {
        const kind: Token["kind"] = KINDS.find((each: string): boolean => groups[each] !== undefined) ?? "other";
        yield { kind, text: spelling, line: index + 1, column: at + 1 };
      }
    }
  }
}

class ClauseReader {
  readonly #tokens: Iterator<Token, undefined>;
  readonly #listing: Listing;
  #current: Token | undefined;
  /** The last token taken for the clause being read. */
  #previous: Token | undefined;

  constructor(tokens: Iterator<Token, undefined>, listing: Listing) {
    this.#tokens = tokens;
    this.#listing = listing;
    this.#current = tokens.next().value;
  }

  readAll(): Clause[] {
    const clauses: Clause[] = [];
    while (this.#current) {
      const clause: Clause | undefined = this.#readClause(this.#current.line);
      if (clause) clauses.push(clause);
    }
    return clauses;
  }

  #readClause(line: number): Clause | undefined {
    this.#previous = undefined;
    const label: string | undefined = this.#take("label")?.text.slice(0, -1).trim();
    const premises: Literal[] | undefined = this.#current?.kind === "arrow" ? [] : this.#readLiterals();
    if (!premises) return undefined;
    if (!this.#take("arrow")) return this.#expected('"&" or "->"');
    const conclusions: Literal[] | undefined = this.#readLiterals();
    if (!conclusions) return undefined;
    this.#take("end");
    // A second rule on the same line needs a label. Without one, the text could be the rest of this rule.
    if (this.#isOnSameLine() && this.#current?.kind !== "label") return this.#expected('"&" or the next rule');
    return { line, label, premises, conclusions };
  }

  #readLiterals(): Literal[] | undefined {
    const literals: Literal[] = [];
    do {
      const literal: Literal | undefined =
        this.#current?.kind === "literal" ? readLiteral(this.#current.text) : undefined;
      if (!literal) return this.#expected("an attribute and its value, such as (a,1)");
      this.#take("literal");
      literals.push(literal);
    } while (this.#take("and"));
    return literals;
  }

  #take(kind: Token["kind"]): Token | undefined {
    if (this.#current?.kind !== kind) return undefined;
    this.#previous = this.#current;
    this.#current = this.#tokens.next().value;
    return this.#previous;
  }

  #isOnSameLine(): boolean {
    return this.#current !== undefined && this.#current.line === this.#previous?.line;
  }

  /**
   * Reports a syntax error, and skips to the next line. If a rule ends too early, the error is placed on its line and
   * not on the next.
   */
  #expected(what: string): undefined {
    const previous: Token | undefined = this.#previous;
    const found: Token = this.#current as Token;
    const fault: Fault =
      previous && !this.#isOnSameLine()
        ? { line: previous.line, column: previous.column + previous.text.length, message: `expected ${what}` }
        : {
            line: found.line,
            column: found.column,
            length: found.text.length,
            message: `expected ${what}, not ${quote(found.text)}`,
          };
    this.#listing.report({ ...fault, hint: EXAMPLE });
    while (this.#current?.line === fault.line) this.#current = this.#tokens.next().value;
    return undefined;
  }
}

/** A bare word is a proposition: an attribute that is true. */
function readLiteral(text: string): Literal | undefined {
  if (!text.startsWith("(")) return { attribute: text, text: "true", quoted: false };
  const [, name, value]: RegExpExecArray | [] = PAIR.exec(text) ?? [];
  if (name === undefined || value === undefined || name.endsWith("!")) return undefined;
  return literalOf(literalOf("", name.trim()).text, value.trim());
}
