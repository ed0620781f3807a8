import { internalName, readInternalName } from "../language/internal.ts";
import type { Attribute, FactType, InternalRelation } from "../language/program.ts";
import { asAttribute } from "../language/shared-data.ts";
import type { CompiledProgram } from "./artifact.ts";
import { declareInternal } from "./internal-relations.ts";
import { Relation } from "./relation.ts";

/**
 * The relations of one rule base. With n declared, shared and internal ones, these have the ids from 0, their remote relations
 * those from n, and the relations for the tokens of rules those from 2n.
 */
export class Schema {
  /** The attributes and types of fact that a subject may hold. */
  readonly declared: readonly Relation[];
  readonly parameters: readonly Relation[];
  readonly tables: readonly Relation[];
  readonly internal: Relation[] = [];
  /** The zone of times that name none. */
  readonly zone: string | undefined;
  /** By id. Hidden relations are made when they are first needed. */
  readonly relations: (Relation | undefined)[];
  readonly #byName: Map<string, Relation> = new Map();
  readonly #sharedByName: Map<string, Relation> = new Map();
  readonly #internalByName: Map<string, Relation> = new Map();
  readonly #forGoals: Map<string, Relation> = new Map();
  readonly #count: number;

  constructor({ declarations, windows, concluded, readByActions, premises }: CompiledProgram) {
    this.zone = declarations.zone;
    const written = [...declarations.attributes, ...declarations.facts];
    this.declared = written.map((one, id) => new Relation(id, one));
    for (const relation of this.declared) this.#byName.set(relation.name, relation);
    this.parameters = (declarations.parameters ?? []).map((one) => this.#addShared(asAttribute(one)));
    this.tables = (declarations.tables ?? []).map((one) => this.#addShared(one));
    for (const internal of declarations.internal ?? []) this.#addInternal(internal, written);
    this.#count = this.#nextId;
    this.relations = (this.declared as (Relation | undefined)[]).concat(
      this.parameters,
      this.tables,
      this.internal,
      new Array(this.#count + premises.length),
    );
    for (const [name, durations] of windows) this.get(name).windows = durations;
    for (const name of concluded) this.get(name).concluded = true;
    for (const name of readByActions) this.get(name).readByActions = !this.#sharedByName.has(name);
  }

  /** A declared relation. No event or saved fact can name a shared or an internal one. */
  find(name: string): Relation | undefined {
    return this.#byName.get(name);
  }

  /** A parameter or a table. */
  findShared(name: string): Relation | undefined {
    return this.#sharedByName.get(name);
  }

  findInternal(kind: InternalRelation["kind"], of: string): Relation | undefined {
    return this.#internalByName.get(internalName(kind, of));
  }

  /** A name that the base never mentions, as a goal may, is an attribute that has no value and cannot get one. */
  get(name: string): Relation {
    const absent = { name, input: false, derived: false, output: false };
    const known =
      this.#byName.get(name) ??
      this.#sharedByName.get(name) ??
      this.#internalByName.get(name) ??
      this.#forGoals.get(name) ??
      this.#newEventsForGoals(name);
    return known ?? new Relation(this.relations.length, absent);
  }

  /** A goal may have `new` before an event that no rule has it before. If that is kept, only a supposed one is new. */
  #newEventsForGoals(name: string): Relation | undefined {
    const internal = readInternalName(name);
    const event = internal?.kind === "new" ? this.find(internal.of) : undefined;
    if (event?.expires === undefined) return event;
    const declared = { name, slots: [...event.slots], event: true, derived: false, output: false };
    const relation = new Relation(this.relations.length, declared);
    relation.internal = { kind: "new", of: event.name };
    relation.label = event.name;
    this.#forGoals.set(name, relation);
    return relation;
  }

  /** The hidden relation that holds what a subject concludes of `relation` at other subjects. */
  remote(relation: Relation): Relation {
    const id = this.#count + relation.id;
    const declared = { name: relation.name, slots: [{ name: "" }, ...relation.slots], event: false };
    this.relations[id] ??= new Relation(id, { ...declared, derived: true, output: true }, relation);
    this.relations[id].concluded = true;
    return this.relations[id];
  }

  /** Each rule has an id of its own among those of the relations. */
  idOfRule(index: number): number {
    return 2 * this.#count + index;
  }

  addTokens(rule: number, arity: number): Relation {
    const slots = new Array(arity).fill({ name: "" });
    const relation = new Relation(this.idOfRule(rule), { name: "", slots, event: false, derived: true, output: false });
    relation.tokens = true;
    this.relations[relation.id] = relation;
    return relation;
  }

  get #nextId(): number {
    return this.declared.length + this.#sharedByName.size + this.internal.length;
  }

  #addShared(declared: Attribute | FactType): Relation {
    const relation = new Relation(this.#nextId, declared);
    this.#sharedByName.set(relation.name, relation);
    return relation;
  }

  #addInternal(internal: InternalRelation, written: readonly (Attribute | FactType)[]): void {
    const { kind, of } = internal;
    const followed = kind === "since" ? this.findInternal("held", of) : this.find(of);
    // An event that is not kept lasts for its own run only, so every one is new.
    if (kind === "new" && followed !== undefined && followed.expires === undefined) {
      this.#internalByName.set(internalName(kind, of), followed);
      return;
    }
    const relation = new Relation(this.#nextId, declareInternal(internal, followed && written[followed.id]));
    relation.internal = internal;
    relation.label = kind === "new" ? of : `${kind}(${of})`;
    this.internal.push(relation);
    this.#internalByName.set(relation.name, relation);
    if (followed !== undefined && kind !== "rows" && kind !== "first" && kind !== "held" && kind !== "pause")
      followed.companions = { ...followed.companions, [kind]: relation };
  }
}
