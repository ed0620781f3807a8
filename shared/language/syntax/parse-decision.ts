import { clip, quote } from "../../core/phrases.ts";
import { printName } from "../print/term.ts";
import type { Cursor } from "./cursor.ts";
import { hintAfterConditions, parseCondition, parseResult } from "./parse-term.ts";
import type { DecisionSyntax, Syntax } from "./syntax.ts";

function formOf({ name }: { name: string }): string {
  return `write decide ${clip(printName(name))}: if … then VALUE if … then VALUE else VALUE`;
}

function parseValue(cursor: Cursor, { name }: DecisionSyntax): Syntax {
  // People repeat the name, as they would in a rule.
  if (cursor.current.kind === "name" && cursor.peek(1).word === "=") {
    if (cursor.current.text !== name)
      cursor.fail("syntax", `a row gives a value to ${quote(name)} only`, "write a decide for each attribute");
    cursor.moveTo(cursor.index + 2);
  }
  return parseResult(cursor);
}

/** A `decide`, from its keyword on. */
export function parseDecision(cursor: Cursor): DecisionSyntax {
  cursor.next();
  if (cursor.current.kind !== "name") cursor.expectedName("the attribute to decide", formOf({ name: "NAME" }));
  const name = cursor.name("the attribute to decide");
  const decision: DecisionSyntax = { ...name, rows: [] };
  cursor.expect(":", formOf(decision));
  for (;;) {
    // Each row is tried only if those above it fail, so `else if` is the same as `if`.
    if (decision.rows.length > 0 && cursor.at("else") && cursor.peek(1).word === "if") cursor.next();
    const { place } = cursor;
    if (!cursor.take("if")) break;
    const condition = parseCondition(cursor);
    cursor.expect("then", hintAfterConditions(cursor));
    decision.rows.push({ place, condition, value: parseValue(cursor, decision) });
  }
  const { place } = cursor;
  const ends = cursor.take("else");
  if (ends) decision.rows.push({ place, condition: undefined, value: parseValue(cursor, decision) });
  if (decision.rows.length === 0) cursor.expected('"if"', formOf(decision));
  if (cursor.atStatementWord()) return decision;
  if (ends && (cursor.at("if") || cursor.at("else"))) cursor.fail("syntax", '"else" must be the last row');
  const hint = cursor.at("and") ? "a row gives one value; write a decide for each attribute" : formOf(decision);
  return cursor.expected(ends ? "the next statement" : '"if", "else" or the next statement', hint);
}
