import { findWarnings } from "../../../shared/language/lint/warnings.ts";

/** A line that starts with `if` or `then` is a rule, named after its line. */
export function warningsOf(lines: string[]) {
  const text = lines.map((line, n) => line.replace(/^(?=if |then )/, `rule r${n + 1}: `)).join("\n");
  return findWarnings([{ text }]);
}
