/**
 * What may be typed at an offset. The parser is asked: the statement up to the offset is read again with a sample of each
 * kind of word after it. So a new form of the language needs no change here.
 */

import { printName, printSlotName, printValue } from "../language/print/term.ts";
import { endOfLexeme, startOfLexeme } from "../language/syntax/scan.ts";
import {
  AGGREGATIONS,
  CONTEXTUAL_STATEMENT_WORDS,
  RULE_WORDS,
  STATEMENT_WORDS,
  TIME_SLOT,
} from "../language/syntax/words.ts";
import { CALLS, KEYWORD_HELP, keywordHelp, SPECIAL_WORDS } from "./help.ts";
import { headOf, slotDeclaration } from "./hover.ts";
import {
  type Base,
  type Document,
  declaresCallable,
  distinctWords,
  findDeclaration,
  findOccurrences,
  type Occurrence,
  slotsOf,
  statementAt,
  valuesOf,
} from "./names.ts";
import { readText, type Statement, type Word } from "./reading.ts";

/** In the order in which they are offered. */
export const SUGGESTION_KINDS = ["value", "slot", "variable", "attribute", "fact", "keyword", "function"] as const;

/** `label` is the text to insert. */
export type Suggestion = { label: string; kind: (typeof SUGGESTION_KINDS)[number]; detail?: string; summary?: string };

/** A suggestion replaces the text from `start` to `end`. `isPartial` says that more typing may bring others. */
export type Completion = { start: number; end: number; suggestions: Suggestion[]; isPartial: boolean };

type Request = {
  base: Base;
  document: Document;
  /** Where the word that is being typed starts. */
  start: number;
  statement: Statement | undefined;
  /** The statement's text before that word. */
  before: string;
  /** Whether the parser can tell what comes next: `before` has no error, and is not too long to read many times. */
  isSound: boolean;
};

const MAX_SUGGESTIONS: number = 2000;
const MAX_PARSED: number = 5000;
const STATEMENTS: readonly string[] = [...STATEMENT_WORDS, ...CONTEXTUAL_STATEMENT_WORDS];
const CLAUSES: readonly string[] = [...new Set([...KEYWORD_HELP.keys(), ...SPECIAL_WORDS])].filter(
  (word) => !STATEMENTS.includes(word),
);

/** The word, string or variable that is being typed, which may be empty. Nothing is completed in a comment or a number. */
function typedAt(text: string, offset: number): { start: number; end: number } | undefined {
  let end = offset;
  while (end > 0 && text[end - 1] !== "\n" && text[end - 1] !== "\r") end--;
  for (;;) {
    const start = startOfLexeme(text, end);
    if (start >= offset) return text.slice(end, offset).includes("#") ? undefined : { start: offset, end: offset };
    end = endOfLexeme(text, start);
    if (end < offset) continue;
    const spelling = text.slice(start, end);
    if (/^\.?\d/.test(spelling)) return undefined;
    if (!/^[\p{L}_?"`]/u.test(spelling)) return { start: offset, end: offset };
    if (!/^["`]/.test(spelling)) return { start, end };
    // A quote that was just opened runs on to the next one, or to the end of the line.
    const isClosed = /^(["`]).*\1$/.test(spelling) && !/^[\p{L}\p{N}]/u.test(text.charAt(end));
    return isClosed && end === offset ? undefined : { start, end: isClosed ? end : offset };
  }
}

/** The rows of a `decide` or a machine are independent, so only the head and the last one are read. */
function textBefore(text: string, { start, word, words }: Statement, end: number): string {
  const opener = word === "decide" ? "if" : word === "machine" ? "from" : undefined;
  const rows = words.filter((each) => each.role === "keyword" && each.text === opener && each.start < end);
  const [first, last] = [rows[0], rows.at(-1)];
  return first && last ? text.slice(start, first.start) + text.slice(last.start, end) : text.slice(start, end);
}

/** The statement with `sample` after it, if the parser takes the sample's first token. `word` is what that token is. */
function tryOut({ before, isSound }: Request, sample: string): { word?: Word; previous?: Word } | undefined {
  const at = before.length + 1;
  const [statement] = readText(`${before} ${sample}`).statements;
  if (statement === undefined || statement.end <= at || (isSound && (statement.failedAt ?? Infinity) <= at))
    return undefined;
  const { words } = statement;
  return { word: words.find(({ start }) => start === at), previous: words.findLast(({ start }) => start < at) };
}

function others({ document, start }: Request, occurrences: readonly Occurrence[]): Occurrence[] {
  return occurrences.filter((each) => each.word.start !== start || each.document !== document);
}

function keywordSuggestion(word: string, statement: string = ""): Suggestion {
  const help = keywordHelp(word, statement);
  return { label: word, kind: "keyword", detail: help?.usage, summary: help?.summary };
}

/** The parser takes some keywords in more places than the checker does. */
function isInPlace(word: string, before: string): boolean {
  if (word === "over" || word === "distinct")
    return AGGREGATIONS.some((name) => new RegExp(`\\b${name}\\s*\\((?:[^()]|\\([^()]*\\))*$`).test(before));
  if (word === "within") return /\)\s*(?:as\s*\?\S+\s*)?$/.test(before);
  return word !== "as" || /^input|(?:\)|within\s+\w+)\s*$/.test(before) || /\bemit\b/.test(before);
}

function suggestKeywords(request: Request): Suggestion[] {
  const { before, statement, isSound } = request;
  const suggest = (word: string): Suggestion => keywordSuggestion(word, statement?.word);
  if (statement === undefined) return STATEMENTS.map(suggest);
  if (!isSound) return [...KEYWORD_HELP.keys()].map(suggest);
  const fits = (word: string): boolean => tryOut(request, `${word} x`)?.word?.role === "keyword";
  const clauses = CLAUSES.filter((word) => fits(word) && isInPlace(word, before));
  if (clauses.includes("in") && RULE_WORDS.includes(statement.word)) clauses.push("not in");
  return [...clauses, ...(readText(before).hasErrors ? [] : STATEMENTS)].map(suggest);
}

function suggestValues(request: Request, { bare }: { bare: boolean }): Suggestion[] {
  const target = tryOut(request, '""')?.word;
  if (target?.role !== "value" || (target.isListed && request.statement?.word !== "machine")) return [];
  const print = target.isListed && bare ? printName : printValue;
  return distinctWords(others(request, valuesOf(request.base, target))).map(({ word }) => ({
    label: print(word.text),
    kind: "value",
    detail: `a value of ${printName(target.owner ?? "")}`,
  }));
}

function suggestSlots(request: Request): Suggestion[] {
  const { word } = tryOut(request, "x = 1") ?? {};
  if (word?.role !== "slot" || word.use === "declare" || !word.owner) return [];
  const slots = others(request, slotsOf(request.base, word.owner)).map(
    (slot): Suggestion => ({ label: printSlotName(slot.word.text), kind: "slot", detail: slotDeclaration(slot) }),
  );
  const isEvent = findDeclaration(request.base, word.owner)?.statement.word === "event";
  const lacksTime = isEvent && !slots.some(({ label }) => label === TIME_SLOT);
  return lacksTime ? [...slots, { label: TIME_SLOT, kind: "slot", detail: "time: time" }] : slots;
}

function suggestVariables(request: Request): Suggestion[] {
  const { statement, start } = request;
  const sample = tryOut(request, "?x");
  if (statement === undefined || sample === undefined || /\b(?:as|over)\s*$/.test(request.before)) return [];
  const variables = statement.words.filter((word) => word.role === "variable" && word.start !== start);
  return [...new Set(variables.map(({ text }) => text))].map((name) => ({ label: `?${name}`, kind: "variable" }));
}

/** Each name of the base, at its declaration if it has one. */
function namesOf(request: Request): Occurrence[] {
  const names = new Map<string, Occurrence>();
  const all = findOccurrences(request.base, ({ role, mayBeBuiltin }) => role === "name" && !mayBeBuiltin);
  // Once there is an `input`, a name that is only read is a mistake.
  const hasInputs = all.some(({ statement }) => statement.word === "input");
  for (const occurrence of others(request, all)) {
    const { text, use } = occurrence.word;
    if (use === "declare" || (!names.has(text) && (use !== "read" || !hasInputs))) names.set(text, occurrence);
  }
  return [...names.values()];
}

/** The statement that declares a name, or else what its use implies. */
function kindOf({ word, statement }: Occurrence): string {
  return word.use === "declare" ? statement.word : word.isCalled ? "fact" : "attribute";
}

/** The kinds of name that may stand as `word` does, or `undefined` where any expression may. */
function kindsFor({ statement, before }: Request, word: Word, previous: Word | undefined): string[] | undefined {
  const keyword = previous?.role === "keyword" && before.trimEnd().endsWith(previous.text) ? previous.text : "";
  if (statement?.word === "output") return ["attribute", "input", "decide", "machine", "fact", "event"];
  if (keyword === "new") return ["event"];
  if (keyword === "over") return ["event", "fact", "table"];
  if (keyword === "make" || keyword === "send") return ["event", "fact"];
  if (word.use === "change") return ["attribute", "input"];
  return word.use === "conclude" ? ["attribute", "input", "fact"] : undefined;
}

function suggestNames(request: Request): Suggestion[] {
  const { word, previous } = tryOut(request, "x") ?? {};
  if (word?.role === "message") {
    const messages = findOccurrences(request.base, ({ role }) => role === "message");
    return distinctWords(others(request, messages)).map((each) => ({ label: printName(each.word.text), kind: "fact" }));
  }
  if (word?.role !== "name" || word.use === "declare") return [];
  const kinds = kindsFor(request, word, previous);
  const names = namesOf(request).filter((name) => kinds?.includes(kindOf(name)) ?? true);
  const suggestions = names.map((name): Suggestion => {
    const { text, use, isCalled } = name.word;
    const kind = kindOf(name) === "function" ? "function" : isCalled ? "fact" : "attribute";
    return { label: printName(text), kind, detail: use === "declare" ? headOf(name) : request.base.types.get(text) };
  });
  if (kinds !== undefined) return suggestions;
  const own = new Set(names.filter((name) => declaresCallable(name.statement)).map((name) => name.word.text));
  const calls = [...CALLS].flatMap(([label, forms]) =>
    own.has(label)
      ? []
      : forms.map(({ usage, summary }): Suggestion => ({ label, kind: "function", detail: usage, summary })),
  );
  const known = new Set(names.map((name) => name.word.text));
  const more = (request.base.otherNames ?? []).filter((name) => !known.has(name));
  return [...suggestions, ...more.map((name): Suggestion => ({ label: printName(name), kind: "attribute" })), ...calls];
}

function suggest(request: Request, first: string): Suggestion[] {
  if (request.statement === undefined) return suggestKeywords(request);
  if (first === '"') return suggestValues(request, { bare: false });
  if (first === "?") return suggestVariables(request);
  const truths = request.isSound && /(?:[^<>]=|default)\s*$/.test(request.before) ? ["true", "false"] : [];
  return [
    ...suggestValues(request, { bare: true }),
    ...suggestSlots(request),
    ...suggestVariables(request),
    ...suggestNames(request),
    ...suggestKeywords(request),
    ...truths.map((word) => keywordSuggestion(word)),
  ];
}

export function completionAt(base: Base, document: Document, offset: number): Completion | undefined {
  const { text } = document.reading;
  const typed = typedAt(text, offset);
  if (typed === undefined) return undefined;
  const { start } = typed;
  const statement = statementAt(document.reading, start - 1);
  const before = statement === undefined ? "" : textBefore(text, statement, start);
  // At the end of a text, the parser gives up right after the last token.
  const [read] = before.length > MAX_PARSED ? [] : readText(before).statements;
  const isSound = read !== undefined && (read.failedAt ?? Infinity) >= read.end;
  const all = suggest({ base, document, start, statement, before, isSound }, text.slice(start, offset).charAt(0));
  if (all.length <= MAX_SUGGESTIONS) return { ...typed, suggestions: all, isPartial: false };
  const wanted = text.slice(start, offset).toLowerCase();
  const matching = all.filter(({ label }) => label.toLowerCase().includes(wanted));
  return { ...typed, suggestions: matching.slice(0, MAX_SUGGESTIONS), isPartial: true };
}
