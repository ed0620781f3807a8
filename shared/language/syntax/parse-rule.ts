import { encodeJson } from "../../core/records/json-value.ts";
import type { Cursor } from "./cursor.ts";
import type { Lexeme } from "./lexeme.ts";
import { atJsonConstant, parseJsonConstant } from "./parse-json.ts";
import {
  hintAfterConditions,
  parseArgument,
  parseArguments,
  parseCondition,
  parseDuration,
  parseExpression,
  parseReference,
  parseResult,
  parseSingleCondition,
} from "./parse-term.ts";
import type { Place } from "./sources.ts";
import type { ActionSyntax, Argument, ConclusionSyntax, Name, Reference, RuleSyntax, Syntax } from "./syntax.ts";
import { ACTION_WORDS, STATEMENT_WORDS } from "./words.ts";

const HANDLE: string = 'the handle that a pattern names with "as"';

function parseConclusion(cursor: Cursor): ConclusionSyntax {
  if (cursor.at("not")) {
    cursor.fail("syntax", 'a rule cannot conclude "not"', 'conclude NAME = false, or use the action "unset"');
  }
  const target: Reference = parseReference(cursor, "a conclusion or an action");
  const value: Syntax | undefined = target.args === undefined && cursor.take("=") ? parseResult(cursor) : undefined;
  const at: Syntax | undefined = cursor.take("at") ? parseExpression(cursor) : undefined;
  let support: number | undefined;
  if (cursor.take("support")) {
    if (cursor.current.kind !== "number") cursor.expected("the number of objects that support this conclusion");
    support = cursor.next().number;
  }
  return { kind: "conclude", place: target.place, target, value, at, support };
}

/** An action's word may also name an attribute or a fact, as in `then set = 3`. */
function atAction(cursor: Cursor): boolean {
  if (!ACTION_WORDS.includes(cursor.current.word)) return false;
  const after: string = cursor.peek(1).word;
  return after !== "=" && after !== "(";
}

/** A field of an `emit`, which may also be a list, an object or a value `as json`. */
function parseField(cursor: Cursor): Argument {
  if (cursor.peek(1).word !== "=" || !atJsonConstant(cursor, 2)) {
    const argument = parseArgument(cursor);
    if (!cursor.take("as")) return argument;
    cursor.expect("json");
    return { ...argument, json: true };
  }
  const slot = cursor.anyName("a field's name");
  cursor.next();
  const { place } = cursor;
  const value = encodeJson(parseJsonConstant(cursor));
  return { slot, operator: "=", values: [{ kind: "value", place, depth: 0, value }], json: true };
}

function parseAction(cursor: Cursor): ActionSyntax {
  const place: Place = cursor.place;
  switch (cursor.next().word) {
    case "make":
      return { kind: "make", place, target: parseReference(cursor, "a fact to make") };
    case "emit":
      return { kind: "emit", place, target: parseReference(cursor, "a name to emit", parseField) };
    case "modify":
      return { kind: "modify", place, handle: cursor.variable(HANDLE), args: parseArguments(cursor) };
    case "remove":
      return { kind: "remove", place, handle: cursor.variable(HANDLE) };
    case "unset":
      return { kind: "unset", place, target: cursor.name("an attribute") };
    case "set": {
      const target: Name = cursor.name("an attribute");
      cursor.expect("=", "write set NAME = VALUE");
      return { kind: "set", place, target, value: parseResult(cursor) };
    }
    case "send": {
      const target: Reference = parseReference(cursor, "a fact to send");
      cursor.expect("to", "write send FACT(…) to SUBJECT");
      return { kind: "send", place, target, to: parseResult(cursor) };
    }
    default:
      return { kind: "halt", place };
  }
}

function parseCooldown(cursor: Cursor, rule: RuleSyntax): void {
  rule.cooldown = parseDuration(cursor, { zero: true });
  if (!cursor.take("per")) return;
  rule.per = [];
  do {
    if (cursor.current.kind === "name") {
      cursor.expected("a variable", `bind one in the conditions, as in ?x = ${cursor.current.text}, and write per ?x`);
    }
    rule.per.push(cursor.variable("a variable"));
  } while (cursor.take(","));
}

function parseHead(cursor: Cursor): RuleSyntax {
  const weighted: boolean = cursor.next().word === "neurule";
  const { kind }: Lexeme = cursor.current;
  if (cursor.at(":") || (cursor.at("if") && cursor.peek(1).word !== ":") || kind === "string") {
    cursor.expected("the rule's name", "write rule NAME: if … then …");
  }
  if (kind === "number") cursor.expected("the rule's name", "put a letter first, or use backticks");
  const { name, place }: Name = cursor.anyName("the rule's name");
  const rule: RuleSyntax = {
    name,
    place,
    description: undefined,
    priority: undefined,
    cooldown: undefined,
    per: undefined,
    every: undefined,
    once: false,
    bias: undefined,
    weights: [],
    conditions: [],
    results: [],
  };
  for (;;) {
    if (rule.priority === undefined && cursor.take("priority")) rule.priority = cursor.number("a number");
    else if (rule.cooldown === undefined && cursor.take("cooldown")) parseCooldown(cursor, rule);
    else if (rule.every === undefined && cursor.take("every")) rule.every = parseDuration(cursor, { zero: false });
    else if (!rule.once && cursor.take("once")) rule.once = true;
    else if (weighted && rule.bias === undefined && cursor.take("bias")) rule.bias = cursor.number("a number");
    else if (rule.description === undefined && cursor.current.kind === "string") rule.description = cursor.next().text;
    else break;
  }
  if (weighted && rule.bias === undefined) cursor.expected('"bias"', "write neurule NAME bias NUMBER: …");
  if (!cursor.take(":")) {
    const { word }: Lexeme = cursor.current;
    const hint: string | undefined = word === "salience" ? 'write "priority"' : undefined;
    cursor.expected('":"', hint ?? cursor.problems.suggest(word, ["priority", "cooldown", "every", "once"]));
  }
  return rule;
}

function parseWeighted(cursor: Cursor, rule: RuleSyntax): void {
  do {
    rule.conditions.push(parseSingleCondition(cursor));
    cursor.expect("weight", "each condition of a neurule has a weight; put a compound one in parentheses");
    rule.weights.push(cursor.number("a number"));
  } while (cursor.take("and"));
}

export function hintAfterResults(cursor: Cursor): string | undefined {
  const { word }: Lexeme = cursor.current;
  if (word === "or") return "a rule draws all of its conclusions; for a choice, write two rules";
  if (word === "if") return 'conditions come before "then", and each rule starts with: rule NAME:';
  if (["!=", "<", "<=", ">", ">=", "in"].includes(word)) return 'a conclusion gives a value, with "="';
  if (word === ",") return 'join conclusions or actions with "and"';
  const before: string = cursor.peek(-1).word;
  if (before === "assert" || before === "retract") return `write "${before === "assert" ? "make" : "remove"}"`;
  const afterOneWord: boolean = cursor.peek(-2).word === "then" || cursor.peek(-2).word === "and";
  return (
    cursor.problems.suggest(word, STATEMENT_WORDS) ??
    (afterOneWord ? cursor.problems.suggest(before, ACTION_WORDS) : undefined)
  );
}

/** What follows `then`. */
export function parseResults(cursor: Cursor): RuleSyntax["results"] {
  const results: RuleSyntax["results"] = [];
  do results.push(atAction(cursor) ? parseAction(cursor) : parseConclusion(cursor));
  while (cursor.take("and"));
  return results;
}

/** A `rule` or a `neurule`, from its keyword on. */
export function parseRule(cursor: Cursor): RuleSyntax {
  const rule: RuleSyntax = parseHead(cursor);
  if (cursor.take("if")) {
    if (rule.bias === undefined) rule.conditions.push(parseCondition(cursor));
    else parseWeighted(cursor, rule);
    if (!cursor.take("then")) cursor.expected('"then"', hintAfterConditions(cursor));
  } else if (!cursor.take("then")) cursor.expected('"if" or "then"', cursor.at("when") ? 'write "if"' : undefined);
  rule.results = parseResults(cursor);
  if (!cursor.atStatementWord()) cursor.expected('"and" or the next statement', hintAfterResults(cursor));
  return rule;
}
