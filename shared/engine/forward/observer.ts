import { PonensError } from "../../core/errors.ts";
import type { Condition } from "../../language/program.ts";
import { type Term, walk } from "../../language/terms.ts";
import type { Entry } from "../entry.ts";
import { Matcher } from "../match/matcher.ts";
import { Search, STOP, type Step } from "../match/search.ts";
import type { ApplyOptions, Change, Emitted, Instance } from "../shapes.ts";
import { formatTime } from "../times.ts";
import { describeMatch } from "./branch.ts";
import type { Engine } from "./engine.ts";
import type { Match } from "./hold.ts";
import type { Plan } from "./plan.ts";
import type { Rulebook } from "./rulebook.ts";

/** Traces a run, and stops it early. A run with no options has no observer. */
export class Observer {
  readonly #trace: ApplyOptions["trace"];
  readonly #maxFirings: number;
  readonly #goal: Step | undefined;
  /** Whether the goal, once it holds, holds whatever else is concluded. */
  #monotonic: boolean = true;

  constructor(
    { trace, maxFirings }: ApplyOptions,
    goal: readonly Condition[] | undefined,
    { schema, expressions }: Rulebook,
  ) {
    if (maxFirings !== undefined && !(Number.isInteger(maxFirings) && maxFirings >= 0)) {
      throw new PonensError("bad-option", '"maxFirings" must be a whole number, 0 or more');
    }
    this.#trace = trace;
    this.#maxFirings = maxFirings ?? Number.POSITIVE_INFINITY;
    this.#goal = goal && new Matcher({ schema, expressions }).exists(goal, new Set());
    for (const condition of goal ?? []) {
      walk(condition, ({ kind }: Term): void => {
        this.#monotonic &&= kind !== "not" && kind !== "aggregate";
      });
    }
  }

  /** Why the rule must not fire, if the run is to stop here. */
  objection(engine: Engine, plan: Plan): Change["stopped"] {
    const decided: boolean = plan.acts || (this.#monotonic && engine.conclusions.doubts.none);
    if (decided && this.#goal?.(new Search(engine.memory, STOP))) return "goal";
    return engine.stats.firings >= this.#maxFirings ? "firings" : undefined;
  }

  fired(engine: Engine, { name, group, acts }: Plan, match: Match | undefined): void {
    if (this.#trace === undefined) return;
    if (!acts) this.#trace({ kind: "group", group, similarity: engine.selection.similarity(group) });
    const instance: Instance = match === undefined ? { rule: name, bindings: {}, facts: [] } : describeMatch(match);
    this.#trace({ kind: "fire", group, ...instance });
  }

  added(entry: Entry, rule: string | undefined): void {
    if (entry.relation.abroad !== undefined) return;
    this.#trace?.(
      rule === undefined ? { kind: "add", fact: entry.toFact() } : { kind: "add", fact: entry.toFact(), rule },
    );
  }

  removed(entry: Entry): void {
    if (entry.relation.abroad === undefined) this.#trace?.({ kind: "remove", fact: entry.toFact() });
  }

  emitted(emitted: Emitted): void {
    this.#trace?.({ kind: "emit", emitted });
  }

  deadline(time: number): void {
    this.#trace?.({ kind: "deadline", at: formatTime(time) });
  }
}
