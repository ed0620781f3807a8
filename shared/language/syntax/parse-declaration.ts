/**
 * Parses every statement except rules. They have no names to resolve, so all except functions go straight into the
 * program.
 */

import { zoneProblem } from "../../core/calendar/zone-problem.ts";
import { quote, quoteAll } from "../../core/phrases.ts";
import type { Value, ValueType } from "../../core/value.ts";
import type { Attribute, Declarations, FactType, Slot, Strategy, View } from "../program.ts";
import type { Cursor } from "./cursor.ts";
import type { Lexeme } from "./lexeme.ts";
import { parseResult } from "./parse-term.ts";
import type { Place } from "./sources.ts";
import type { FunctionSyntax, Name } from "./syntax.ts";
import { CONTEXTUAL_STATEMENT_WORDS, INDEX_SLOT, STATEMENT_WORDS, STRATEGIES, TIME_SLOT, TYPE_WORDS } from "./words.ts";

/** What holds for a whole base. */
export type Settings = Pick<Declarations, "zone" | "arithmetic">;

export type Declaration =
  | { kind: "attribute"; place: Place; attribute: Attribute }
  | { kind: "fact"; place: Place; fact: FactType }
  | { kind: "output"; names: Name[]; except: boolean }
  | { kind: "setting"; place: Place; settings: Settings }
  | { kind: "function"; definition: FunctionSyntax }
  | ({ kind: "ruleset"; strategy: Strategy | undefined } & Name);

const STATEMENTS: readonly string[] = [...STATEMENT_WORDS, ...CONTEXTUAL_STATEMENT_WORDS];
const STATEMENT_HINT: string = `a statement starts with one of ${quoteAll(STATEMENTS)}`;

const VIEWS: readonly View[] = ["json", "number", "list"];

const PARAMETER_USAGE: string = "parameter NAME: TYPE = VALUE";

const FOREIGN_TYPES: readonly [RegExp, string][] = [
  [/^(?:int|integer|float|double|real|decimal|long)$/i, "number"],
  [/^(?:text|str|symbol)$/i, "string"],
  [/^bool$/i, "boolean"],
  [/^(?:date|datetime|timestamp|instant)$/i, "time"],
];

function parseChoice(cursor: Cursor, what: string, choices: readonly string[]): string {
  const { word }: Lexeme = cursor.current;
  if (choices.includes(word)) return cursor.next().word;
  const meant: string | undefined = FOREIGN_TYPES.find(([spellings]: [RegExp, string]): boolean =>
    spellings.test(word),
  )?.[1];
  const near: string | undefined =
    meant !== undefined && choices.includes(meant) ? `write "${meant}"` : cursor.problems.suggest(word, choices);
  return cursor.expected(what, near ?? `the choices are ${quoteAll(choices)}`);
}

function parseType(cursor: Cursor): Pick<Slot, "type" | "time"> {
  const word = parseChoice(cursor, "a type", TYPE_WORDS);
  return word === "time" ? { type: "number", time: true } : { type: word as ValueType };
}

function parseConstant(cursor: Cursor, type: ValueType | undefined): Value {
  const place: Place = cursor.place;
  let value: Value;
  if (cursor.current.kind === "string") value = cursor.next().text;
  else if (cursor.at("true") || cursor.at("false")) value = cursor.next().word === "true";
  else if (cursor.current.kind === "name") cursor.expected("a value", "text goes in double quotes");
  else value = cursor.number("a value");
  if (type !== undefined && typeof value !== type) {
    cursor.problems.add(place, "type-mismatch", `${quote(value)} is not a ${type}`);
  }
  return value;
}

function parseValues(cursor: Cursor, type: ValueType | undefined): Value[] {
  cursor.expect("[", 'a list goes in square brackets, as in ["L", "M"]');
  if (cursor.at("]")) cursor.fail("syntax", "a list needs at least one value");
  const values: Value[] = cursor.list("]", (): Value => parseConstant(cursor, type));
  // A value of another type has already been reported. It is dropped, because later stages rely on the type.
  return [...new Set(values.filter((value: Value): boolean => type === undefined || typeof value === type))];
}

function expectEnd(cursor: Cursor, clauses: readonly string[], hint?: string): void {
  if (cursor.atStatementWord()) return;
  const { word }: Lexeme = cursor.current;
  if (clauses.includes(word)) cursor.fail("syntax", `"${word}" is given twice`);
  // Any short word is near to "in".
  const near = word.length > 2 ? cursor.problems.suggest(word, [...clauses, ...STATEMENTS]) : undefined;
  cursor.expected("the next statement", near ?? (cursor.startsLine() ? STATEMENT_HINT : hint));
}

function parseFrom(cursor: Cursor, owner: Attribute | FactType | Slot, what: string): void {
  // A string with a fault has been reported, and its text may not be what was meant.
  if (cursor.current.fault === undefined) cursor.pathPlaces.set(owner, cursor.place);
  owner.from = cursor.string(what);
}

function parseInput(cursor: Cursor): Declaration {
  if (cursor.current.kind === "reserved" && cursor.peek(1).kind !== "name") {
    cursor.expected("the input's name", `write a keyword in backticks: \`${cursor.current.word}\``);
  }
  const { name, place }: Name = cursor.name("the input's name");
  const attribute: Attribute = { name, input: true, derived: false, output: false };
  if (cursor.take(":")) Object.assign(attribute, parseType(cursor));
  for (;;) {
    if (attribute.values === undefined && cursor.take("in")) attribute.values = parseValues(cursor, attribute.type);
    else if (attribute.from === undefined && cursor.take("from")) parseFrom(cursor, attribute, "a field's name");
    else if (attribute.view === undefined && cursor.take("as"))
      attribute.view = parseChoice(cursor, "a way to read JSON", VIEWS) as View;
    else if (attribute.ask === undefined && cursor.take("ask")) attribute.ask = cursor.string("a question");
    else if (attribute.default === undefined && cursor.take("default")) {
      // A time may be written as text. It is read once the base's zone is known.
      attribute.default = parseConstant(cursor, attribute.time ? undefined : attribute.type);
    } else if (attribute.expires === undefined && cursor.take("expires")) {
      attribute.expires = cursor.duration({ zero: false });
    } else break;
  }
  let hint: string = 'a name with spaces goes in backticks, and a type follows ":"';
  if (cursor.at(",")) hint = 'each input has an "input" statement of its own';
  else if (cursor.at("=")) hint = 'a value to start with follows "default"';
  else if (cursor.at("optional")) hint = "any input may have no value, so only a slot is declared optional";
  else if (cursor.at("(")) hint = 'what has slots is declared by "fact" or "event"';
  expectEnd(cursor, ["in", "from", "ask", "expires", "default"], hint);
  if (attribute.view !== undefined && (attribute.type ?? attribute.values ?? attribute.default) !== undefined)
    cursor.problems.add(place, "misplaced", 'an input with "as" takes any JSON, so it has no type, "in" or "default"');
  if (attribute.view === "number") attribute.type = "number";
  return { kind: "attribute", place, attribute };
}

function parseParameter(cursor: Cursor): Declaration {
  const { name, place } = cursor.name("the parameter's name");
  const attribute: Attribute = { name, parameter: true, input: false, derived: false, output: false };
  if (cursor.take(":")) Object.assign(attribute, parseType(cursor));
  if (cursor.take("in")) {
    attribute.values = parseValues(cursor, attribute.type);
    attribute.type ??= typeof attribute.values[0] as ValueType;
    if (attribute.values.some((value) => typeof value !== attribute.type))
      cursor.problems.add(place, "type-mismatch", `the values of ${quote(name)} must have one type`);
  }
  if (cursor.take("=")) {
    if (cursor.at("[")) cursor.fail("syntax", "a parameter has one value", 'declare a list with "table"');
    attribute.default = parseConstant(cursor, attribute.time ? undefined : attribute.type);
    attribute.type ??= typeof attribute.default as ValueType;
  }
  if (cursor.at("default")) cursor.expected('"="', `write ${PARAMETER_USAGE}`);
  if (attribute.type === undefined) cursor.expected("a type or a value", `write ${PARAMETER_USAGE}`);
  expectEnd(cursor, [], "a parameter's value is one constant, and comes last");
  return { kind: "attribute", place, attribute };
}

function parseSlots(cursor: Cursor, event: boolean): Slot[] {
  const names: Set<string> = new Set();
  return cursor.list(")", (): Slot => {
    const { name, place }: Name = cursor.anyName("a slot's name");
    if (names.has(name)) cursor.fail("duplicate-slot", `the slot ${quote(name)} is declared twice`, undefined, place);
    names.add(name);
    const slot: Slot = { name };
    if (cursor.take(":")) Object.assign(slot, parseType(cursor));
    for (;;) {
      if (slot.from === undefined && cursor.take("from")) parseFrom(cursor, slot, "a field's name");
      else if (slot.optional === undefined && cursor.take("optional")) slot.optional = true;
      else break;
    }
    if (event && name === TIME_SLOT && (slot.from === undefined || (slot.type !== undefined && !slot.time))) {
      const message: string = `every event has a "${TIME_SLOT}" slot already`;
      const hint = `leave it out, or give this slot another name; to read it from a record, write ${TIME_SLOT} from "PATH"`;
      cursor.fail("duplicate-slot", message, hint, place);
    }
    return cursor.problems.mark(slot, place);
  });
}

function parseKey(cursor: Cursor, fact: FactType): string[] {
  if (fact.event) {
    cursor.fail("bad-key", "an event cannot have a key: every occurrence is kept apart", 'declare it with "fact"');
  }
  const slots: Set<string> = new Set(fact.slots.map((slot: Slot): string => slot.name));
  const key: Set<string> = new Set();
  const enclosed: boolean = cursor.take("(");
  do {
    const { name, place }: Name = cursor.anyName("a slot's name");
    if (!slots.has(name)) {
      const message: string = `${quote(fact.name)} has no slot ${quote(name)}`;
      cursor.problems.add(place, "unknown-slot", message, cursor.problems.suggest(name, slots));
    } else if (fact.slots.find((slot) => slot.name === name)?.optional) {
      cursor.problems.add(place, "bad-key", `${quote(name)} is optional, so it cannot be in the key`);
    } else if (key.has(name)) cursor.problems.add(place, "bad-key", `${quote(name)} is in the key twice`);
    key.add(name);
  } while (cursor.take(","));
  if (enclosed) cursor.expect(")");
  return [...key];
}

function addIndexSlot({ problems }: Cursor, { slots, event }: FactType): void {
  const namesake = slots.find(({ name }) => name === INDEX_SLOT);
  if (namesake === undefined) {
    slots.splice(slots.length - Number(event), 0, { name: INDEX_SLOT, type: "number", optional: true, index: true });
    return;
  }
  const message = `each element of an array has an "${INDEX_SLOT}" slot already`;
  problems.add(
    namesake,
    "duplicate-slot",
    message,
    `leave it out, or read the field by: position from "${INDEX_SLOT}"`,
  );
}

/** An event's time is its last slot, wherever a `from` for it was written. */
function takeTimeSlot(slots: Slot[]): Slot {
  const position = slots.findIndex(({ name }) => name === TIME_SLOT);
  if (position < 0) return { name: TIME_SLOT, type: "number" };
  const slot = slots.splice(position, 1)[0] as Slot;
  delete slot.optional;
  return Object.assign(slot, { type: "number", time: true });
}

function parseFactType(cursor: Cursor, event: boolean): Declaration {
  const { name, place }: Name = cursor.name(`the ${event ? "event" : "fact"}'s name`);
  const slots: Slot[] = cursor.take("(") ? parseSlots(cursor, event) : [];
  if (event) slots.push(takeTimeSlot(slots));
  const fact: FactType = { name, slots, event, derived: false, output: false };
  for (;;) {
    if (fact.key === undefined && cursor.take("key")) fact.key = parseKey(cursor, fact);
    else if (fact.expires === undefined && cursor.take("expires")) fact.expires = cursor.duration({ zero: false });
    else if (fact.from === undefined && cursor.take("from")) parseFrom(cursor, fact, "the path of an array");
    else break;
  }
  expectEnd(cursor, ["key", "expires", "from"]);
  if (fact.from !== undefined && fact.key === undefined) addIndexSlot(cursor, fact);
  return { kind: "fact", place, fact };
}

function parseTable(cursor: Cursor): Declaration {
  const { name, place } = cursor.name("the table's name");
  cursor.expect("(", "write table NAME(SLOT: TYPE, …) key SLOT");
  if (cursor.at(")")) cursor.fail("syntax", "a table needs at least one slot");
  const slots = parseSlots(cursor, false);
  const fact: FactType = { name, slots, event: false, table: true, derived: false, output: false };
  if (cursor.take("key")) fact.key = parseKey(cursor, fact);
  if (cursor.at("expires"))
    cursor.fail("misplaced", "the rows of a table do not expire", "give them a slot of the type time");
  expectEnd(cursor, ["key"], "a table's rows are not part of the rules; they are given when the rules are run");
  return { kind: "fact", place, fact };
}

function parseOutput(cursor: Cursor): Declaration {
  // With no name after it, `except` is itself the name of an output.
  const except = cursor.peek(1).kind === "name" && !cursor.atContextualStatement(1) && cursor.take("except");
  const names: Name[] = [];
  do names.push(cursor.name("the name of an attribute or a fact"));
  while (cursor.take(","));
  expectEnd(cursor, [], "an output statement lists names, with commas between them");
  return { kind: "output", names, except };
}

function parseFunction(cursor: Cursor): Declaration {
  const { name, place }: Name = cursor.name("the function's name");
  cursor.expect("(");
  const parameters: Name[] = cursor.list(")", (): Name => cursor.variable("a parameter"));
  cursor.expect("=", "write function NAME(?a, ?b) = EXPRESSION");
  const definition: FunctionSyntax = { name, place, parameters, body: parseResult(cursor) };
  expectEnd(cursor, []);
  return { kind: "function", definition };
}

function parseRuleset(cursor: Cursor): Declaration {
  const { name, place }: Name = cursor.name("the ruleset's name");
  const strategy: Strategy | undefined = cursor.take("strategy")
    ? (parseChoice(cursor, "a strategy", STRATEGIES) as Strategy)
    : undefined;
  cursor.take(":");
  expectEnd(cursor, ["strategy"]);
  return { kind: "ruleset", name, place, strategy };
}

function parseSetting(cursor: Cursor): Declaration {
  const { place } = cursor;
  const settings: Settings = {};
  if (cursor.next().word === "arithmetic") {
    cursor.expect("decimal", "write arithmetic decimal");
    settings.arithmetic = "decimal";
  } else {
    if (cursor.current.kind !== "string") cursor.expected("a zone in double quotes", 'write zone "Europe/Berlin"');
    const problem = zoneProblem(cursor.current.text);
    if (problem !== undefined) cursor.fail("bad-zone", problem);
    settings.zone = cursor.next().text;
  }
  expectEnd(cursor, []);
  return { kind: "setting", place, settings };
}

export function parseDeclaration(cursor: Cursor): Declaration {
  if (cursor.at("zone") || cursor.at("arithmetic")) return parseSetting(cursor);
  if (cursor.take("input")) return parseInput(cursor);
  if (cursor.take("parameter")) return parseParameter(cursor);
  if (cursor.take("table")) return parseTable(cursor);
  if (cursor.take("fact")) return parseFactType(cursor, false);
  if (cursor.take("event")) return parseFactType(cursor, true);
  if (cursor.take("output")) return parseOutput(cursor);
  if (cursor.take("function")) return parseFunction(cursor);
  if (cursor.take("ruleset")) return parseRuleset(cursor);
  return cursor.expected("a statement", cursor.problems.suggest(cursor.current.word, STATEMENTS) ?? STATEMENT_HINT);
}
