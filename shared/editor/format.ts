/** Lays rules out. Only white space changes, and comments and the author's line breaks stay. */

import type { Diagnostic } from "../core/errors.ts";
import { endOfLexeme } from "../language/syntax/scan.ts";
import { keywordAt, lexemeAt, offsetAt, type Parsed, parseText, type Span } from "./parse.ts";

/** A text with a syntax error is not formatted. */
export type Formatting = { text: string; errors?: undefined } | { text?: undefined; errors: Diagnostic[] };

export type Edit = { start: number; end: number; text: string };

/** Where a token stands if it starts a line, and whether it must start one. */
type Placing = { indent: number; breaks: boolean };

/** `above` is the indentation that the author gave to the statement before a gap. */
type Surroundings = { isFirst: boolean; isLast?: boolean; above: number };

const LINE_BREAK: RegExp = /\r\n?|\n/;
/** With the invisible marks that the scanner skips. */
const SPACE: RegExp = /[\s\u200b\u200e\u200f\u2060]*/y;
const MAX_EDITS: number = 2000;
const STEP: number = 2;
const OPENERS: readonly string[] = ["(", "["];
const CLOSERS: readonly string[] = [")", "]"];

/** For a token outside all brackets. */
function placingOf(parsed: Parsed, { word, first }: Span, index: number): Placing {
  if (index === first) return { indent: 0, breaks: true };
  const keyword = keywordAt(parsed, index);
  if (word === "rule" || word === "neurule")
    return { indent: keyword === "if" || keyword === "then" ? STEP : 2 * STEP, breaks: false };
  if (word !== "machine" && word !== "decide") return { indent: STEP, breaks: false };
  const startsRow =
    word === "machine"
      ? keyword === "from"
      : keyword === "else" || (keyword === "if" && keywordAt(parsed, index - 1) !== "else");
  return { indent: startsRow ? STEP : 2 * STEP, breaks: startsRow };
}

function isSign(parsed: Parsed, index: number): boolean {
  const [{ word }, before] = [lexemeAt(parsed, index), lexemeAt(parsed, index - 1)];
  if (word !== "-" && word !== "+") return false;
  return parsed.keywords[index - 1] === 1 || (before.kind === "symbol" && !CLOSERS.includes(before.word));
}

/** `2026-11-27` and `11/27/2026` are arithmetic. The compiler warns of them only as long as they look like dates. */
function isInDate(parsed: Parsed, index: number): boolean {
  const isSeparator = (at: number): boolean =>
    ["-", "/"].includes(lexemeAt(parsed, at).word) &&
    /^\d[-/]\d$/.test(parsed.text.slice(offsetAt(parsed, at) - 1, offsetAt(parsed, at) + 2));
  return [index, index - 1].some((at) => isSeparator(at) && (isSeparator(at - 2) || isSeparator(at + 2)));
}

/** Whether a space stands before a token that does not start its line. */
function isSpaced(parsed: Parsed, index: number, hadSpace: boolean): boolean {
  const [before, { word }] = [lexemeAt(parsed, index - 1), lexemeAt(parsed, index)];
  if (OPENERS.includes(before.word) || CLOSERS.includes(word) || word === "," || word === ":") return false;
  // The compiler warns that `--` is not a comment, so it is neither made nor taken apart.
  if (before.word === "-" && (word === "-" || parsed.text[offsetAt(parsed, index - 1) - 1] === "-")) return hadSpace;
  if (isSign(parsed, index - 1)) return false;
  if (word === "(") return before.kind !== "name" || parsed.keywords[index - 1] === 1;
  return hadSpace || !isInDate(parsed, index);
}

/** A line of a gap is its comment, or empty. */
function commentOf(line: string): string {
  return line.includes("#") ? line.slice(line.indexOf("#")).trimEnd() : "";
}

function indentOf(line: string): number {
  return line.length - line.trimStart().length;
}

/**
 * How many of a gap's first lines are comments that belong to the statement above, such as a row that is left out. They
 * are indented more than that statement, and more than the next one if no empty line parts them from it.
 */
function countClosingComments(lines: readonly string[], above: number, below: number): number {
  const empty = lines.findIndex((line) => commentOf(line) === "");
  const least = empty < 0 ? Math.max(above, below) : above;
  const count = lines.findIndex((line) => commentOf(line) === "" || indentOf(line) <= least);
  return count < 0 ? lines.length : count;
}

/** The comments of a gap between lines, with at most one empty line in a row. The result ends a line. */
function layOutGap(gap: string, indent: number, { isFirst, isLast = false, above }: Surroundings): string {
  if (!isFirst && /^(?:\r?\n)? *$/.test(gap)) return "\n";
  const lines = gap.split(LINE_BREAK);
  const trailing = isFirst ? "" : commentOf(lines.shift() as string);
  const lead = commentOf(lines.at(-1) ?? "") === "" ? (lines.pop() ?? "") : "";
  const closing = indent === 0 && !isFirst ? countClosingComments(lines, above, isLast ? 0 : lead.length) : 0;
  const kept = lines
    .map((line, index) => commentOf(line) && " ".repeat(index < closing ? STEP : indent) + commentOf(line))
    .filter((line, index, all) => line !== "" || (index === 0 ? !isFirst : all[index - 1] !== ""));
  if (isLast && kept.at(-1) === "") kept.pop();
  return (isFirst ? "" : `${trailing && " "}${trailing}\n`) + kept.map((line) => `${line}\n`).join("");
}

function layOut(parsed: Parsed): string {
  const { text, spans } = parsed;
  const parts: string[] = [];
  /** For each open bracket, the indentation of its line. */
  const open: number[] = [];
  let [end, margin, above] = [0, 0, 0];
  for (const span of spans) {
    for (let index = span.first; index < span.end; index++) {
      const [start, { word }] = [offsetAt(parsed, index), lexemeAt(parsed, index)];
      const gap = text.slice(end, start);
      const outer = open.at(-1);
      const { indent, breaks } =
        outer === undefined ? placingOf(parsed, span, index) : { indent: outer + STEP, breaks: false };
      const closed = CLOSERS.includes(word) ? open.pop() : undefined;
      if (breaks || LINE_BREAK.test(gap)) {
        margin = closed ?? indent;
        parts.push(layOutGap(gap, indent, { isFirst: index === 0, above }), " ".repeat(margin));
      } else if (isSpaced(parsed, index, gap !== "")) parts.push(" ");
      if (index === span.first && (index === 0 || LINE_BREAK.test(gap)))
        above = (gap.split(LINE_BREAK).at(-1) as string).replace("\ufeff", "").length;
      if (OPENERS.includes(word)) open.push(margin);
      end = endOfLexeme(text, start);
      parts.push(text.slice(start, end));
    }
  }
  parts.push(layOutGap(text.slice(end), 0, { isFirst: spans.length === 0, isLast: true, above }));
  return parts.join("");
}

/** A byte order mark stays, and every line ends as the first one does. */
export function formatRules(text: string): Formatting {
  const parsed = parseText(text);
  if (parsed.problems.count > 0) return { errors: parsed.problems.diagnostics("error") };
  const mark = text.startsWith("\ufeff") ? "\ufeff" : "";
  return { text: mark + layOut(parsed).replaceAll("\n", LINE_BREAK.exec(text)?.[0] ?? "\n") };
}

/** The edits that turn a text into its formatted one. Small edits let an editor keep its cursor, but many are slow. */
export function spaceEdits(before: string, after: string): Edit[] {
  const spaceAt = (text: string, index: number): string => {
    SPACE.lastIndex = index;
    return SPACE.exec(text)?.[0] ?? "";
  };
  const edits: Edit[] = [];
  for (let [start, at] = [0, 0]; start <= before.length && before !== after; start++, at++) {
    const [old, text] = [spaceAt(before, start), spaceAt(after, at)];
    if (old !== text) edits.push({ start, end: start + old.length, text });
    if (edits.length > MAX_EDITS) return [{ start: 0, end: before.length, text: after }];
    [start, at] = [start + old.length, at + text.length];
  }
  return edits;
}
