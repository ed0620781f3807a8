/** Finds where the words of a base are declared and used. */

import { RELATION_WORDS, type Reading, type Statement, type Word } from "./reading.ts";

/** One file of a base. Only the caller knows what `file` is, such as a name or a URI. */
export type Document = {
  file: string;
  reading: Reading;
  /** It is in another format, and `reading` is of the rules that it gives. */
  isConverted?: boolean;
};

export type Base = {
  documents: readonly Document[];
  /** Of the attributes, from the last check with no error. */
  types: ReadonlyMap<string, string | undefined>;
  /** Names to complete that may be in none of the documents. */
  otherNames?: readonly string[];
};

export type Occurrence = { document: Document; statement: Statement; word: Word };

/** The last statement that starts at or before the offset. */
export function statementAt({ statements }: Reading, offset: number): Statement | undefined {
  return statements.findLast(({ start }) => start <= offset);
}

/** The word at an offset, or the one that ends there. */
export function occurrenceAt(document: Document, offset: number): Occurrence | undefined {
  const statement = statementAt(document.reading, offset);
  const word = statement?.words.findLast(({ start, end }) => start <= offset && offset <= end);
  return statement && word && { document, statement, word };
}

export function findOccurrences({ documents }: Base, isWanted: (word: Word) => boolean): Occurrence[] {
  const found: Occurrence[] = [];
  for (const document of documents)
    for (const statement of document.reading.statements)
      for (const word of statement.words) if (isWanted(word)) found.push({ document, statement, word });
  return found;
}

export function findDeclaration(base: Base, name: string): Occurrence | undefined {
  return findOccurrences(base, ({ text, role, use }) => text === name && role === "name" && use === "declare")[0];
}

export function declaresCallable({ word }: Statement): boolean {
  return word === "function" || RELATION_WORDS.includes(word);
}

/** The base's own fact or function comes before a built-in of the same name. */
export function isBuiltin(base: Base, { mayBeBuiltin, text }: Word): boolean {
  if (!mayBeBuiltin) return false;
  const declaration = findDeclaration(base, text);
  return declaration === undefined || !declaresCallable(declaration.statement);
}

/** Every occurrence of the same thing, with the given one. */
export function findReferences(base: Base, { document, statement, word }: Occurrence): Occurrence[] {
  const { role, text, owner, slot } = word;
  if (role === "keyword") return [];
  const isSame = (other: Word): boolean => other.text === text && other.role === role;
  if (role === "variable") return statement.words.filter(isSame).map((each) => ({ document, statement, word: each }));
  const found = findOccurrences(base, (other) => isSame(other) && other.owner === owner && other.slot === slot);
  // An attribute may have the name of a built-in, as in `count = count(tags)`.
  const isHidden = role === "name" && isBuiltin(base, { ...word, mayBeBuiltin: true });
  return isHidden ? found.filter((other) => other.word.mayBeBuiltin === word.mayBeBuiltin) : found;
}

/** Its declaration or, for a name that has none, each place where a rule gives it a value. */
export function findDefinitions(base: Base, occurrence: Occurrence): Occurrence[] {
  const references = findReferences(base, occurrence);
  const declarations = references.filter(({ word }) => word.use === "declare");
  const { role, start, owner } = occurrence.word;
  if (declarations.length === 0) {
    // The implicit slots, such as an event's `time`, come with their fact.
    const fact = role === "slot" ? findDeclaration(base, owner ?? "") : undefined;
    return fact ? [fact] : references.filter(({ word }) => word.use !== "read");
  }
  if (role !== "variable") return declarations.slice(0, 1);
  // Each row of a `decide` and each transition has variables of its own.
  const row = occurrence.statement.words.findLast(
    (word) => word.role === "keyword" && (word.text === "if" || word.text === "from") && word.start < start,
  );
  return [declarations.find(({ word }) => word.start > (row?.start ?? 0)) ?? (declarations[0] as Occurrence)];
}

/** The slots of a fact, in their order. For a fact with no declaration or a message, they are those in use. */
export function slotsOf(base: Base, owner: string): Occurrence[] {
  const all = findOccurrences(base, (word) => word.role === "slot" && word.owner === owner);
  const declared = all.filter(({ word }) => word.use === "declare");
  return distinctWords(declared.length > 0 ? declared : all);
}

/** The declared values of an attribute or a slot, or else those that rules give it and compare it with. */
export function valuesOf(base: Base, { owner, slot }: Pick<Word, "owner" | "slot">): Occurrence[] {
  const slots = slot === undefined ? [] : slotsOf(base, owner ?? "").map(({ word }) => word.text);
  const nameOf = (given: Word["slot"]): Word["slot"] => (typeof given === "number" ? (slots[given] ?? given) : given);
  const all = findOccurrences(
    base,
    (word) => word.role === "value" && word.owner === owner && nameOf(word.slot) === nameOf(slot),
  );
  const listed = all.filter(({ word }) => word.isListed);
  return listed.length > 0 ? listed : all;
}

/** The first occurrence of each text. */
export function distinctWords(occurrences: readonly Occurrence[]): Occurrence[] {
  const seen = new Set<string>();
  return occurrences.filter(({ word }) => !seen.has(word.text) && seen.add(word.text));
}
