/** Splits the text of a template into literal text and placeholders. */

/** `text` is the placeholder as it was written, with its braces. */
export type Placeholder = { text: string; path: [string, ...string[]] };

const NAME: string = "[\\p{L}_][\\p{L}\\p{M}\\p{N}_]*|`[^`{}]+`";
const PATH: string = `(?:${NAME})(?:\\.(?:${NAME}|\\d+))*`;
const PLACEHOLDER: RegExp = new RegExp(`\\{\\{ *(${PATH}) *\\}\\}|\\{(${PATH})\\}`, "gu");
const STEP: RegExp = /`([^`]+)`|[^.]+/g;

/**
 * A backslash before a placeholder makes it literal text, and two backslashes there stand for one. Everywhere else,
 * backslashes and braces are literal.
 */
export function parseTemplate(template: string): (string | Placeholder)[] {
  const parts: (string | Placeholder)[] = [];
  let from = 0;
  for (const { 0: text, 1: doubled, 2: single, index } of template.matchAll(PLACEHOLDER)) {
    let backslashes = 0;
    while (template[index - backslashes - 1] === "\\") backslashes++;
    parts.push(template.slice(from, index - Math.ceil(backslashes / 2)));
    const [first = "", ...rest] = Array.from((doubled ?? single ?? "").matchAll(STEP), (step) => step[1] ?? step[0]);
    parts.push(backslashes % 2 === 1 ? text : { text, path: [first, ...rest] });
    from = index + text.length;
  }
  parts.push(template.slice(from));
  return parts;
}
