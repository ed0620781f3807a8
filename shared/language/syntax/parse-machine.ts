import type { Cursor } from "./cursor.ts";
import { hintAfterResults, parseResults } from "./parse-rule.ts";
import { hintAfterConditions, parseCondition, parseDuration } from "./parse-term.ts";
import type { MachineSyntax, Name, TransitionSyntax } from "./syntax.ts";

const FORM: string = "write from STATE to STATE if … after DURATION then …, where the last three parts are optional";

function parseState(cursor: Cursor): Name {
  return cursor.current.kind === "string" ? { place: cursor.place, name: cursor.next().text } : cursor.name("a state");
}

function parseSources(cursor: Cursor): Name[] | undefined {
  if (cursor.at("any") && cursor.peek(1).word !== ",") return void cursor.next();
  const states: Name[] = [];
  do states.push(parseState(cursor));
  while (cursor.take(",") || cursor.take("or"));
  return states;
}

function parseTransition(cursor: Cursor): TransitionSyntax {
  const { place } = cursor;
  cursor.expect("from", FORM);
  const from = parseSources(cursor);
  cursor.expect("to", FORM);
  if (cursor.at("any")) cursor.fail("syntax", 'a transition leads to one state, so "any" can only follow "from"');
  const to = parseState(cursor);
  const transition: TransitionSyntax = { place, from, to, condition: undefined, after: undefined, results: [] };
  for (;;) {
    if (transition.condition === undefined && cursor.take("if")) transition.condition = parseCondition(cursor);
    else if (transition.after === undefined && cursor.take("after"))
      transition.after = parseDuration(cursor, { zero: true });
    else break;
  }
  if (cursor.take("then")) transition.results = parseResults(cursor);
  if (cursor.at("from") || cursor.atStatementWord()) return transition;
  if (cursor.at("when") || cursor.at("on")) cursor.expected('"if"', 'for an event, write "if new EVENT(…)"');
  const afterConditions = transition.condition === undefined ? undefined : hintAfterConditions(cursor);
  const hint = transition.results.length > 0 ? hintAfterResults(cursor) : afterConditions;
  return cursor.expected('"from" or the next statement', hint ?? FORM);
}

/** A `machine`, from its keyword on. */
export function parseMachine(cursor: Cursor): MachineSyntax {
  cursor.next();
  const name = cursor.name("the machine's name");
  cursor.expect("starts");
  const machine: MachineSyntax = { ...name, starts: parseState(cursor), transitions: [] };
  cursor.expect(":", "write machine NAME starts STATE: from STATE to STATE if …");
  do machine.transitions.push(parseTransition(cursor));
  while (cursor.at("from"));
  return machine;
}
