/** Sums of a dry run's differences. The client uses this too. */
import { nameOf } from "../../core/facts.ts";
import { printName } from "../../language/print/term.ts";
import type { Difference, DryRunTotal, Moment } from "./schemas.ts";

const RECEIVERS_NAMED: number = 20;

type Count = Exclude<keyof DryRunTotal, "name">;

export function isEmpty({ added, removed, emitted, error }: Omit<Moment, "afterMs">): boolean {
  return added.length + removed.length + emitted.length === 0 && error === undefined;
}

export function differs(difference: Difference): boolean {
  const { affects, transient, later, averted, unmapped, expired } = difference;
  return (
    !isEmpty(difference) || affects.length > 0 || (transient ?? later ?? averted ?? unmapped ?? expired) !== undefined
  );
}

/** One entry for each subject that would change, by itself or through others. */
export function allDifferences({
  differences,
  reached,
}: {
  differences: Difference[];
  reached: Difference[];
}): Difference[] {
  const bySubject = new Map([...differences, ...reached].map((difference) => [difference.subject, difference]));
  return [...bySubject.values()].filter(differs);
}

type OptionalList = "transient" | "unmapped" | "expired" | "later" | "averted";

/** A difference as the command line and the console show it. `affects` is cut short, and `unnamed` counts the rest. */
export type ShownDifference = Difference & Required<Pick<Difference, OptionalList>> & { unnamed: number };

export function forDisplay(difference: Difference): ShownDifference {
  const { transient = [], unmapped = [], expired = [], later = [], averted = [] } = difference;
  const affects = difference.affects.slice(0, RECEIVERS_NAMED);
  const unnamed = difference.affects.length - affects.length;
  return { ...difference, affects, unnamed, transient, unmapped, expired, later, averted };
}

/** In order of name. */
export function totalsOf(run: { differences: Difference[]; reached: Difference[] }): DryRunTotal[] {
  const totals = new Map<string, DryRunTotal>();
  const add = (name: string, column: Count, count: number = 1): void => {
    const total = totals.get(name) ?? newTotal(name);
    total[column] += count;
    totals.set(name, total);
  };
  const addAll = (effects: Omit<Moment, "afterMs">, added: Count, removed: Count, emitted: Count): void => {
    for (const fact of effects.added) add(nameOf(fact), added);
    for (const fact of effects.removed) add(nameOf(fact), removed);
    for (const { name } of effects.emitted) add(name, emitted);
  };
  for (const difference of allDifferences(run)) {
    addAll(difference, "added", "removed", "emitted");
    for (const fact of difference.transient ?? []) add(nameOf(fact), "transient");
    for (const moment of difference.later ?? []) addAll(moment, "addedLater", "removedLater", "emittedLater");
    for (const moment of difference.averted ?? []) addAll(moment, "averted", "averted", "averted");
    for (const { name, count } of difference.unmapped ?? []) add(name, "unmapped", count);
    for (const { name, count } of difference.expired ?? []) add(name, "expired", count);
  }
  return [...totals.values()].sort((a, b) => (a.name < b.name ? -1 : 1));
}

function newTotal(name: string): DryRunTotal {
  return {
    name,
    added: 0,
    removed: 0,
    emitted: 0,
    transient: 0,
    addedLater: 0,
    removedLater: 0,
    emittedLater: 0,
    averted: 0,
    unmapped: 0,
    expired: 0,
  };
}

/** A subject on which the rules would fail, at once or later, is not also counted as changing. */
export function countOutcomes(differences: Difference[]): { changing: number; failing: number } {
  const failing = differences.filter((each) => [each, ...(each.later ?? [])].some(({ error }) => error)).length;
  return { changing: differences.length - failing, failing };
}

/** `page: 2 emitted, 40 emitted later` */
export function describeTotal({ name, ...counts }: DryRunTotal): string {
  const parts = Object.entries(counts)
    .filter(([, count]) => count > 0)
    .map(([column, count]) => `${count.toLocaleString("en-US")} ${column.replace("Later", " later")}`);
  return `${printName(name)}: ${parts.join(", ")}`;
}
