/** What an editor says of the word under the pointer. */

import { counted } from "../core/phrases.ts";
import { printName, printSlotName, printValue } from "../language/print/term.ts";
import { RULE_WORDS, TIME_SLOT } from "../language/syntax/words.ts";
import { CALLS, type Help, keywordHelp } from "./help.ts";
import {
  type Base,
  type Document,
  distinctWords,
  findDeclaration,
  findDefinitions,
  findOccurrences,
  findReferences,
  isBuiltin,
  type Occurrence,
  occurrenceAt,
  slotsOf,
  valuesOf,
} from "./names.ts";
import type { Use } from "./reading.ts";

/** Each `usage` is rule text. The rest is plain text, which may hold whatever the author wrote. */
export type Hover = { start: number; end: number; entries: readonly Help[]; notes: string[] };

type Content = Pick<Hover, "entries" | "notes">;

const MAX_LISTED: number = 8;
const MAX_USAGE: number = 400;

const KINDS: Readonly<Record<string, string>> = {
  input: "an input",
  parameter: "a parameter, which all subjects share",
  fact: "a fact",
  event: "an event",
  table: "a table, which all subjects share",
  function: "a function",
  decide: "an attribute with the value of the first row that holds",
  machine: "a state machine",
  rule: "a rule",
  neurule: "a neurule",
  ruleset: "a ruleset",
};

const VERBS: readonly [Use, string][] = [
  ["conclude", "Concluded by"],
  ["change", "Changed by"],
  ["read", "Read by"],
];

function listed(heading: string, items: readonly string[]): string[] {
  const more = items.length > MAX_LISTED ? `, and ${counted(items.length - MAX_LISTED, "other")}` : "";
  return items.length === 0 ? [] : [`${heading} ${items.slice(0, MAX_LISTED).join(", ")}${more}.`];
}

/** A statement on one line, without its comments. Of one that gives rules, only the head. */
export function headOf({ document, statement }: Occurrence): string {
  const { start, end, word, words } = statement;
  const body = RULE_WORDS.includes(word)
    ? words.find(({ role, text }) => role === "keyword" && ["if", "then", "else", "from"].includes(text))
    : undefined;
  const text = document.reading.text
    .slice(start, Math.min(body?.start ?? end, start + 4 * MAX_USAGE))
    .replace(/("(?:\\.|[^"\\])*"|`(?:\\.|[^`\\])*`)|(?:\s|#.*)+/g, (_, quoted) => quoted ?? " ")
    .replace(/ ?:? ?$/, "");
  return text.length > MAX_USAGE ? `${text.slice(0, MAX_USAGE).replace(/[\ud800-\udbff]$/, "")}…` : text;
}

/** The comment lines right above a word's line, and the comment at the end of that line. */
function commentsOn({ document, statement, word }: Occurrence): string[] {
  const { text, statements } = document.reading;
  const previousEnd = statements[statements.indexOf(statement) - 1]?.end;
  const before = text.slice(previousEnd ?? 0, word.start).split(/\r\n?|\n/);
  const above = before.slice(previousEnd === undefined ? 0 : 1, -1);
  const lines = above.slice(above.findLastIndex((line) => !/^\s*#/.test(line)) + 1);
  const rest = /(?:"(?:\\.|[^"\\\r\n])*"|`[^`\r\n]*`|[^"`#\r\n])*(#.*)/y;
  rest.lastIndex = word.end;
  const comment = [...lines, rest.exec(text)?.[1] ?? ""].map((line) => line.replace(/^\s*#+/, "").trim());
  return [comment.join(" ").trim()].filter((note) => note !== "");
}

function ruleNames(references: readonly Occurrence[], use: Use): string[] {
  const rules = references.filter(({ word, statement }) => word.use === use && RULE_WORDS.includes(statement.word));
  return [...new Set(rules.map(({ statement }) => statement))].map(({ word, name }) =>
    word.endsWith("rule") ? printSlotName(name) : `${word} ${printName(name)}`,
  );
}

function valuesNote(base: Base, owner: string | undefined, slot?: string): string[] {
  const values = distinctWords(valuesOf(base, { owner, slot }));
  const heading = values[0]?.word.isListed ? "Its values are" : "Rules use the values";
  return listed(
    heading,
    values.map(({ word }) => printValue(word.text)),
  );
}

function describeName(base: Base, occurrence: Occurrence): Content | undefined {
  const { text, isCalled } = occurrence.word;
  const references = findReferences(base, occurrence);
  const declaration = references.find(({ word }) => word.use === "declare");
  const derivations = references.filter(({ word }) => word.use === "conclude" || word.use === "change");
  const type = base.types.get(text);
  const usage = declaration ? headOf(declaration) : `${printName(text)}${isCalled ? "(…)" : type ? `: ${type}` : ""}`;
  const underived = base.types.has(text)
    ? "an input, since no rule derives it"
    : "not declared, and no rule derives it";
  const implied = derivations.length === 0 ? underived : isCalled ? "a fact" : "an attribute";
  const rule = derivations.length === 1 ? derivations[0] : undefined;
  const commented = declaration ?? (rule && { ...rule, word: rule.statement.words[0] ?? rule.word });
  const isOutput = references.some(
    ({ statement }) => statement.word === "output" && statement.words[1]?.role !== "keyword",
  );
  return {
    entries: [{ usage, summary: `is ${KINDS[declaration?.statement.word ?? ""] ?? implied}` }],
    notes: [
      ...(commented ? commentsOn(commented) : []),
      ...(type === undefined || usage.includes(`: ${type}`) ? [] : [`Its type is ${type}.`]),
      ...(declaration?.statement.word === "input" && usage.includes(" in [") ? [] : valuesNote(base, text)),
      ...VERBS.flatMap(([use, verb]) => listed(verb, ruleNames(references, use))),
      ...(isOutput ? ["It is an output."] : []),
    ],
  };
}

/** A slot as it is declared, such as `celsius: number from "probe"`. */
export function slotDeclaration({ document, word }: Occurrence): string {
  const rest = /(?:"(?:\\.|[^"\\\r\n])*"|[^",)#\r\n])*/y;
  rest.lastIndex = word.end;
  return printSlotName(word.text) + (word.use === "declare" ? rest.exec(document.reading.text)?.[0].trimEnd() : "");
}

function describeSlot(base: Base, owner: string, slot: string | number): Content | undefined {
  const fact = findDeclaration(base, owner);
  if (fact === undefined) return undefined;
  const summary = `is a slot of the ${fact.statement.word} ${printName(owner)}`;
  const declared = slotsOf(base, owner).find(({ word }, position) => word.text === slot || position === slot);
  if (declared?.word.use !== "declare") {
    const isTime = slot === TIME_SLOT && fact.statement.word === "event";
    return isTime ? { entries: [{ usage: "time: time", summary }], notes: ["Every event has it."] } : undefined;
  }
  const isOnOwnLine = /[\r\n]/.test(fact.document.reading.text.slice(fact.word.end, declared.word.start));
  return {
    entries: [{ usage: slotDeclaration(declared), summary }],
    notes: [...(isOnOwnLine ? commentsOn(declared) : []), ...valuesNote(base, owner, declared.word.text)],
  };
}

function describeField(base: Base, occurrence: Occurrence): Content | undefined {
  const { text, owner } = occurrence.word;
  if (findOccurrences(base, (word) => word.role === "message" && word.text === owner).length === 0) return undefined;
  const summary = `is a field of the emitted event ${printName(owner ?? "")}`;
  return { entries: [{ usage: printSlotName(text), summary }], notes: [] };
}

function describeVariable(base: Base, occurrence: Occurrence): Content | undefined {
  const [binding] = findDefinitions(base, occurrence);
  if (binding === undefined) return undefined;
  const { owner, slot, text } = binding.word;
  const said = (summary: string, more?: Content): Content => ({
    entries: [{ usage: `?${text}`, summary }, ...(more?.entries ?? [])],
    notes: [],
  });
  if (binding.statement.word === "function") return said("is a parameter of this function");
  if (owner === undefined) return said("is a variable");
  if (slot !== undefined) return said(`takes its value from ${printName(owner)}`, describeSlot(base, owner, slot));
  const isHandle = binding.statement.words[binding.statement.words.indexOf(binding.word) - 1]?.text === "as";
  return said(isHandle ? `is a handle for a fact of ${printName(owner)}` : `is a value of ${printName(owner)}`);
}

function describe(base: Base, occurrence: Occurrence): Content | undefined {
  const { word, statement } = occurrence;
  const { role, text, owner = "" } = word;
  switch (role) {
    case "keyword": {
      const help = keywordHelp(text, statement.word);
      return help && { entries: [help], notes: [] };
    }
    case "name":
      return isBuiltin(base, word) ? { entries: CALLS.get(text) ?? [], notes: [] } : describeName(base, occurrence);
    case "slot":
      return describeSlot(base, owner, text) ?? describeField(base, occurrence);
    case "variable":
      return describeVariable(base, occurrence);
    case "value": {
      if (findDefinitions(base, occurrence)[0]?.statement.word !== "machine") return undefined;
      const summary = `is a state of the machine ${printName(owner)}`;
      return { entries: [{ usage: printValue(text), summary }], notes: valuesNote(base, owner) };
    }
    case "message": {
      const fields = slotsOf(base, text).map((slot) => printSlotName(slot.word.text));
      const entries = [{ usage: `${printName(text)}(${fields.join(", ")})`, summary: "is an emitted event" }];
      return { entries, notes: listed("Emitted by", ruleNames(findReferences(base, occurrence), "change")) };
    }
    default:
      return {
        entries: [{ usage: headOf(occurrence), summary: `is ${KINDS[statement.word]}` }],
        notes: commentsOn(occurrence),
      };
  }
}

export function hoverAt(base: Base, document: Document, offset: number): Hover | undefined {
  const occurrence = occurrenceAt(document, offset);
  const content = occurrence && describe(base, occurrence);
  return occurrence && content && { start: occurrence.word.start, end: occurrence.word.end, ...content };
}
