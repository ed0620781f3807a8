import { List } from "../../core/lists.ts";
import type { Row } from "../memory/rows.ts";
import type { CompiledRule, DeltaRule } from "../rules/rule.ts";
import type { Instance } from "../types.ts";
import { ConflictSets } from "./actions/conflict-sets.ts";
import { Agenda } from "./agenda.ts";
import { Deltas } from "./deltas.ts";
import type { Run } from "./run.ts";
import type { Selection } from "./selection.ts";

/** What one concluding rule has left to do: searches to make, and facts that they have found. */
export class Work {
  readonly deltas: Deltas = new Deltas();
  /** The rows that wait to fire, from `next` on. A negated row is from the same match as the one before it. */
  readonly found: List<Row> = new List();
  next: number = 0;
  /** The matches of those, by their place in `found`, while a run is observed. */
  instances: Map<number, Instance> | undefined = undefined;
  /** How many of its deltas look for a fact that the rule calculates. */
  inexact: number = 0;
}

/** Sends a rule that may have new matches to the agenda or, if it has actions, to its conflict set. */
export class RuleQueues {
  readonly agenda: Agenda;
  readonly conflicts: ConflictSets;
  readonly #run: Run;
  readonly #selection: Selection;
  /** By the rule's number. A ground rule needs none. */
  readonly #works: (Work | undefined)[] = [];

  constructor(run: Run, selection: Selection) {
    this.agenda = new Agenda(selection);
    this.conflicts = new ConflictSets(run, selection);
    this.#run = run;
    this.#selection = selection;
  }

  workOf({ number }: CompiledRule): Work {
    while (this.#works.length <= number) this.#works.push(undefined);
    this.#works[number] ??= new Work();
    return this.#works[number];
  }

  /** The rule's premises hold, and it has a search to make: from the row, or else from the top. */
  readonly open = (rule: CompiledRule, delta?: DeltaRule, row: Row = 0): void => {
    if (rule.acts) {
      this.conflicts.wake(rule, delta, row);
      return;
    }
    if (!rule.ground) this.workOf(rule).deltas.add(delta, this.#run.memory.rows, row);
    this.agenda.add(rule);
  };

  /** While a rule's premises do not hold it has no matches, and selection opens it when they do. */
  wake(delta: DeltaRule, row: Row): void {
    if (this.#selection.admits(delta.rule)) this.open(delta.rule, delta, row);
  }
}
