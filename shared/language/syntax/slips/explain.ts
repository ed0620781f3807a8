/** Rewords a problem whose line shows a slip. It runs only once a problem has been found, so it costs valid text nothing. */

import { cached } from "../../../core/cached.ts";
import { COMMENT_HINT } from "../lexeme.ts";
import type { Place, Sources } from "../sources.ts";
import { CONDITION_SLIPS } from "./conditions.ts";
import { dateAt, hintForDate } from "./dates.ts";
import { NAME_SLIPS } from "./names.ts";
import { type Slip, SYNTAX } from "./slip.ts";
import { STATEMENT_SLIPS } from "./statements.ts";

export type Finding = { place: Place; code: string; message: string; hint: string | undefined };

/** The text of a line on each side of a place. */
type Line = { before: string; after: string };

/** How far a slip may reach on each side of its error. */
const REACH: number = 120;
const HERE: string = "▸";

const NAME: string = "(?<![\\p{L}\\p{N}_?])(?:[\\p{L}_][\\p{L}\\p{M}\\p{N}_]*(?![\\p{L}\\p{N}_])|`[^`]+`)";
const STRING: string = String.raw`"(?:[^"\\]|\\.)*"`;
const ARGUMENTS: string = String.raw`\((?:[^()]|\([^()]*\))*\)`;
const PARTS: Readonly<Record<string, string>> = {
  NAME: `(${NAME})`,
  STRING: `(${STRING})`,
  VALUE: String.raw`(\?\w+|${NAME}(?:${ARGUMENTS})?|(?<![\w.])-?\d+(?:\.\d+)?\w*|${STRING})`,
  " ": String.raw`\s+`,
};

/** What starts a comment in other languages. */
const COMMENT: RegExp = /^\s*(?:;|%(?!\s*[\d?(])|\(\*|<!--|"""|'''|'\s|REM\s)|(?<=^|\s)--/;

const expressions: Map<Slip, RegExp> = new Map();

function expressionOf(slip: Slip): RegExp {
  const expand = (part: string): string => PARTS[part] as string;
  return cached(expressions, slip, () => new RegExp(slip.pattern.replace(/NAME|STRING|VALUE| /g, expand), "giu"));
}

function matchSlip(slip: Slip, { before, after }: Line): RegExpMatchArray | undefined {
  if (slip.pattern.includes(HERE)) return [...`${before}${HERE}${after}`.matchAll(expressionOf(slip))][0];
  const covers = ({ index, 0: text }: RegExpExecArray): boolean =>
    index <= before.length && before.length < index + text.length;
  return [...`${before}${after}`.matchAll(expressionOf(slip))].find(covers);
}

function applySlip(slip: Slip, finding: Finding, line: Line): Finding | undefined {
  const match = slip.when.test(finding.message) ? matchSlip(slip, line) : undefined;
  if (match === undefined) return undefined;
  const groups = match.slice(1).map((group) => group?.trim() ?? "");
  const fill = (text: string): string => text.replace(/\$(\d)/g, (_, number) => groups[number - 1] as string);
  const hint = typeof slip.hint === "string" ? fill(slip.hint) : slip.hint(...groups);
  if (hint === undefined) return undefined;
  if (slip.message === undefined) return { ...finding, hint };
  const place = finding.place - line.before.length + (match.index ?? 0) + match[0].search(/\S/);
  return { place, code: SYNTAX.test(finding.message) ? "syntax" : finding.code, message: fill(slip.message), hint };
}

function explainComment({ place, code: cause }: Finding, { before, after }: Line): Finding | undefined {
  const code = `${before}${after}`.replace(/(?<!")"(?!"")(?:[^"\\]|\\.)*"|`[^`]*`/g, (text) => "x".repeat(text.length));
  const match = COMMENT.exec(code);
  const start = match === null ? Number.POSITIVE_INFINITY : match.index + match[0].search(/\S/);
  if (start > before.length) return undefined;
  // A line may also go on with the operator "%", and then have any error.
  if (match?.[0].endsWith("%") && !/^(?:syntax|unexpected|wrong|unclosed|bad-number)/.test(cause)) return undefined;
  const message = "this is not a comment";
  return { place: place - before.length + start, code: "unexpected-character", message, hint: COMMENT_HINT };
}

function explainDate(sources: Sources, { place, message }: Finding, { before }: Line): Finding | undefined {
  if (!SYNTAX.test(message)) return undefined;
  const digits = /(?<![\w.:])(?:\d[\dTZ:.+/-]*(?: [\d:.+-]*)?)?$/.exec(before)?.[0] ?? "";
  const start = place - digits.length;
  const date = dateAt(sources, start);
  if (date === undefined || date.written.length <= digits.length) return undefined;
  const isDefault = /\bdefault\s+$/.test(before.slice(0, before.length - digits.length));
  const hint = isDefault ? `write default "${date.readings[0]}"` : hintForDate(date);
  return { place: start, code: "syntax", message: `the date ${date.written} has no quotes`, hint };
}

export function explain(sources: Sources, finding: Finding, isError: boolean): Finding {
  const [before, after] = sources.around(finding.place, REACH).map((text) => text.replaceAll(HERE, " "));
  const line: Line = { before: before ?? "", after: after ?? "" };
  const plain = isError ? (explainComment(finding, line) ?? explainDate(sources, finding, line)) : undefined;
  if (plain !== undefined) return plain;
  for (const slip of [...STATEMENT_SLIPS, ...CONDITION_SLIPS, ...NAME_SLIPS]) {
    const explained = applySlip(slip, finding, line);
    if (explained !== undefined) return explained;
  }
  return finding;
}
