/**
 * Which files of a folder make one base. The command line takes a whole folder, but people also keep unrelated bases side
 * by side, and copies of one. So files are joined by the names that they use. docs/tools/editors.md has the rule.
 */

import { RULE_WORDS } from "../language/syntax/words.ts";
import type { Document } from "./names.ts";
import { RELATION_WORDS, type Reading } from "./reading.ts";

/** `checked` are compiled together. `visible` adds the files whose names may be completed and looked up. */
export type Members = { checked: Document[]; visible: Document[] };

type Summary = {
  /** What no other file of its base may declare. Rules have a name space of their own, so their names have a prefix. */
  declared: Set<string>;
  derived: Set<string>;
  /** The names that it uses and does not declare, and whether parentheses follow. */
  used: Map<string, boolean>;
  hasRules: boolean;
  /** With no declaration of an input or a fact, names are declared by their use. */
  isImplicit: boolean;
};

const summaries: WeakMap<Reading, Summary> = new WeakMap();

function summarize({ statements }: Reading): Summary {
  const [declared, derived] = [new Set<string>(), new Set<string>()];
  const used = new Map<string, boolean>();
  for (const { words } of statements)
    for (const { role, use, text, isCalled, mayBeBuiltin } of words) {
      if (role === "rule") declared.add(`rule\0${text}`);
      if (role !== "name") continue;
      if (use === "declare") declared.add(text);
      else if (!mayBeBuiltin) used.set(text, isCalled || used.get(text) === true);
      if (use !== "read") derived.add(text);
    }
  for (const name of declared) used.delete(name);
  const hasRules = statements.some(({ word }) => RULE_WORDS.includes(word));
  const isImplicit = !statements.some(({ word }) => word === "input" || RELATION_WORDS.includes(word));
  return { declared, derived, used, hasRules, isImplicit };
}

function summaryOf({ reading }: Document): Summary {
  const summary = summaries.get(reading) ?? summarize(reading);
  summaries.set(reading, summary);
  return summary;
}

function provides(provider: Summary, user: Summary, name: string): boolean {
  return provider.declared.has(name) || (provider.derived.has(name) && !user.derived.has(name));
}

function countNeeds(user: Summary, provider: Summary): number {
  return [...user.used.keys()].filter((name) => provides(provider, user, name)).length;
}

/** A base with no declarations may read `celsius` by chance, as its neighbour does. Then its other names are unknown there. */
function standsAlone(user: Summary, folder: readonly Summary[]): boolean {
  if (!user.isImplicit) return false;
  let [known, unknown] = [0, 0];
  for (const [name, isCalled] of user.used) {
    const provider = folder.find((other) => other !== user && provides(other, user, name));
    if (provider !== undefined && (isCalled || !provider.hasRules)) return false;
    if (provider !== undefined) known++;
    else if (!user.derived.has(name)) unknown++;
  }
  return unknown > 0 && unknown >= known;
}

/** `folder` has the document itself too. Both results keep its order. */
export function findMembers(document: Document, folder: readonly Document[]): Members {
  const all = folder.map(summaryOf);
  const alone = new Set(all.filter((summary) => standsAlone(summary, all)));
  const needs = (user: Summary, provider: Summary): number => (alone.has(user) ? 0 : countNeeds(user, provider));
  const links = (a: Summary, b: Summary): number => needs(a, b) + needs(b, a);
  // A name that is declared twice by mistake must be reported, so one such name does not part files that share many.
  const areRivals = (a: Summary, b: Summary): boolean => {
    const twice = [...a.declared].filter((name) => b.declared.has(name)).length;
    return twice > 0 && twice >= links(a, b);
  };
  const members = new Set([summaryOf(document)]);
  const fits = (other: Summary): boolean => ![...members].some((member) => areRivals(member, other));
  // A set's iterator also visits what is added on the way.
  for (const member of members)
    for (const other of all) if (!members.has(other) && links(member, other) > 0 && fits(other)) members.add(other);
  // Declarations that no file uses yet, and settings such as `zone`, are no base by themselves.
  const isLoose = (other: Summary): boolean =>
    !other.hasRules && !all.some((user) => user !== other && links(user, other) > 0);
  const own = summaryOf(document);
  const takesLoose = [...members].some(({ isImplicit }) => !isImplicit);
  const mayJoin = (other: Summary): boolean => (isLoose(own) ? !other.isImplicit : takesLoose && isLoose(other));
  for (const other of all) if (!members.has(other) && mayJoin(other) && fits(other)) members.add(other);
  return {
    checked: folder.filter((each) => members.has(summaryOf(each))),
    visible: folder.filter((each) => members.has(summaryOf(each)) || fits(summaryOf(each))),
  };
}
