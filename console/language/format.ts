/** Lays rules out. Only white space changes, and comments and the author's line breaks stay. */

import { endOfLexeme, startOfLexeme } from "../../shared/language/syntax/scan.ts";
import { readText } from "./reading.ts";

const COMPARISONS: ReadonlySet<string> = new Set("= != < <= > >=".split(" "));
const LINE_BREAK: RegExp = /\r\n?|\n/;

/** Where a lexeme stands if it starts a line, and whether it must start one. */
type Placing = { indent: number; breaks: boolean };

/** `keyword` is empty for any other lexeme. */
function placingIn(statement: string, keyword: string, keywordBefore: string): Placing {
  if (statement === "machine") return keyword === "from" ? { indent: 2, breaks: true } : { indent: 4, breaks: false };
  if (statement === "decide") {
    const startsRow = keyword === "else" || (keyword === "if" && keywordBefore !== "else");
    return { indent: startsRow ? 2 : 4, breaks: startsRow };
  }
  const isRule = statement === "rule" || statement === "neurule";
  return { indent: isRule && keyword !== "if" && keyword !== "then" ? 4 : 2, breaks: false };
}

function spaceBetween(before: string, gap: string, after: string): string {
  if (["(", "["].includes(before) || [")", "]", ",", ":"].includes(after)) return "";
  return gap !== "" || before === "," || before === ":" || COMPARISONS.has(before) || COMPARISONS.has(after) ? " " : "";
}

/** The comments of a gap with line breaks, and at most one empty line in a row. */
function layOutLines(gap: string, indent: number, isFirst: boolean): string {
  const lines = gap
    .split(LINE_BREAK)
    .map((line) => (line.includes("#") ? line.slice(line.indexOf("#")).trimEnd() : ""));
  const trailing = isFirst ? "" : (lines.shift() ?? "");
  if (lines.at(-1) === "") lines.pop();
  const kept = lines.filter((line, index) => line !== "" || (index === 0 ? !isFirst : lines[index - 1] !== ""));
  const margin = " ".repeat(indent);
  const own = kept.map((line) => `${line && margin}${line}\n`).join("");
  return `${trailing && " "}${trailing}${isFirst ? "" : "\n"}${own}${margin}`;
}

/** Gives `undefined` for a text with a syntax error. */
export function formatRules(text: string): string | undefined {
  const { roles, statements, hasErrors } = readText(text);
  if (hasErrors) return undefined;
  const words = new Map(statements.map(({ start, word }) => [start, word]));
  const parts: string[] = [];
  let [statement, before, keywordBefore] = ["", "", ""];
  let end = 0;
  for (let start = startOfLexeme(text, 0); start < text.length; start = startOfLexeme(text, end)) {
    const gap = text.slice(end, start);
    end = endOfLexeme(text, start);
    const spelling = text.slice(start, end);
    const keyword = roles.get(start) === "keyword" ? spelling : "";
    statement = words.get(start) ?? statement;
    const { indent, breaks } = words.has(start)
      ? { indent: 0, breaks: true }
      : placingIn(statement, keyword, keywordBefore);
    const startsLine = breaks || LINE_BREAK.test(gap);
    parts.push(startsLine ? layOutLines(gap, indent, before === "") : spaceBetween(before, gap, spelling), spelling);
    [before, keywordBefore] = [spelling, keyword];
  }
  parts.push(layOutLines(text.slice(end), 0, before === "").replace(/\n+$/, "\n"));
  return parts.join("");
}
