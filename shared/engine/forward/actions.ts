/** What an action rule does when it fires. All its expressions are evaluated before any action takes effect. */

import { setField } from "../../core/json.ts";
import type { Value } from "../../core/value.ts";
import type { Action, ActionRule, Assignment, Expression, Slot } from "../../language/program.ts";
import { expressionsOfAction } from "../../language/terms.ts";
import type { Entry, Maker } from "../entry.ts";
import type { Evaluate, Frame } from "../expression.ts";
import type { Scan } from "../match/conjunction.ts";
import { Search, STOP } from "../match/search.ts";
import type { Memory } from "../memory.ts";
import type { Relation } from "../relation.ts";
import type { Schema } from "../schema.ts";
import type { Fact } from "../shapes.ts";
import type { Branch } from "./branch.ts";
import type { Engine } from "./engine.ts";
import type { Activation } from "./hold.ts";

/** `handles` starts as the matched facts, and follows each `modify`. */
type Scene = { engine: Engine; maker: Maker; handles: Entry[] };
type Effect = (scene: Scene, values: Value[]) => void;

function modify(relation: Relation, position: number, slots: readonly number[]): Effect {
  const rekeys: boolean = slots.some((slot: number): boolean | undefined => relation.key?.positions.includes(slot));
  return ({ engine, maker, handles }: Scene, assigned: Value[]): void => {
    const old: Entry = handles[position] as Entry;
    const values: Value[] = old.values.slice();
    for (let i: number = 0; i < slots.length; i++) values[slots[i] as number] = assigned[i] as Value;
    // Slots that only another version has go on to the new fact.
    const forms = engine.inputs
      ?.of(relation)
      ?.of(old)
      .map(({ fact }): Fact => {
        const kept = { ...(fact as { slots: Record<string, Value> }).slots };
        for (const slot of slots) setField(kept, (relation.slots[slot] as Slot).name, values[slot] as Value);
        return { fact: relation.name, slots: kept };
      });
    if (rekeys) engine.givens.remove(old);
    else engine.givens.take(old, true);
    const made: Entry =
      engine.givens.assert(relation, values, engine.memory.clock, maker, forms?.length ? forms : undefined) ?? old;
    for (let i: number = 0; i < handles.length; i++) if (handles[i] === old) handles[i] = made;
  };
}

function emit(name: string, names: readonly Assignment[]): Effect {
  return ({ engine, maker }: Scene, values: (Value | undefined)[]): void => {
    const fields: Record<string, Value> = {};
    for (const [i, value] of values.entries())
      if (value !== undefined) setField(fields, (names[i] as Assignment).name, value);
    engine.report.emit({ name, fields, rule: maker.rule });
  };
}

function effectOf(action: Action, scans: readonly Scan[], schema: Schema): Effect {
  switch (action.kind) {
    case "make": {
      const relation: Relation = schema.get(action.fact);
      return ({ engine, maker }: Scene, values: Value[]): Entry | undefined =>
        engine.givens.assert(relation, values, engine.memory.clock, maker);
    }
    case "set":
    case "unset": {
      const relation: Relation = schema.get(action.attribute);
      return ({ engine, maker }: Scene, values: Value[]): void =>
        engine.givens.set(relation, values, engine.memory.clock, maker);
    }
    case "modify":
    case "remove": {
      const scan: Scan | undefined = scans.find(({ pattern }: Scan): boolean => pattern.as === action.handle);
      if (scan === undefined) return (): undefined => undefined;
      const { relation, position }: Scan = scan;
      if (action.kind === "remove")
        return ({ engine, handles }: Scene): void => engine.givens.remove(handles[position] as Entry);
      return modify(
        relation,
        position,
        action.slots.map(({ name }: Assignment): number => relation.position(name)),
      );
    }
    case "emit":
      return emit(action.name, action.fields);
    case "send": {
      const relation: Relation = schema.get(action.fact);
      return ({ engine, maker }: Scene, values: Value[]): void =>
        engine.report.send(String(values.pop()), relation.toFact(values), maker.rule);
    }
    case "halt":
      return ({ engine }: Scene): void => engine.halt();
  }
}

type Move = { operands: Evaluate<Search>[]; effect: Effect; needsAll: boolean };

/** The actions of one branch, compiled. */
export class Script {
  readonly #moves: Move[];
  /** The attributes that the actions read, and their places in the frame. */
  readonly #read: [Relation, number][];
  /** The attributes that a made fact's proof shows. */
  readonly #shown: Relation[];

  constructor(branch: Branch) {
    const { matcher, conjunction, conditions }: Branch = branch;
    const { actions }: ActionRule = branch.plan.rule as ActionRule;
    const bound: Set<string> = new Set(branch.variables);
    const expressions: Expression[] = actions.flatMap(expressionsOfAction);
    this.#moves = actions.map((action: Action) => ({
      operands: expressionsOfAction(action).map(
        (expression: Expression): Evaluate<Search> => matcher.expression(expression, bound),
      ),
      effect: effectOf(action, conjunction.scans, matcher.tools.schema),
      needsAll: action.kind !== "emit",
    }));
    this.#read = matcher
      .attributesIn(expressions)
      .map((one: Relation): [Relation, number] => [one, matcher.layout.attribute(one.name)]);
    this.#shown = matcher.attributesIn([...conditions, ...expressions]);
  }

  perform(engine: Engine, { plan, facts, frame }: Activation): void {
    const { memory }: Engine = engine;
    const results: (Value | undefined)[][] = this.#evaluate(memory, frame);
    const scene: Scene = {
      engine,
      maker: { rule: plan.name, premises: this.#premises(memory, facts) },
      handles: facts.slice(),
    };
    for (let i: number = 0; i < results.length; i++) {
      const { effect, needsAll }: Move = this.#moves[i] as Move;
      const values: (Value | undefined)[] = results[i] as (Value | undefined)[];
      if (!needsAll || !values.includes(undefined)) effect(scene, values as Value[]);
    }
  }

  #evaluate(memory: Memory, frame: Frame): (Value | undefined)[][] {
    const search: Search = new Search(memory, STOP, frame);
    for (const [attribute, place] of this.#read) frame[place] = memory.newest(attribute)?.values[0];
    return this.#moves.map(({ operands }: Move): (Value | undefined)[] => {
      memory.budget.spend(4 + operands.length);
      return operands.map((operand: Evaluate<Search>): Value | undefined => operand(frame, search));
    });
  }

  /** An attribute's entry may come to stand for another value, so its value is copied. */
  #premises(memory: Memory, facts: Entry[]): Maker["premises"] {
    if (this.#shown.length === 0) return facts;
    const values: Fact[] = [];
    for (const attribute of this.#shown)
      for (const entry of memory.rows(attribute)) if (entry.holds) values.push(entry.toFact());
    memory.budget.spend(values.length);
    return [...facts, ...values];
  }
}
