/** RSES rule files: an optional header, then lines such as `(a=1)&(b=MISSING)=>(d={x[2],y[1]}) 3`. */

import { convert, type Value } from "../../core/value.ts";
import { printName, printValue } from "../../language/print/term.ts";
import { quote } from "../input-error.ts";
import { RSES_MISSING, unquote } from "../tables/rses-syntax.ts";
import type { Listing } from "./listing.ts";
import { type Literal, LiteralTypes, literalOf } from "./literals.ts";
import { checkCount, type Declared, type Header, readHeader, splitSections } from "./rses-header.ts";

type Decision = Literal & { support: string | undefined };
type RsesRule = { line: number; premises: Literal[]; decisions: Decision[] };

const EXAMPLE: string = "a rule reads (a=1)&(b=2)=>(d=yes[3]) 3";

/** A fault in one rule. `at` is the index in its line. */
class RuleFault extends Error {
  readonly at: number;
  readonly length: number;
  readonly hint: string;

  constructor(message: string, at: number, length: number, hint: string = EXAMPLE) {
    super(message);
    this.at = at;
    this.length = length;
    this.hint = hint;
  }
}

/** `declare` writes the header's attributes as inputs, which only one file of a base can do. */
export function listRsesRules(text: string, listing: Listing, declare: boolean): void {
  const { sections, ruleLines } = splitSections(text, listing);
  const header: Header = readHeader(sections, listing);
  const rules: RsesRule[] = [];
  for (const { line, text: rule, indent } of ruleLines) {
    try {
      rules.push({ line, ...readRule(rule, header) });
    } catch (error: unknown) {
      if (!(error instanceof RuleFault)) throw error;
      listing.report({
        line,
        column: indent + error.at + 1,
        length: error.length,
        message: error.message,
        hint: error.hint,
      });
    }
  }
  if (listing.failed) return;
  if (sections.RULES) checkCount("RULES", sections.RULES, listing);
  else if (rules.length === 0) listing.report({ line: 1, message: "there are no rules", hint: EXAMPLE });

  const concluded: Set<string | undefined> = new Set(
    rules.map(({ decisions }: RsesRule): string | undefined => decisions[0]?.attribute),
  );
  for (const { line, name, type } of header.attributes.values()) {
    if (declare && !concluded.has(name)) listing.write(line, `input ${printName(name)}: ${type}`);
    else listing.comment(line, `${name}: ${type}`);
  }
  writeRules(rules, header, listing);
}

const MAX_NAME_LENGTH: number = 256;
const DESCRIPTOR: RegExp = /\s*\(((?:"[^"]*"|\([^()"]*\)|[^()"]){0,4096})\)\s*/y;
const DECISION: RegExp = /\s*("[^"]*"|[^\s"[\]{},=][^"[\]{},=]*)(?:\[(\d{1,15}(?:\.\d{1,20})?)\]\s*)?(?:,(?!$)|$)/y;

function readRule(text: string, header: Header): Omit<RsesRule, "line"> {
  let at: number = 0;

  function expected(what: string): RuleFault {
    const rest: string = text.slice(at);
    return new RuleFault(
      `expected ${what}${rest === "" ? "" : `, not ${quote(rest.slice(0, 24))}`}`,
      at,
      Math.min(rest.length, 24),
    );
  }

  function descriptor<Result>(read: (attribute: string, value: string) => Result | string): Result {
    DESCRIPTOR.lastIndex = at;
    const inside: string | undefined = DESCRIPTOR.exec(text)?.[1];
    if (inside === undefined) throw expected("an attribute and its value in brackets");
    const start: number = at;
    at = DESCRIPTOR.lastIndex;
    const pair: [string, string] | string = splitDescriptor(inside, header);
    const result: Result | string = typeof pair === "string" ? pair : read(...pair);
    if (typeof result === "string") throw new RuleFault(result, start, at - start);
    return result;
  }

  const premises: Literal[] = [];
  while (!text.startsWith("=>", at)) {
    if (premises.length > 0) {
      if (text[at] !== "&") throw expected('"&" or "=>"');
      at++;
    }
    premises.push(
      descriptor((attribute: string, value: string): Literal | string => readPremise(attribute, value, header)),
    );
  }
  at += "=>".length;
  const decisions: Decision[] = descriptor((attribute: string, value: string): Decision[] | string =>
    readDecisions(attribute, value, header),
  );
  const total: string = text.slice(at);
  if (!/^(?:\d{1,15}(?:\.\d{1,20})?)?$/.test(total)) throw expected("the rule's support");
  if (decisions.length === 1 && total !== "") (decisions[0] as Decision).support ??= total;
  return { premises, decisions };
}

/** The attribute and its value, or what is wrong. A declared name may itself hold "=". */
function splitDescriptor(inside: string, { attributes }: Header): [string, string] | string {
  const first: number = inside.indexOf("=", inside.startsWith('"') ? inside.indexOf('"', 1) : 0);
  if (first < 0) return `${quote(inside)} has no "=" between an attribute and its value`;
  for (let at = first; at >= 0 && at <= first + MAX_NAME_LENGTH; at = inside.indexOf("=", at + 1)) {
    const name: string = unquote(inside.slice(0, at).trim());
    const value: string = inside.slice(at + 1).trim();
    if (attributes.size > 0 && !attributes.has(name)) continue;
    if (name === "" || /[<>!]$/.test(name)) return `${quote(inside)} is not an attribute, "=" and a value`;
    return value === "" ? `${quote(name)} has no value` : [name, value];
  }
  return `${quote(inside.slice(0, first))} is not among the ATTRIBUTES`;
}

function isMissing({ text, quoted }: Literal): boolean {
  return !quoted && RSES_MISSING.has(text);
}

function readPremise(attribute: string, written: string, header: Header): Literal | string {
  const literal: Literal = literalOf(attribute, written);
  if (isMissing(literal)) return literal;
  if (!literal.quoted && /[=&|"]/.test(written))
    return `${quote(written)} is not one value; if it is, put it in double quotes`;
  return typeFault(literal, header) ?? literal;
}

function typeFault({ attribute, text }: Literal, { attributes }: Header): string | undefined {
  if (attributes.get(attribute)?.type !== "number" || convert(text, "number") !== undefined) return undefined;
  return `${quote(attribute)} is numeric, and ${quote(text)} is not a number`;
}

function readDecisions(attribute: string, written: string, header: Header): Decision[] | string {
  const several: boolean = written.startsWith("{") && written.endsWith("}");
  const list: string = several ? written.slice(1, -1) : written;
  const decisions: Decision[] = [];
  DECISION.lastIndex = 0;
  do {
    const [, value, support]: RegExpExecArray | [] = DECISION.exec(list) ?? [];
    if (value === undefined || (!several && decisions.length > 0)) {
      return `expected a decision such as yes[3] or {yes[3],no[1]}, not ${quote(written)}`;
    }
    const literal: Literal = literalOf(attribute, value.trim());
    const { decision, decisionValues }: Header = header;
    if (isMissing(literal)) return "a decision cannot be missing";
    if (attribute === decision && decisionValues.size > 0 && !decisionValues.has(literal.text)) {
      return `${quote(literal.text)} is not among the DECISION_VALUES`;
    }
    const fault: string | undefined = typeFault(literal, header);
    if (fault) return fault;
    decisions.push({ ...literal, support });
  } while (DECISION.lastIndex < list.length);
  return decisions;
}

function writeRules(rules: readonly RsesRule[], { attributes }: Header, listing: Listing): void {
  const types: LiteralTypes = new LiteralTypes();
  for (const { premises, decisions } of attributes.size === 0 ? rules : []) {
    for (const literal of [...premises, ...decisions]) if (!isMissing(literal)) types.note(literal);
  }

  function print(literal: Literal): string {
    const name: string = printName(literal.attribute);
    if (isMissing(literal)) return `not known(${name})`;
    const declared: Declared | undefined = attributes.get(literal.attribute);
    const value: Value = declared ? (convert(literal.text, declared.type) as Value) : types.valueOf(literal);
    return `${name} = ${printValue(value)}`;
  }

  for (const [index, { line, premises, decisions }] of rules.entries()) {
    listing.writeRule({
      line,
      name: `${listing.options.prefix}r${index + 1}`,
      conditions: premises.map(print),
      conclusions: decisions.map((decision: Decision): string =>
        decision.support === undefined ? print(decision) : `${print(decision)} support ${decision.support}`,
      ),
    });
  }
}
