/** What each word of a text is. It is told from the tokens around it, so it works on a statement that is half typed. */

import type { Lexeme } from "../language/syntax/lexeme.ts";
import { endOfLexeme } from "../language/syntax/scan.ts";
import { CALLS } from "./help.ts";
import { keywordAt, lexemeAt, offsetAt, type Parsed, parseText, type Span } from "./parse.ts";

/**
 * A `name` is that of an attribute, a fact or a function, which share one name space. A `message` is what `emit` names,
 * and its fields are slots. A `value` is a string or a state that is given to an attribute or a slot, or compared with it.
 */
export type Role = "keyword" | "name" | "slot" | "variable" | "value" | "message" | "rule" | "ruleset";

export type Use = "declare" | "conclude" | "change" | "read";

export type Word = {
  start: number;
  end: number;
  /** Without quotes, backticks or `?`. */
  text: string;
  role: Role;
  use: Use;
  /** Parentheses follow it. */
  isCalled: boolean;
  /** It is a built-in function or an aggregate, unless the base has taken the name. */
  mayBeBuiltin: boolean;
  /** The fact of a slot or of a handle, or the attribute or the fact of a value. */
  owner?: string;
  /** The slot that a value or a variable stands in, by its name or its position. */
  slot?: string | number;
  /** It is a machine's state, or one of a declared list of values. */
  isListed?: boolean;
};

/** `word` is its keyword, and `name` the text of the token after that. The parser gave up at the offset `failedAt`. */
export type Statement = {
  start: number;
  end: number;
  word: string;
  name: string;
  words: Word[];
  failedAt: number | undefined;
};

export type Reading = { text: string; statements: Statement[]; hasErrors: boolean };

type Target = Pick<Word, "owner" | "slot">;

/** An open bracket. `callee` stands before `(`, and `target` is what the values of a list are for. */
type Bracket = { callee?: Word; owner?: string; target?: Target; position: number };

type Walk = {
  parsed: Parsed;
  span: Span;
  name: string;
  /** The word of each token so far, from the statement's first. */
  words: (Word | undefined)[];
  brackets: Bracket[];
  /** The last keyword that started a part of the statement. */
  part: string;
  /** The fact of the pattern that ended last. */
  pattern: string | undefined;
};

export const RELATION_WORDS: readonly string[] = ["fact", "event", "table"];

const SLOT_TESTS: ReadonlySet<string> = new Set("= != < <= > >= in".split(" "));
const PART_WORDS: ReadonlySet<string> = new Set("if then else from starts after key".split(" "));
const CHANGES: ReadonlySet<string> = new Set("set unset make send".split(" "));
/** After these keywords, a name with parentheses is a fact. */
const BEFORE_A_FACT: ReadonlySet<string> = new Set("make send new over".split(" "));

function wordAt({ words, span }: Walk, index: number): Word | undefined {
  return words[index - span.first];
}

function startsItem({ parsed }: Walk, index: number): boolean {
  const { word } = lexemeAt(parsed, index - 1);
  return word === "(" || word === ",";
}

function testsSlot({ parsed }: Walk, index: number): boolean {
  const { word } = lexemeAt(parsed, index + 1);
  return SLOT_TESTS.has(word) || (word === "not" && lexemeAt(parsed, index + 2).word === "in");
}

function targetOf(word: Word | undefined): Target | undefined {
  if (word?.role === "slot") return { owner: word.owner, slot: word.text };
  return word?.role === "name" ? { owner: word.text } : undefined;
}

function isInStates({ span, part, brackets }: Walk): boolean {
  return span.word === "machine" && (part === "from" || part === "starts") && brackets.length === 0;
}

function declaresAttribute({ span }: Walk): boolean {
  return span.word === "input" || span.word === "parameter";
}

/** The attribute or the slot that a value at this token is for. */
function findTarget(walk: Walk, index: number): Target | undefined {
  const { parsed, span, brackets, name } = walk;
  const [before, bracket] = [lexemeAt(parsed, index - 1).word, brackets.at(-1)];
  if (bracket?.target !== undefined) return bracket.target;
  if (declaresAttribute(walk)) return before === "default" || before === "=" ? { owner: name } : undefined;
  if (before === "=" || before === "!=") {
    const isPrevious = wordAt(walk, index - 5)?.text === "previous" && lexemeAt(parsed, index - 2).word === ")";
    return targetOf(wordAt(walk, index - (isPrevious ? 3 : 2)));
  }
  if (span.word === "decide" && ["then", "else"].includes(keywordAt(walk.parsed, index - 1))) return { owner: name };
  if (bracket?.owner === undefined || bracket.callee?.mayBeBuiltin || !startsItem(walk, index)) return undefined;
  return { owner: bracket.owner, slot: bracket.position };
}

function classifyName(walk: Walk, index: number, word: Word): Word {
  const { parsed, span, brackets, part } = walk;
  const [keyword, bracket] = [keywordAt(walk.parsed, index - 1), brackets.at(-1)];
  if (span.word !== "" && span.word !== "output" && index === span.first + 1) {
    const role = span.word.endsWith("rule") ? "rule" : span.word === "ruleset" ? "ruleset" : "name";
    return Object.assign(word, { role, use: "declare" });
  }
  if (RELATION_WORDS.includes(span.word))
    return Object.assign(word, { role: "slot", owner: walk.name, use: part === "key" ? "read" : "declare" });
  if (isInStates(walk)) return Object.assign(word, { role: "value", owner: walk.name, use: "declare", isListed: true });
  if (bracket?.owner !== undefined && startsItem(walk, index) && testsSlot(walk, index))
    return Object.assign(word, { role: "slot", owner: bracket.owner });
  if (keyword === "emit") return Object.assign(word, { role: "message", use: "change" });
  const startsResult = part === "then" && span.word !== "decide" && (keyword === "then" || keyword === "and");
  if (CHANGES.has(keyword)) word.use = "change";
  else if (startsResult && bracket === undefined) word.use = "conclude";
  else if (word.isCalled && CALLS.has(word.text) && !BEFORE_A_FACT.has(keyword))
    word.mayBeBuiltin = lexemeAt(parsed, index + 2).word === ")" || !testsSlot(walk, index + 2);
  return word;
}

function classifyVariable(walk: Walk, index: number, word: Word): Word {
  const { parsed, span, brackets } = walk;
  word.role = "variable";
  if (keywordAt(walk.parsed, index - 1) === "as") return Object.assign(word, { use: "declare", owner: walk.pattern });
  const isParameter = span.word === "function" && brackets[0]?.callee?.use === "declare";
  const [before, after] = [lexemeAt(parsed, index - 1), lexemeAt(parsed, index + 1)];
  const target = before.word === "!=" ? undefined : findTarget(walk, index);
  const isAlone = after.kind !== "symbol" || after.word === "," || after.word === ")";
  const isBound = (target !== undefined && isAlone) || after.word === "=" || after.word === "in";
  if (isParameter) word.use = "declare";
  else if (isBound && walk.part !== "then") Object.assign(word, { use: "declare" }, isAlone && target);
  return word;
}

function classify(walk: Walk, index: number, { kind, text, word: spelling }: Lexeme): Word | undefined {
  const { parsed } = walk;
  if (kind === "symbol" || kind === "number") return undefined;
  const start = offsetAt(parsed, index);
  const end = spelling === "" ? endOfLexeme(parsed.text, start) : start + spelling.length;
  const isCalled = lexemeAt(parsed, index + 1).word === "(";
  const word: Word = { start, end, text, role: "name", use: "read", isCalled, mayBeBuiltin: false };
  if (parsed.keywords[index]) return Object.assign(word, { role: "keyword" });
  if (kind === "variable") return classifyVariable(walk, index, word);
  if (kind === "string" && !isInStates(walk)) {
    const isListed = declaresAttribute(walk) && walk.brackets.length > 0;
    const target = findTarget(walk, index);
    return target && Object.assign(word, target, { role: "value", use: isListed ? "declare" : "read", isListed });
  }
  classifyName(walk, index, word);
  // `true`, `false` and `_` can name only a slot or a rule.
  return kind === "reserved" && word.role === "name" ? undefined : word;
}

function openBracket(walk: Walk, index: number, symbol: string): Bracket {
  const before = wordAt(walk, index - 1);
  if (symbol === "[") {
    if (declaresAttribute(walk)) return { target: { owner: walk.name }, position: 0 };
    const left = wordAt(walk, index - (keywordAt(walk.parsed, index - 2) === "not" ? 3 : 2));
    return { target: before?.text === "in" ? targetOf(left) : undefined, position: 0 };
  }
  if (before?.role === "name" || before?.role === "message") return { callee: before, owner: before.text, position: 0 };
  if (before?.role === "variable") {
    const handle = walk.words.find((word) => word?.role === "variable" && word.text === before.text && word.owner);
    return { owner: handle?.owner ?? "", position: 0 };
  }
  // An object in an emitted field has fields, which are not attributes.
  const isObject = walk.brackets[0]?.callee?.role === "message";
  return { owner: isObject ? "" : undefined, position: 0 };
}

function advance(walk: Walk, index: number, { word }: Lexeme): void {
  const { brackets } = walk;
  if (word === "(" || word === "[") brackets.push(openBracket(walk, index, word));
  else if (word === ")" || word === "]") walk.pattern = brackets.pop()?.owner;
  else if (word === "," && brackets.length > 0) (brackets.at(-1) as Bracket).position++;
  else if (PART_WORDS.has(keywordAt(walk.parsed, index))) {
    walk.part = word;
    // A bracket that was never closed ends with its conditions.
    if (word === "then" || word === "if") brackets.length = 0;
  }
}

function readStatement(parsed: Parsed, span: Span): Statement {
  const { word, first, end, failedAt } = span;
  const name = word !== "" && first + 1 < end ? lexemeAt(parsed, first + 1).text : "";
  const walk: Walk = { parsed, span, name, words: [], brackets: [], part: "", pattern: undefined };
  for (let index = first; index < end; index++) {
    const lexeme = lexemeAt(parsed, index);
    walk.words.push(classify(walk, index, lexeme));
    advance(walk, index, lexeme);
  }
  return {
    start: offsetAt(parsed, first),
    end: endOfLexeme(parsed.text, offsetAt(parsed, end - 1)),
    word,
    name,
    words: walk.words.filter((each) => each !== undefined),
    failedAt: failedAt === undefined ? undefined : offsetAt(parsed, failedAt),
  };
}

export function readText(text: string, options?: { fragments?: boolean }): Reading {
  const parsed = parseText(text, options);
  const statements = parsed.spans.map((span) => readStatement(parsed, span));
  return { text, statements, hasErrors: parsed.problems.count > 0 };
}
