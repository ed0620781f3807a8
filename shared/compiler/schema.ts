import type { CompiledProgram } from "./artifact.ts";
import { Relation } from "./relation.ts";

/**
 * The relations of one rule base. With n declared ones, these have the ids from 0, their remote relations those from
 * n, and the relations for the tokens of rules those from 2n.
 */
export class Schema {
  readonly declared: readonly Relation[];
  /** By id. Hidden relations are made when they are first needed. */
  readonly relations: (Relation | undefined)[];
  /** The zone of times that name none. */
  readonly zone: string | undefined;
  readonly #byName: Map<string, Relation> = new Map();

  constructor({ declarations, windows, concluded, readByActions, premises }: CompiledProgram) {
    this.declared = [...declarations.attributes, ...declarations.facts].map((one, id) => new Relation(id, one));
    this.relations = (this.declared as (Relation | undefined)[]).concat(
      new Array(this.declared.length + premises.length),
    );
    this.zone = declarations.zone;
    for (const relation of this.declared) this.#byName.set(relation.name, relation);
    for (const [name, durations] of windows) this.get(name).windows = durations;
    for (const name of concluded) this.get(name).concluded = true;
    for (const name of readByActions) this.get(name).readByActions = true;
  }

  find(name: string): Relation | undefined {
    return this.#byName.get(name);
  }

  /** A name that the base never mentions, as a goal may, is an attribute that has no value and cannot get one. */
  get(name: string): Relation {
    const absent = { name, input: false, derived: false, output: false };
    return this.#byName.get(name) ?? new Relation(this.relations.length, absent);
  }

  /** The hidden relation that holds what a subject concludes of `relation` at other subjects. */
  remote(relation: Relation): Relation {
    const id = this.declared.length + relation.id;
    const declared = { name: relation.name, slots: [{ name: "" }, ...relation.slots], event: false };
    this.relations[id] ??= new Relation(id, { ...declared, derived: true, output: true }, relation);
    this.relations[id].concluded = true;
    return this.relations[id];
  }

  /** Each rule has an id of its own among those of the relations. */
  idOfRule(index: number): number {
    return 2 * this.declared.length + index;
  }

  addTokens(rule: number, arity: number): Relation {
    const slots = new Array(arity).fill({ name: "" });
    const relation = new Relation(this.idOfRule(rule), { name: "", slots, event: false, derived: true, output: false });
    relation.tokens = true;
    this.relations[relation.id] = relation;
    return relation;
  }
}
