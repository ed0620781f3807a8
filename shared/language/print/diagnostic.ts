import type { Diagnostic } from "../../core/errors.ts";

/** Characters shown on each side of the place, where a line is long. */
const MARGIN: number = 60;
/** Control and bidirectional characters, with which a rule file could control a terminal or mislead its reader. */
const UNSAFE: RegExp = /[\p{Cc}\p{Cs}\p{Bidi_Control}\u2028\u2029]/gu;
const ZERO_WIDTH: RegExp = /[\p{Mn}\p{Me}\p{Cf}]/u;
const DOUBLE_WIDTH: RegExp =
  /[\u1100-\u115f\u2e80-\ua4cf\uac00-\ud7a3\uf900-\ufaff\uff01-\uff60\u{20000}-\u{3fffd}\p{Emoji_Presentation}]/u;

function harmless(text: string): string {
  return text.replaceAll("\t", "  ").replace(UNSAFE, "\ufffd");
}

function widthOf(text: string): number {
  let width: number = 0;
  for (const character of text) if (!ZERO_WIDTH.test(character)) width += DOUBLE_WIDTH.test(character) ? 2 : 1;
  return width;
}

/** Many diagnostics are shown for one source, which should be split once. */
let lastSplit: { text: string; lines: string[] } = { text: "", lines: [""] };

function lineOf(text: string, line: number): string | undefined {
  if (lastSplit.text !== text) lastSplit = { text, lines: text.replace(/^\ufeff/, "").split(/\r\n?|\n/) };
  return lastSplit.lines[line - 1];
}

function excerpt(text: string, { line, column, length = 1 }: Diagnostic): string[] {
  const start: number = Math.min(Math.max(column - 1, 0), text.length);
  const end: number = start + Math.min(length, MARGIN);
  const from: number = text.length <= 2 * MARGIN ? 0 : Math.max(0, start - MARGIN);
  const to: number = Math.max(end + MARGIN / 2, from + 2 * MARGIN);
  const before: string = `${from > 0 ? "…" : ""}${harmless(text.slice(from, start))}`;
  const marked: string = harmless(text.slice(start, end));
  const after: string = `${harmless(text.slice(end, to))}${to < text.length ? "…" : ""}`;
  const carets: string = `${" ".repeat(widthOf(before))}${"^".repeat(Math.max(1, widthOf(marked)))}`;
  return [`  ${line} | ${before}${marked}${after}`.trimEnd(), `  ${" ".repeat(String(line).length)} | ${carets}`];
}

/**
 * A diagnostic for a terminal, with no line break at the end. Without the source, the excerpt is left out.
 *
 *     plant.rules:12:14 error: unknown attribute "rmp"
 *       12 | rule hot: if rmp > 9000 then fast
 *          |              ^^^
 *       hint: did you mean "rpm"?
 */
export function showDiagnostic(diagnostic: Diagnostic, sourceText?: string): string {
  const { file, line, column, severity, message, hint }: Diagnostic = diagnostic;
  const text: string | undefined = sourceText === undefined ? undefined : lineOf(sourceText, line);
  return [
    harmless(`${file === undefined ? "" : `${file}:`}${line}:${column} ${severity}: ${message}`),
    ...(text === undefined ? [] : excerpt(text, diagnostic)),
    ...(hint === undefined ? [] : [`  hint: ${harmless(hint)}`]),
  ].join("\n");
}
