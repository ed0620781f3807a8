/** Conditions and expressions. From loosest to tightest: until, or, and, for, not, comparisons, + -, * / %, unary -. */

import type { Arithmetic, Comparison } from "../program.ts";
import type { Cursor } from "./cursor.ts";
import type { Lexeme } from "./lexeme.ts";
import type { Place } from "./sources.ts";
import type { Argument, DurationSyntax, Name, Reference, Syntax } from "./syntax.ts";

const COMPARISONS: ReadonlySet<string> = new Set(["=", "!=", "<", "<=", ">", ">="]);

const OPERATORS: ReadonlySet<string> = new Set(["+", "-", "*", "/", "%"]);
/** The keywords that may follow a value, and so an attribute that is named `new` or `distinct`. */
const AFTER_A_VALUE: ReadonlySet<string> = new Set(
  "for within as at over support weight until else after from per every once priority cooldown".split(" "),
);

function tooDeep(cursor: Cursor, place: Place): never {
  const message: string = `this is nested more than ${cursor.nestingLimit} deep (limit "ruleNesting")`;
  cursor.fail(
    "limit-exceeded",
    message,
    "each operator in a chain counts; conclude a part in a rule of its own",
    place,
  );
}

/** The depth of a node at `place` whose deepest part has `depth`. */
function above(cursor: Cursor, place: Place, depth: number): number {
  if (depth >= cursor.nestingLimit) tooDeep(cursor, place);
  return depth + 1;
}

function deepest(parts: readonly Syntax[]): number {
  let depth: number = 0;
  for (const part of parts) depth = Math.max(depth, part.depth);
  return depth;
}

/**
 * Skips an opening token and reads what follows it. Nesting is counted on the way down, because a tree's depth is known
 * too late to prevent a stack overflow.
 */
export function inside<T>(cursor: Cursor, read: (cursor: Cursor) => T): T {
  if (++cursor.nesting > cursor.nestingLimit) tooDeep(cursor, cursor.place);
  cursor.next();
  const result: T = read(cursor);
  cursor.nesting--;
  return result;
}

function parseOptions(cursor: Cursor): Syntax[] {
  if (!cursor.at("[")) cursor.expected('"["', 'a list goes in square brackets, as in ["L", "M"]');
  const place: Place = cursor.place;
  const options: Syntax[] = inside(cursor, (): Syntax[] => cursor.list("]", parseExpression));
  if (options.length === 0) cursor.fail("syntax", "a list needs at least one value", undefined, place);
  return options;
}

/** The attribute after `in`. */
function parseList(cursor: Cursor): Reference {
  if (cursor.peek(1).word === "(") parseOptions(cursor);
  return parseReference(cursor, "an attribute");
}

export function parseArgument(cursor: Cursor): Argument {
  const { kind }: Lexeme = cursor.current;
  const after: string = cursor.peek(1).word;
  const negated: boolean = after === "not" && cursor.peek(2).word === "in";
  if ((kind === "name" || kind === "reserved") && (COMPARISONS.has(after) || after === "in" || negated)) {
    const slot: Argument["slot"] = cursor.anyName("a slot");
    cursor.moveTo(cursor.index + (negated ? 2 : 1));
    // An attribute may have several values, and `=` holds for any of them.
    if (after === "in" && cursor.current.kind === "name") return { slot, operator: "=", values: [parseList(cursor)] };
    if (negated || after === "in") return { slot, operator: negated ? "not in" : "in", values: parseOptions(cursor) };
    return { slot, operator: after as Comparison, values: [parseExpression(cursor)] };
  }
  const value: Syntax = parseExpression(cursor);
  if (cursor.at(":")) cursor.expected('"," or ")"', 'a slot takes its value after "="');
  if (COMPARISONS.has(cursor.current.word)) {
    cursor.expected('"," or ")"', "a test in a pattern starts with a slot's name; put other tests after the pattern");
  }
  return { slot: undefined, operator: "=", values: [value] };
}

export function parseArguments(cursor: Cursor): Argument[] {
  if (!cursor.at("(")) cursor.expected('"("');
  return inside(cursor, (): Argument[] => cursor.list(")", parseArgument));
}

/** Whether the current word is a keyword before a name, and not itself a name before a keyword. */
function precedesName(cursor: Cursor): boolean {
  const { kind, word } = cursor.peek(1);
  if (kind !== "name" || cursor.atContextualStatement(1)) return false;
  if (!AFTER_A_VALUE.has(word)) return true;
  const hasSlots = cursor.peek(3).word === ")" || (word !== "until" && COMPARISONS.has(cursor.peek(4).word));
  return cursor.peek(2).word === "(" && hasSlots;
}

/** `NAME`, `NAME(ARGUMENT, …)` or `NAME(EXPRESSION over PATTERN)`. */
export function parseReference(
  cursor: Cursor,
  what: string,
  parseOne: (cursor: Cursor) => Argument = parseArgument,
): Reference {
  const { name, place }: Name = cursor.name(what);
  const reference: Reference = {
    kind: "reference",
    place,
    depth: 0,
    name,
    args: undefined,
    over: undefined,
    within: undefined,
    handle: undefined,
    new: false,
    distinct: false,
  };
  if (!cursor.at("(")) return reference;
  let depth: number = 0;
  reference.args = inside(cursor, (): Argument[] =>
    cursor.list(")", (): Argument => {
      if (cursor.at("distinct") && (cursor.peek(1).kind === "variable" || precedesName(cursor))) {
        reference.distinct = true;
        cursor.next();
      }
      const argument: Argument = parseOne(cursor);
      if (reference.over === undefined && cursor.take("over")) reference.over = parsePrimary(cursor);
      depth = Math.max(depth, deepest(argument.values), reference.over?.depth ?? 0);
      return argument;
    }),
  );
  reference.depth = above(cursor, place, depth);
  return reference;
}

function parsePatternEnding(cursor: Cursor, reference: Reference): Reference {
  for (;;) {
    if (reference.within === undefined && cursor.take("within")) reference.within = cursor.duration({ zero: false });
    else if (reference.handle === undefined && cursor.peek(1).word !== "json" && cursor.take("as"))
      reference.handle = cursor.variable("a handle");
    else return reference;
  }
}

function parsePrimary(cursor: Cursor): Syntax {
  const lexeme: Lexeme = cursor.current;
  const place: Place = cursor.place;
  if (lexeme.word === "new" && precedesName(cursor)) {
    cursor.next();
    return parsePatternEnding(cursor, { ...parseReference(cursor, "an event"), new: true });
  }
  if (lexeme.kind === "name") return parsePatternEnding(cursor, parseReference(cursor, "a name"));
  if (lexeme.kind === "number") return { kind: "value", place, depth: 0, value: cursor.next().number };
  if (lexeme.kind === "string") return { kind: "value", place, depth: 0, value: cursor.next().text };
  if (lexeme.kind === "variable") return { kind: "variable", place, depth: 0, name: cursor.next().text };
  if (cursor.take("true")) return { kind: "value", place, depth: 0, value: true };
  if (cursor.take("false")) return { kind: "value", place, depth: 0, value: false };
  if (cursor.take("_")) return { kind: "wildcard", place, depth: 0 };
  if (cursor.at("(")) {
    const inner: Syntax = inside(cursor, parseCondition);
    cursor.expect(")", cursor.at(",") ? 'join conditions with "and" or "or"' : undefined);
    return inner;
  }
  const wantsValue: boolean = cursor.peek(-1).kind === "symbol" && !["(", ":"].includes(cursor.peek(-1).word);
  const hint: string | undefined = cursor.at("[") ? 'a list follows "in"' : undefined;
  return cursor.expectedName(wantsValue ? "a value" : "a condition or a value", hint);
}

function parseSigned(cursor: Cursor): Syntax {
  const place: Place = cursor.place;
  if (!cursor.at("-") && !cursor.at("+")) return parsePrimary(cursor);
  if (cursor.at("+") || cursor.peek(1).kind === "number") {
    return { kind: "value", place, depth: 0, value: cursor.number("a number") };
  }
  const operand: Syntax = inside(cursor, parseSigned);
  if (operand.kind === "value" && typeof operand.value === "number") {
    return { kind: "value", place, depth: 0, value: 0 - operand.value };
  }
  return { kind: "negate", place, depth: above(cursor, place, operand.depth), operand };
}

function parseOperation(cursor: Cursor, left: Syntax, parseRight: (cursor: Cursor) => Syntax): Syntax {
  const place: Place = cursor.place;
  const operator: Arithmetic = cursor.next().word as Arithmetic;
  const right: Syntax = parseRight(cursor);
  const depth: number = above(cursor, place, Math.max(left.depth, right.depth));
  return { kind: "arithmetic", place, depth, operator, left, right };
}

function parseProduct(cursor: Cursor): Syntax {
  let left: Syntax = parseSigned(cursor);
  while (cursor.at("*") || cursor.at("/") || cursor.at("%")) left = parseOperation(cursor, left, parseSigned);
  return left;
}

export function parseExpression(cursor: Cursor): Syntax {
  let left: Syntax = parseProduct(cursor);
  while (cursor.at("+") || cursor.at("-")) left = parseOperation(cursor, left, parseProduct);
  return left;
}

/** An expression that ends a conclusion, an action or a function. */
export function parseResult(cursor: Cursor): Syntax {
  const expression: Syntax = parseExpression(cursor);
  if (COMPARISONS.has(cursor.current.word)) {
    cursor.fail("syntax", "a comparison is a condition, not a value", 'test it after a rule\'s "if"');
  }
  return expression;
}

function parseComparison(cursor: Cursor): Syntax {
  const left: Syntax = parseExpression(cursor);
  const place: Place = cursor.place;
  if (COMPARISONS.has(cursor.current.word)) {
    const operator: Comparison = cursor.next().word as Comparison;
    const right: Syntax = parseExpression(cursor);
    if (COMPARISONS.has(cursor.current.word)) {
      cursor.fail("syntax", "comparisons cannot be chained", "write a < b and b < c");
    }
    const depth: number = above(cursor, place, Math.max(left.depth, right.depth));
    return { kind: "compare", place, depth, operator, left, right };
  }
  const negated: boolean = cursor.peek(1).word === "in" && cursor.take("not");
  if (!cursor.take("in")) return left;
  const right = cursor.current.kind === "name" ? parseList(cursor) : undefined;
  const options: Syntax[] = right === undefined ? parseOptions(cursor) : [];
  const depth: number = above(cursor, place, Math.max(left.depth, deepest(options)));
  const operand: Syntax =
    right === undefined ? { kind: "in", place, depth, left, options } : { kind: "member", place, depth, left, right };
  return negated ? { kind: "not", place, depth: above(cursor, place, depth), operand } : operand;
}

function parseNegation(cursor: Cursor): Syntax {
  if (!cursor.at("not")) return parseComparison(cursor);
  const place: Place = cursor.place;
  const operand: Syntax = inside(cursor, parseNegation);
  return { kind: "not", place, depth: above(cursor, place, operand.depth), operand };
}

/** A duration, or an expression that gives one in milliseconds. */
export function parseDuration(cursor: Cursor, options: { zero: boolean }): DurationSyntax {
  const { kind, word } = cursor.current;
  const calculated =
    kind === "number" ? OPERATORS.has(cursor.peek(1).word) : kind === "name" || kind === "variable" || word === "(";
  return calculated ? parseExpression(cursor) : cursor.duration(options);
}

/** A condition with no `and` or `or` outside parentheses. */
export function parseSingleCondition(cursor: Cursor): Syntax {
  let operand: Syntax = parseNegation(cursor);
  while (cursor.at("for")) {
    const place: Place = cursor.place;
    cursor.next();
    const duration = parseDuration(cursor, { zero: true });
    const depth = above(cursor, place, Math.max(operand.depth, typeof duration === "number" ? 0 : duration.depth));
    operand = { kind: "for", place, depth, operand, duration };
  }
  if (cursor.at("within")) {
    cursor.fail("syntax", '"within" follows the pattern of an event', 'for a condition that has lasted, write "for"');
  }
  return operand;
}

function parseJoined(cursor: Cursor, kind: "and" | "or", parsePart: (cursor: Cursor) => Syntax): Syntax {
  const first: Syntax = parsePart(cursor);
  if (!cursor.at(kind)) return first;
  const place: Place = cursor.place;
  const parts: Syntax[] = [first];
  while (cursor.take(kind)) parts.push(parsePart(cursor));
  return { kind, place, depth: above(cursor, place, deepest(parts)), parts };
}

function parseConjunction(cursor: Cursor): Syntax {
  return parseJoined(cursor, "and", parseSingleCondition);
}

export function parseCondition(cursor: Cursor): Syntax {
  const left = parseJoined(cursor, "or", parseConjunction);
  if (!cursor.at("until")) return left;
  const { place } = cursor;
  cursor.next();
  const right = parseJoined(cursor, "or", parseConjunction);
  if (cursor.at("until")) cursor.fail("syntax", '"until" cannot be chained', "put one of them in parentheses");
  return { kind: "until", place, depth: above(cursor, place, deepest([left, right]) + 1), left, right };
}

/** Why a list of conditions may have ended sooner than its author meant. */
export function hintAfterConditions(cursor: Cursor): string | undefined {
  const { kind, word }: Lexeme = cursor.current;
  if (word === ")") return 'this ")" closes nothing';
  if (word === "weight") return 'only a "neurule" has weights';
  const joined: boolean = word === "," || word === "not" || kind === "name" || kind === "variable";
  return joined ? (cursor.problems.suggest(word, ["then", "and"]) ?? 'join conditions with "and" or "or"') : undefined;
}
