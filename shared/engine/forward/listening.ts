/** Ties a branch to the filters of what it reads, so that those facts alone wake it or shake its holds. */

import { patternLiteral } from "../../compiler/partition/literals.ts";
import { type Term, walk } from "../../language/terms.ts";
import type { Entry } from "../entry.ts";
import type { Direction, Listener } from "../filters.ts";
import type { Conjunction } from "../match/conjunction.ts";
import { type Polarity, type Read, type ReadTools, readsOf } from "../match/reads.ts";
import type { Branch } from "./branch.ts";
import type { Engine } from "./engine.ts";
import { Door } from "./seeds.ts";
import { doubtStamped } from "./supports.ts";

/** Listens for the facts that one of the branch's patterns may match. */
class PatternListener implements Listener {
  readonly window: number;
  readonly #door: Door;

  constructor(door: Door, window: number) {
    this.window = window;
    this.#door = door;
  }

  hear(engine: Engine, entry: Entry | undefined, direction: Direction): void {
    const { plan, watched }: Branch = this.#door.branch;
    if (direction > 0) engine.wake(plan, this.#door, entry);
    // A match that is kept is shaken by the fact itself.
    else if (!watched && !plan.acts && engine.conclusions.hasTried(plan))
      doubtStamped(engine, this.#door, entry as Entry);
  }
}

/** Listens for what the branch reads besides: an attribute, an absence, an aggregate or a timer. */
class ReadListener implements Listener {
  readonly window: number;
  readonly #branch: Branch;
  readonly #door: Door | undefined;
  readonly #polarity: Polarity;

  constructor(branch: Branch, door: Door | undefined, window: number, polarity: Polarity) {
    this.window = window;
    this.#branch = branch;
    this.#door = door;
    this.#polarity = polarity;
  }

  hear(engine: Engine, entry: Entry | undefined, direction: Direction): void {
    const helps: boolean = direction + this.#polarity !== 0 || direction === 0;
    const harms: boolean = direction !== this.#polarity || direction === 0;
    if (helps) engine.wake(this.#branch.plan, this.#door, entry);
    if (harms) engine.flow.watchOf(this.#branch)?.shake(engine, this.#door, entry, this.#polarity === 1);
  }
}

/** Whether the terms read a concluded relation outside `not` and aggregates, which see only lower strata. */
function needsConclusion(terms: readonly Term[], { schema }: ReadTools): boolean {
  let needs: boolean = false;
  const visit = (term: Term): boolean => {
    if (term.kind === "attribute") needs ||= schema.get(term.name).concluded;
    else if (term.kind === "known") needs ||= schema.get(term.attribute).concluded;
    else if (term.kind === "pattern") needs ||= schema.get(term.fact).concluded;
    return term.kind !== "not" && term.kind !== "aggregate";
  };
  for (const term of terms) walk(term, visit);
  return needs;
}

/** `results` are the expressions of a rule's conclusions, which must follow the facts as its conditions do. */
export function listen(branch: Branch, results: readonly Term[], tools: ReadTools): void {
  const { scans, checks }: Conjunction = branch.conjunction;
  branch.mayPickItself = branch.plan.recursive && needsConclusion([...checks, ...results], tools);
  for (const scan of scans) {
    const listener: Listener = new PatternListener(new Door(branch, scan), scan.window);
    tools.filters.of(patternLiteral(scan.pattern)).listeners.push(listener);
  }
  listenFor(branch, readsOf([...checks, ...results], new Set(branch.variables), tools));
}

export function listenFor(branch: Branch, reads: readonly Read[]): void {
  const heard: Map<Read["filter"], Set<string>> = new Map();
  for (const { filter, window, polarity, slots, variables } of reads) {
    const ways: Set<string> = heard.get(filter) ?? new Set();
    const way: string = JSON.stringify([window, polarity, slots, variables]);
    if (ways.has(way)) continue;
    heard.set(filter, ways.add(way));
    const door: Door | undefined = variables.length === 0 ? undefined : new Door(branch, undefined, slots, variables);
    filter.listeners.push(new ReadListener(branch, door, window, polarity));
    branch.watched = true;
  }
}
