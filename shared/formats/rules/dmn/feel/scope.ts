/** The names that an expression can read. */
import type { Term } from "../terms.ts";
import type { Writer } from "../writer.ts";
import { Names } from "./names.ts";

/** What all the scopes of a model share. */
export type Environment = {
  writer: Writer;
  /** The names of the parts of structures. */
  parts: Names;
  /** The model's expression language, for the expressions that name none. */
  language: string | undefined;
  /** What a name means that no scope has. */
  resolveUnknown(name: string): Term;
};

export class Scope {
  readonly environment: Environment;
  readonly writer: Writer;
  readonly names: Names;
  readonly #outer: Scope | undefined;
  readonly #values: Map<string, () => Term> = new Map();

  constructor(environment: Environment, names: Names, outer?: Scope) {
    this.environment = environment;
    this.writer = environment.writer;
    this.names = names;
    this.#outer = outer;
  }

  inner(): Scope {
    return new Scope(this.environment, new Names(this.names), this);
  }

  define(name: string, value: Term | (() => Term)): this {
    this.names.add(name);
    this.#values.set(name, typeof value === "function" ? value : () => value);
    return this;
  }

  find(name: string): (() => Term) | undefined {
    return this.#values.get(name) ?? this.#outer?.find(name);
  }
}
