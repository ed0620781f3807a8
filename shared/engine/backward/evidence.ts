import { attributesOf } from "../../compiler/checks.ts";
import type { Context } from "../../compiler/expression.ts";
import type { Atom, Call } from "../../compiler/ir.ts";
import type { Relation } from "../../compiler/relation.ts";
import { cached } from "../../core/cached.ts";
import type { Value } from "../../core/value.ts";
import { printCondition } from "../../language/print/term.ts";
import type { Condition, Neurule } from "../../language/program.ts";
import { historyAfterSet } from "./forms/history.ts";
import { GivenRelation, type World } from "./given.ts";
import type { InputSums } from "./neurules/sums.ts";
import { AnswerNode, NONE, type View } from "./tables.ts";
import { hasValue } from "./truth.ts";

/** Whether an atom holds, and the values that show it: those that pass, or all that failed. */
export type Verdict = { holds: boolean; facts: readonly AnswerNode[]; confirmed: boolean };

/** What is given, and what the user has answered so far. It lasts for a consultation, and only ever learns more. */
export class Evidence {
  readonly world: World;
  /** The names of the inputs that were answered "unknown". */
  readonly declined: Set<string>;
  /** Each neurule's conditions on inputs, as far as they have been visited. */
  readonly inputSums: Map<Neurule, InputSums> = new Map();
  readonly #base: Evidence | undefined;
  readonly #given: Map<Relation, GivenRelation> = new Map();
  readonly #verdicts: Map<Atom, Verdict> = new Map();
  readonly #confirmed: Map<string, boolean>;
  readonly #turns: Map<string, number> = new Map();
  readonly #heldSince: Map<string, number> = new Map();
  #turn: number = 1;

  constructor(world: World, declined: Set<string>, base?: Evidence) {
    this.world = world;
    this.declined = declined;
    this.#base = base;
    this.#confirmed = base === undefined ? new Map() : base.#confirmed;
  }

  /** Another situation, in which some missing inputs have values. */
  supposing(values: Iterable<[Relation, Value]>): Evidence {
    const other = new Evidence(this.world, this.declined, this);
    for (const [input, value] of values) other.supply(input, value);
    return other;
  }

  /** The same at another time. `remaining` are the facts that are left by then, of the relations that lose some. */
  at(clock: number, remaining: ReadonlyMap<Relation, readonly AnswerNode[]>): Evidence {
    const { world } = this;
    const heldSince = (key: string): number => this.heldSince(key);
    const later = new Evidence({ ...world, clock, heldSince }, this.declined, this);
    for (const [relation, nodes] of remaining) later.#given.set(relation, new GivenRelation(nodes));
    return later;
  }

  supply(input: Relation, value: Value): void {
    const give = (relation: Relation, values: readonly Value[]): void => {
      const nodes = values.map((one) => new AnswerNode(relation, [one], { kind: "answered" }));
      this.#given.set(relation, new GivenRelation(nodes));
    };
    give(input, [value]);
    if (input.companions !== undefined) {
      for (const [companion, values] of historyAfterSet(input, [], [value], this.world.clock)) give(companion, values);
      this.#verdicts.clear();
    }
    this.noteAnswer(input.name);
  }

  decline(input: Relation): void {
    this.declined.add(input.name);
    this.noteAnswer(input.name);
  }

  confirm(premise: Condition, holds: boolean): void {
    this.#confirmed.set(printCondition(premise), holds);
    for (const name of attributesOf(premise)) this.noteAnswer(name);
  }

  isDenied(input: Relation, value: Value): boolean {
    return this.#confirmed.size > 0 && this.#confirmed.get(printCondition(hasValue(input, value))) === false;
  }

  noteAnswer(name: string): void {
    this.#turns.set(name, ++this.#turn);
  }

  /** When an attribute was last answered: 0 for never, 1 for before the consultation, and upward from there. */
  turnOf(attribute: Relation): number {
    const known = !this.isMissing(attribute) || this.declined.has(attribute.name) || this.#confirmed.size > 0;
    return this.#turns.get(attribute.name) ?? (known ? 1 : 0);
  }

  isLatest(attribute: Relation): boolean {
    return this.turnOf(attribute) === this.#turn;
  }

  /** An input with a default has a value, so it counts as missing only if it has a question too. */
  isMissing(relation: Relation): boolean {
    return (
      relation.input &&
      (relation.default === undefined || relation.ask !== undefined) &&
      this.given(relation).length === 0
    );
  }

  /** Whether a view lets an input take a value that it does not have. */
  varies(relation: Relation, { kind }: View): boolean {
    if (kind === "actual" || !this.isMissing(relation)) return false;
    return kind === "conceivable" || !this.declined.has(relation.name);
  }

  given(relation: Relation): readonly AnswerNode[] {
    return this.#read(relation).nodes;
  }

  /** A condition that has no timer has held, if at all, only since it was supposed. */
  heldSince(key: string): number {
    return cached(this.#heldSince, key, () => this.world.heldSince(key) ?? this.world.clock);
  }

  /** The relations that have been read from the world, with any that are read while this is iterated. */
  relationsRead(): Iterable<Relation> {
    return this.#given.keys();
  }

  /** The given facts that have `key` in the slots of a call. */
  lookUp(call: Call, key: readonly Value[]): readonly AnswerNode[] {
    return this.#read(call.callee as Relation).lookUp(call.slots, key);
  }

  /** Gives nothing while an attribute that the atom reads has no value. */
  verdict(atom: Atom, context: Context): Verdict | undefined {
    if (this.#confirmed.size > 0) {
      const holds = this.#confirmed.get(printCondition(atom.condition));
      if (holds !== undefined) return { holds, facts: NONE, confirmed: true };
    }
    const known = this.#verdicts.get(atom);
    if (known !== undefined) return known;
    const choices = atom.attributes.map((attribute): readonly AnswerNode[] => this.given(attribute));
    if (choices.some((values) => values.length === 0)) return undefined;
    const verdict = judge(atom, choices, context);
    this.#verdicts.set(atom, verdict);
    return verdict;
  }

  #read(relation: Relation): GivenRelation {
    let given = this.#given.get(relation);
    if (given !== undefined) return given;
    if (this.#base !== undefined) return this.#base.#read(relation);
    given = this.world.given(relation);
    this.#given.set(relation, given);
    return given;
  }
}

/** Tries each combination of the attributes' values, counting through them as an odometer does. */
function judge(atom: Atom, choices: (readonly AnswerNode[])[], context: Context): Verdict {
  const digits = choices.map(() => 0);
  for (;;) {
    context.spend(1 + digits.length);
    const facts = choices.map((nodes, at) => nodes[digits[at] as number] as AnswerNode);
    const frame = facts.map(({ values }) => values[0]);
    if (atom.holds(frame, context)) return { holds: true, facts, confirmed: false };
    let at = 0;
    while (at < digits.length && (digits[at] as number) + 1 === choices[at]?.length) digits[at++] = 0;
    if (at === digits.length) {
      return {
        holds: false,
        facts: choices.length === 1 ? (choices[0] as AnswerNode[]) : choices.flat(),
        confirmed: false,
      };
    }
    digits[at] = (digits[at] as number) + 1;
  }
}
