import { type Artifact, type CompiledProgram, fromArtifact, toArtifact } from "../compiler/artifact.ts";
import type { Partition } from "../compiler/partition/partition.ts";
import { PonensError } from "../core/errors.ts";
import type { Limits } from "../core/limits.ts";
import { oneOf } from "../core/options.ts";
import { parseTime } from "../core/time.ts";
import type { Value } from "../core/value.ts";
import type { Declarations, Program } from "../language/program.ts";
import type { BaseTypes, ParameterPart, TableName, TableOf } from "./base-types.ts";
import type { DataOptions } from "./data/shared-data.ts";
import type { GivenRow, Table } from "./data/table.ts";
import { type LoadOptions, Runtime } from "./runtime.ts";
import { readSaved, type SavedSubject } from "./state/saved.ts";
import { Subject } from "./subject.ts";
import type { RestoreOptions } from "./types.ts";

export type { Artifact } from "../compiler/artifact.ts";
export type { LoadOptions } from "./runtime.ts";

type HeldParameters<Types> = ParameterPart<Types, "held", Record<string, Value>>;

/** Rules that have been checked and partitioned. It never changes, and serves any number of subjects. */
export class RuleBase<Types extends BaseTypes = BaseTypes> {
  readonly declarations: Declarations;
  readonly partition: Partition;
  readonly limits: Limits;
  readonly ruleCount: number;
  readonly #compiled: CompiledProgram;
  readonly #runtime: Runtime;
  #usesTime: boolean | undefined = undefined;
  #crossesSubjects: boolean | undefined = undefined;

  /** Use `compile` or `load`. */
  constructor(compiled: CompiledProgram, runtime: Runtime) {
    this.#compiled = compiled;
    this.#runtime = runtime;
    this.declarations = compiled.declarations;
    this.partition = compiled.partition;
    this.limits = this.#runtime.network.limits;
    this.ruleCount = compiled.premises.length - (compiled.internalRules?.length ?? 0);
  }

  get program(): Program {
    return this.#runtime.network.program;
  }

  /** Whether time alone can change a subject: some declaration expires, or some rule tests or waits for the clock. */
  get usesTime(): boolean {
    const { declarations, windows, timers, clockRules = [], uses } = this.#compiled;
    this.#usesTime ??=
      windows.length + timers.length + clockRules.length > 0 ||
      [...declarations.attributes, ...declarations.facts].some(({ expires }) => expires !== undefined) ||
      uses("cooldown");
    return this.#usesTime;
  }

  /** Whether some condition or conclusion has `now()` or `during`, and so needs to be told the time. */
  get readsClock(): boolean {
    return this.#runtime.network.readsClock;
  }

  /** Whether one subject can reach another, by a conclusion with `at` or by `send`. */
  get crossesSubjects(): boolean {
    this.#crossesSubjects ??= this.#compiled.uses("at") || this.#compiled.uses("send");
    return this.#crossesSubjects;
  }

  /** The value of each parameter that has one. */
  get parameters(): HeldParameters<Types> {
    const entries = [...this.#runtime.data.parameters].map(([{ name }, value]) => [name, value]);
    return Object.fromEntries(entries) as HeldParameters<Types>;
  }

  /** The rows that this rule base sees of a table. */
  table<Name extends TableName<Types>>(name: Name): Table<TableOf<Types, Name>> {
    const { data } = this.#runtime;
    return data.table(data.find("table", name)) as Table<TableOf<Types, Name>>;
  }

  /** Checks and indexes rows for one of the tables. It changes no rule base: give the result to `withData`. */
  createTable<Name extends TableName<Types>>(
    name: Name,
    rows: Table | Iterable<GivenRow<TableOf<Types, Name>>>,
  ): Table<TableOf<Types, Name>> {
    return this.#runtime.data.createTable(name, rows as Iterable<GivenRow>) as Table<TableOf<Types, Name>>;
  }

  /** The same rules with other parameters or tables. Nothing is compiled again. A subject moves to it by `restoreSubject`. */
  withData(data: DataOptions<Types>): RuleBase<Types> {
    for (const name of Object.keys(data ?? {})) oneOf("option", name, ["parameters", "tables"]);
    const other = new RuleBase<Types>(this.#compiled, this.#runtime.withData(data ?? {}));
    other.#usesTime = this.#usesTime;
    other.#crossesSubjects = this.#crossesSubjects;
    return other;
  }

  /** Plain JSON, from which `load` gives these rules back with no parsing or partitioning. It has none of their data. */
  artifact(): Artifact {
    return toArtifact(this.#compiled);
  }

  /** Throws what `apply` would for an event that is malformed or ill-typed. */
  checkEvent(event: unknown): void {
    this.#runtime.reader.read(event);
  }

  createSubject(id: string): Subject<Types> {
    if (typeof id !== "string")
      throw new PonensError("bad-subject", 'a subject needs a name, as in createSubject("press-7")');
    return new Subject(this.#runtime, id);
  }

  restoreSubject(saved: SavedSubject, options?: RestoreOptions): Subject<Types> {
    const { at, ...others }: RestoreOptions = options ?? {};
    for (const name in others)
      throw new PonensError("bad-option", `unknown option ${JSON.stringify(name)}; the only option is at`);
    const own = readSaved(saved);
    if (at != null)
      own.clock = Math.max(parseTime(at, "at", this.declarations.zone), own.clock ?? Number.NEGATIVE_INFINITY);
    return new Subject(this.#runtime, own.id, own, at == null);
  }
}

export function createRuleBase(compiled: CompiledProgram, given: LoadOptions & DataOptions): RuleBase {
  // What is compiled outlives any one set of data, so it must hold none.
  const { parameters, tables, ...options } = given;
  const rules = new RuleBase(compiled, new Runtime(compiled, options));
  return (parameters ?? tables) == null ? rules : rules.withData({ parameters, tables });
}

export function loadRuleBase(artifact: Artifact, options: LoadOptions & DataOptions = {}): RuleBase {
  return createRuleBase(fromArtifact(artifact), options);
}
