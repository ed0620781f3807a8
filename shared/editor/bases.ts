/**
 * Which files of a folder make one base. The command line takes a whole folder, but people also keep unrelated bases side
 * by side, and copies of one. So files are joined by the names that they use. docs/editors.md has the rule.
 */

import { cached } from "../core/cached.ts";
import { RULE_WORDS } from "../language/syntax/words.ts";
import type { Document } from "./names.ts";
import { RELATION_WORDS, type Reading } from "./reading.ts";

/** `checked` are compiled together. `visible` adds the files whose names may be completed and looked up. */
export type Members = { checked: Document[]; visible: Document[] };

type Summary = {
  /** What no other file of its base may declare. Rules have a name space of their own, so their names have a prefix. */
  declared: Set<string>;
  /** The names that it declares, concludes or changes. */
  derived: Set<string>;
  /** The names that it uses and does not declare, and whether parentheses follow. */
  used: Map<string, boolean>;
  hasRules: boolean;
  /** With no declaration of an input or a fact, names are declared by their use. */
  isImplicit: boolean;
  isConverted: boolean;
};

type Index = (name: string) => readonly Summary[];

type Counts = Map<Summary, number>;

const RULE_PREFIX: string = "rule\0";

const summaries: WeakMap<Reading, Summary> = new WeakMap();

function summarize({ reading: { statements }, isConverted = false }: Document): Summary {
  const [declared, derived] = [new Set<string>(), new Set<string>()];
  const used = new Map<string, boolean>();
  for (const { words } of statements)
    for (const { role, use, text, isCalled, mayBeBuiltin } of words) {
      if (role === "rule") declared.add(RULE_PREFIX + text);
      if (role !== "name") continue;
      if (use === "declare") declared.add(text);
      else if (!mayBeBuiltin) used.set(text, isCalled || used.get(text) === true);
      if (use !== "read") derived.add(text);
    }
  for (const name of declared) used.delete(name);
  const hasRules = statements.some(({ word }) => RULE_WORDS.includes(word));
  const isImplicit = !statements.some(({ word }) => word === "input" || RELATION_WORDS.includes(word));
  return { declared, derived, used, hasRules, isImplicit, isConverted };
}

function summaryOf(document: Document): Summary {
  return cached(summaries, document.reading, () => summarize(document));
}

/** Each converted file numbers its rules from r1, and the compiler keeps those apart with a prefix. */
function canClash(name: string, one: Summary, other: Summary): boolean {
  return !(name.startsWith(RULE_PREFIX) && one.isConverted && other.isConverted);
}

function indexBy(folder: readonly Summary[], namesOf: (file: Summary) => Iterable<string>): Index {
  const index = new Map<string, Summary[]>();
  for (const file of folder) for (const name of namesOf(file)) cached(index, name, () => []).push(file);
  return (name) => index.get(name) ?? [];
}

function countInto(counts: Counts | undefined, file: Summary): void {
  counts?.set(file, (counts.get(file) ?? 0) + 1);
}

/** A base with no declarations may read `celsius` by chance, as its neighbour does. Then its other names are unknown there. */
function standsAlone(user: Summary, providersOf: Index): boolean {
  if (!user.isImplicit) return false;
  let [known, unknown] = [0, 0];
  for (const [name, isCalled] of user.used) {
    const providers = providersOf(name);
    if (providers.some(({ hasRules }) => isCalled || !hasRules)) return false;
    if (providers.length > 0) known++;
    else if (!user.derived.has(name)) unknown++;
  }
  return unknown > 0 && unknown >= known;
}

/** For each two files, how many names one uses and the other declares or derives. */
function countLinks(folder: readonly Summary[], declarersOf: Index): Map<Summary, Counts> {
  const deriversOf = indexBy(folder, ({ derived }) => derived);
  const links = new Map(folder.map((file): [Summary, Counts] => [file, new Map()]));
  for (const user of folder) {
    const providersOf: Index = (name) => (user.derived.has(name) ? declarersOf(name) : deriversOf(name));
    if (standsAlone(user, providersOf)) continue;
    for (const name of user.used.keys())
      for (const provider of providersOf(name)) {
        countInto(links.get(user), provider);
        countInto(links.get(provider), user);
      }
  }
  return links;
}

/** `folder` has the document itself too. Both results keep its order. */
export function findMembers(document: Document, folder: readonly Document[]): Members {
  if (folder.length === 1) return { checked: [document], visible: [document] };
  const [own, all] = [summaryOf(document), folder.map(summaryOf)];
  const declarersOf = indexBy(all, ({ declared }) => declared);
  const links = countLinks(all, declarersOf);
  const [members, excluded] = [new Set<Summary>(), new Set<Summary>()];
  const join = (file: Summary): void => {
    if (members.has(file) || excluded.has(file)) return;
    members.add(file);
    const doubles: Counts = new Map();
    for (const name of file.declared)
      for (const other of declarersOf(name)) if (canClash(name, file, other)) countInto(doubles, other);
    // A name that is declared twice by mistake must be reported, so it does not part files that share more names.
    for (const [other, count] of doubles) if (count >= (links.get(file)?.get(other) ?? 0)) excluded.add(other);
  };
  join(own);
  // A set's iterator also visits what is added on the way.
  for (const member of members) for (const other of links.get(member)?.keys() ?? []) join(other);
  // Declarations that no file uses yet, and settings such as `zone`, are no base by themselves.
  const isLoose = (file: Summary): boolean => !file.hasRules && links.get(file)?.size === 0;
  const isImplicit = [...members].every((member) => member.isImplicit);
  for (const other of all) if (isLoose(own) ? !other.isImplicit : !isImplicit && isLoose(other)) join(other);
  const mayJoin = (file: Summary): boolean => !excluded.has(file) && (isImplicit || !file.hasRules);
  return {
    checked: folder.filter((each) => members.has(summaryOf(each))),
    visible: folder.filter((each) => members.has(summaryOf(each)) || mayJoin(summaryOf(each))),
  };
}
