import type { Vocabulary } from "../../compiler/ir.ts";
import { PonensError } from "../../core/errors.ts";
import { quote } from "../../core/phrases.ts";
import type { Condition } from "../../language/program.ts";
import { walk } from "../../language/terms.ts";
import type { Link } from "../match/join.ts";
import { JoinCompiler } from "../match/join-compiler.ts";
import type { Row, Rows } from "../memory/rows.ts";
import type { WorkingMemory } from "../memory/working-memory.ts";
import type { CompiledRule } from "../rules/rule.ts";
import type { ApplyOptions, Change } from "../types.ts";

/** A run tells new events from kept ones only for its rules. */
function checkNewEvents(event: string, { schema }: Vocabulary): void {
  if (schema.get(event).expires === undefined || schema.findInternal("new", event) !== undefined) return;
  throw new PonensError("bad-option", `"until" has "new" before the kept event ${quote(event)}, but no rule does`);
}

/** Traces a run, and stops it early. A run with none of those options has no observer. */
export class Observer {
  readonly trace: ApplyOptions["trace"];
  readonly #maxFirings: number;
  readonly #goal: Link | undefined;
  /** Whether the goal, once it holds, holds whatever else is concluded. */
  #monotonic: boolean = true;

  constructor({ trace, maxFirings }: ApplyOptions, goal: Condition[] | undefined, vocabulary: Vocabulary) {
    if (maxFirings !== undefined && !(Number.isInteger(maxFirings) && maxFirings >= 0))
      throw new PonensError("bad-option", '"maxFirings" must be a whole number, 0 or more');
    this.trace = trace;
    this.#maxFirings = maxFirings ?? Number.POSITIVE_INFINITY;
    this.#goal = goal && new JoinCompiler(vocabulary).exists(goal);
    walk({ kind: "and", conditions: goal ?? [] }, (term) => {
      const { kind } = term;
      if (kind === "pattern" && term.new) checkNewEvents(term.fact, vocabulary);
      this.#monotonic &&= kind !== "not" && kind !== "aggregate" && kind !== "until";
    });
  }

  /** Why the rule must not fire, if the run is to stop here. `unsettled` says that some conclusion may yet be withdrawn. */
  objection(memory: WorkingMemory, rule: CompiledRule, firings: number, unsettled: boolean): Change["stopped"] {
    if ((rule.acts || (this.#monotonic && !unsettled)) && this.#goal?.(memory)) return "goal";
    return firings >= this.#maxFirings ? "firings" : undefined;
  }

  /** Of what internal rules conclude, only a default is a fact that users know. */
  concluded(rows: Rows, row: Row, { name, isInternal }: CompiledRule): void {
    if (!isInternal) this.changed("add", rows, row, name);
    else if (rows.relation(row).internal === undefined)
      this.trace?.({ kind: "add", fact: rows.toFact(row), default: true });
  }

  changed(kind: "add" | "remove", rows: Rows, row: Row, rule?: string): void {
    const { remote, internal } = rows.relation(row);
    if (remote === undefined && internal === undefined)
      this.trace?.({ kind, fact: rows.toFact(row), ...(rule === undefined ? {} : { rule }) });
  }
}
