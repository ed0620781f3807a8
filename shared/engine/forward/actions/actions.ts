/** What an action rule does when it fires. All its expressions are evaluated before any action takes effect. */

import { type Evaluate, evaluateAll, type Frame, type Resolver } from "../../../compiler/expression.ts";
import type { Relation } from "../../../compiler/relation.ts";
import type { Schema } from "../../../compiler/schema.ts";
import type { Fact } from "../../../core/facts.ts";
import { plain, type Stored } from "../../../core/hashing.ts";
import { setField } from "../../../core/json.ts";
import { decodeJson } from "../../../core/records/json-value.ts";
import { ABSENT, type Value } from "../../../core/value.ts";
import { isInternalName } from "../../../language/internal.ts";
import type { Action, ActionRule, Assignment, Slot } from "../../../language/program.ts";
import { expressionsOfAction } from "../../../language/terms.ts";
import { STOP } from "../../match/join.ts";
import type { JoinCompiler } from "../../match/join-compiler.ts";
import { HOLDS } from "../../memory/layout.ts";
import { type Maker, premisesOf, type Row } from "../../memory/rows.ts";
import type { WorkingMemory } from "../../memory/working-memory.ts";
import { type Branch, bindingsOfMatch, type CompiledRule, rowsOfMatch } from "../../rules/rule.ts";
import { type Emission, Emissions, MAX_PREMISES } from "../../state/emissions.ts";
import type { Marks } from "../../state/marks.ts";
import type { SubjectState } from "../../state/subject-state.ts";
import type { Bases } from "../../versions/basis.ts";
import type { BaseFacts } from "../facts/base-facts.ts";
import type { Report } from "../report.ts";
import type { Run } from "../run.ts";
import { type Activation, attributesIn } from "./activation.ts";
import { isOnce, markOf } from "./marks.ts";

/** What a matched fact passes on to the fact that a `modify` makes of it. */
type Heritage = { isNew: boolean; marks: Marks[] };

/**
 * What the actions of one firing work on. `handles` starts as the matched rows, and follows each `modify`. `heritage`
 * is from before the first action, since an earlier action may take the fact away.
 */
export type Scene = {
  run: Run;
  facts: BaseFacts;
  report: Report;
  maker: Maker;
  handles: Value[];
  heritage: Heritage[] | undefined;
};

const NO_HERITAGE: Heritage = { isNew: false, marks: [] };

type Effect = (scene: Scene, values: Value[]) => unknown;

type CompiledAction = { operands: Evaluate<WorkingMemory>[]; effect: Effect; needsAll: boolean };

/** Marks a fact that the rule has made, and the row by which `new` matches it. */
function markMade({ facts, run: { state } }: Scene, rule: CompiledRule, row: Row, inherited: Marks[] = []): void {
  const all = isOnce(rule) ? [...inherited, { rules: [markOf(rule, state)] }] : inherited;
  for (const one of [row, facts.twins.get(row) ?? 0]) for (const marks of one === 0 ? [] : all) state.mark(one, marks);
}

function heritageOf({ memory, state }: Run, { twins }: BaseFacts, row: Row): Heritage {
  const twin = twins.get(row);
  const isNew = twin !== undefined || memory.rows.relation(row).internal !== undefined;
  return { isNew, marks: [row, twin ?? 0].flatMap((one) => state.marks?.get(one) ?? []) };
}

function modify({ rule, patterns }: Branch, relation: Relation, pattern: number, slots: readonly number[]): Effect {
  const changesKey = slots.some((slot) => relation.key?.slots.includes(slot));
  const once = isOnce(rule);
  return (scene, assigned) => {
    const { run, facts, maker, handles } = scene;
    const { memory, state } = run;
    const old = handles[pattern] as Row;
    const twin = relation.companions?.new && facts.twins.get(old);
    const { isNew, marks: inherited } = scene.heritage?.[pattern] ?? NO_HERITAGE;
    const values = memory.rows.valuesOf(old);
    for (let i = 0; i < slots.length; i++) values[slots[i] as number] = assigned[i] as Value;
    // Slots that only another version has go on to the new fact.
    const forms = state.inputs
      ?.of(relation)
      ?.of(old)
      .map(({ fact }): Fact => {
        const kept = { ...(fact as { slots: Record<string, Value> }).slots };
        for (const slot of slots) setField(kept, (relation.slots[slot] as Slot).name, values[slot] as Value);
        return { fact: relation.name, slots: kept };
      });
    if (changesKey) facts.remove(old);
    else facts.take(old, true);
    let made = facts.assert(relation, values, memory.clock, maker, forms?.length ? forms : undefined);
    if (isNew) made = facts.announce(relation, values, memory.clock, made);
    if (once || inherited.length > 0) markMade(scene, rule, made, inherited);
    for (let i = 0; i < patterns.length; i++) if (handles[i] === old || handles[i] === twin) handles[i] = made || old;
  };
}

function toFields(assignments: readonly Assignment[], values: readonly (Value | undefined)[]): Record<string, Value> {
  const fields: Record<string, Value> = {};
  for (const [i, value] of values.entries()) {
    const { name, json } = assignments[i] as Assignment;
    const field = json && value !== undefined ? decodeJson(value) : value;
    if (field !== undefined) setField<unknown>(fields, name, field);
  }
  return fields;
}

/** `results` are the operands of each of the rule's actions. */
function describeEmission({ branch, values }: Activation, maker: Maker, results: Frame[], bases: Bases): Emission {
  const bindings = bindingsOfMatch(branch, (slot) => plain(values[slot] as Stored));
  for (const name of branch.variables) if (isInternalName(name)) delete bindings[name];
  const events = (branch.rule.source as ActionRule).actions.flatMap((action, i) =>
    action.kind === "emit" ? { name: action.name, fields: toFields(action.fields, results[i] as Value[]) } : [],
  );
  const premises = premisesOf(maker).slice(0, MAX_PREMISES);
  return { rule: maker.rule, basis: bases.ofRule(branch.rule).id, bindings, premises, events };
}

function effectOf(action: Action, branch: Branch, schema: Schema): Effect {
  const { rule, patterns } = branch;
  switch (action.kind) {
    case "make": {
      const relation = schema.get(action.fact);
      const once = isOnce(rule);
      return (scene, values) => {
        const row = scene.facts.add(relation, values, scene.run.memory.clock, scene.maker);
        if (once) markMade(scene, rule, row);
      };
    }
    case "set":
    case "unset": {
      const relation = schema.get(action.attribute);
      return ({ run, facts, maker }, values) => facts.set(relation, values, run.memory.clock, maker);
    }
    case "modify":
    case "remove": {
      const pattern = patterns.findIndex(({ source }) => source.as === action.handle);
      if (pattern < 0) return () => undefined;
      const relation = schema.get(patterns[pattern]?.source.fact as string);
      if (action.kind === "remove") return ({ facts, handles }) => facts.remove(handles[pattern] as Row);
      return modify(
        branch,
        relation,
        pattern,
        action.slots.map(({ name }) => relation.position(name)),
      );
    }
    case "emit":
      return ({ report, maker }, values) =>
        report.emit({ name: action.name, fields: toFields(action.fields, values), rule: maker.rule });
    case "send": {
      const relation = schema.get(action.fact);
      return ({ report, maker }, values) => {
        const to = String(values.pop());
        const given = values.map((value, i) => [relation.slots[i] as Slot, value] as const);
        const present = given.filter(([{ optional }, value]) => optional === undefined || value !== ABSENT);
        const slots = Object.fromEntries(present.map(([{ name }, value]) => [name, value]));
        report.send(to, { fact: relation.name, slots }, maker.rule);
      };
    }
    case "halt":
      return ({ run }) => {
        run.stopped = "halt";
      };
  }
}

/** The slot that an action's operand fills, if it fills one. */
function slotOf(action: Action, operand: number, { patterns }: Branch, schema: Schema): Slot | undefined {
  if (action.kind === "make" || action.kind === "send")
    return operand < action.values.length ? schema.get(action.fact).slots[operand] : undefined;
  if (action.kind !== "modify") return undefined;
  const relation = patterns.find(({ source }) => source.as === action.handle)?.relation;
  return relation?.slots[relation.position(action.slots[operand]?.name ?? "")];
}

/** The actions of one branch, compiled. Their frame has an activation's values, and then the attributes that they read. */
export class Actions {
  /** Whether it removes or modifies a fact that it has matched. */
  readonly consumes: boolean;
  readonly #branch: Branch;
  readonly #mayMatchNew: boolean;
  readonly #actions: CompiledAction[];
  readonly #read: Relation[];
  /** The attributes that the proof of a made fact or of an emit shows. */
  readonly #shown: Relation[];
  readonly #makes: boolean;
  readonly #emits: boolean;

  constructor(branch: Branch, joins: JoinCompiler) {
    const { schema, expressions } = joins.vocabulary;
    const { patterns, variables, conditions } = branch;
    const { actions } = branch.rule.source as ActionRule;
    const terms = actions.flatMap(expressionsOfAction);
    const variable = (name: string): number => patterns.length + variables.indexOf(name);
    const resolver: Resolver<WorkingMemory> = {
      variable,
      attribute: (name) => patterns.length + variables.length + this.#read.indexOf(schema.get(name)),
      aggregate: (aggregate) => {
        const join = joins.calculation([aggregate], variables);
        const places = variables.map(variable);
        return (frame, memory) => (join.load(frame, 0, places).run(memory, STOP) ? join.at(places.length) : undefined);
      },
    };
    this.#emits = actions.some(({ kind }) => kind === "emit");
    this.#makes = actions.some(
      ({ kind }) => kind === "make" || kind === "modify" || kind === "set" || kind === "unset",
    );
    this.consumes = actions.some(({ kind }) => kind === "modify" || kind === "remove");
    this.#branch = branch;
    this.#mayMatchNew = patterns.some(({ source }) => schema.get(source.fact).companions?.new !== undefined);
    this.#read = attributesIn(terms, schema);
    this.#shown = attributesIn([...conditions, ...terms], schema);
    this.#actions = actions.map((action) => ({
      operands: expressionsOfAction(action).map((expression, i) => {
        const operand = expressions.compile(expression, resolver);
        return slotOf(action, i, branch, schema)?.optional
          ? (frame, memory) => operand(frame, memory) ?? ABSENT
          : operand;
      }),
      effect: effectOf(action, branch, schema),
      needsAll: action.kind !== "emit",
    }));
  }

  perform(run: Run, facts: BaseFacts, report: Report, activation: Activation): void {
    const { memory } = run;
    const frame: Frame = this.consumes || this.#read.length > 0 ? activation.values.slice() : activation.values;
    for (const attribute of this.#read)
      frame.push(memory.newest(attribute) === 0 ? undefined : memory.rows.value(memory.newest(attribute), 0));
    const actions = this.#actions;
    const results: Frame[] = new Array(actions.length);
    for (let i = 0; i < actions.length; i++) {
      const { operands, needsAll } = actions[i] as CompiledAction;
      memory.spend(4 + operands.length);
      const values = needsAll
        ? evaluateAll(operands, frame, memory)
        : operands.map((operand) => operand(frame, memory));
      if (values !== undefined) results[i] = values;
    }
    const maker = { rule: this.#branch.rule.name, premises: this.#makes ? this.#premises(memory, activation) : [] };
    memory.spend(maker.premises.length >> 1);
    if (this.#emits) this.#noteEmission(run.state, activation, maker, results);
    const inherits = this.consumes && (run.state.marks !== undefined || this.#mayMatchNew);
    const heritage = inherits
      ? this.#branch.patterns.map((_, i) => heritageOf(run, facts, frame[i] as Row))
      : undefined;
    const scene: Scene = { run, facts, report, maker, handles: frame as Value[], heritage };
    for (let i = 0; i < actions.length; i++)
      if (results[i] !== undefined) actions[i]?.effect(scene, results[i] as Value[]);
  }

  #noteEmission(state: SubjectState, activation: Activation, maker: Maker, results: Frame[]): void {
    const { memory, bases, now } = state;
    if (state.emissions === undefined) memory.trail.assign(state, "emissions", new Emissions(memory.trail));
    if (!state.emissions?.note(maker.rule, now)) return;
    const read = this.#makes ? maker : { rule: maker.rule, premises: this.#premises(memory, activation) };
    state.emissions.add(now, () => describeEmission(activation, read, results, bases));
  }

  #premises(memory: WorkingMemory, { values }: Activation): (Relation | Value)[] {
    const { rows } = memory;
    const premises: (Relation | Value)[] = [];
    const add = (row: Row): void => {
      const relation = rows.relation(row);
      premises.push(relation);
      for (let slot = 0; slot < relation.arity; slot++) premises.push(rows.value(row, slot));
    };
    for (let i = 0; i < this.#branch.patterns.length; i++) add(values[i] as Row);
    if (this.#branch.rows.length > 0)
      for (const [table, row] of rowsOfMatch(this.#branch, memory, (slot) => plain(values[slot] as Stored)))
        premises.push(table, ...row);
    for (const attribute of this.#shown) for (const row of memory.rowsOf(attribute)) if (rows.is(row, HOLDS)) add(row);
    return premises;
  }
}
