import { type Artifact, type CompiledProgram, fromArtifact, toArtifact } from "../compiler/artifact.ts";
import type { Partition } from "../compiler/partition/partition.ts";
import { PonensError } from "../core/errors.ts";
import type { Limits } from "../core/limits.ts";
import { parseTime } from "../core/time.ts";
import type { Declarations, Program } from "../language/program.ts";
import { type LoadOptions, Runtime } from "./runtime.ts";
import { readSaved, type SavedSubject } from "./state/saved.ts";
import { Subject } from "./subject.ts";
import type { RestoreOptions } from "./types.ts";

export type { Artifact } from "../compiler/artifact.ts";
export type { LoadOptions } from "./runtime.ts";

/** Rules that have been checked and partitioned. It never changes, and serves any number of subjects. */
export class RuleBase {
  readonly declarations: Declarations;
  readonly partition: Partition;
  readonly limits: Limits;
  readonly ruleCount: number;
  readonly #compiled: CompiledProgram;
  readonly #runtime: Runtime;
  #usesTime: boolean | undefined = undefined;
  #crossesSubjects: boolean | undefined = undefined;

  /** Use `compile` or `load`. */
  constructor(compiled: CompiledProgram, options: LoadOptions) {
    this.#compiled = compiled;
    this.#runtime = new Runtime(compiled, options);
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

  /** Plain JSON, from which `load` gives this rule base back with no parsing or partitioning. */
  artifact(): Artifact {
    return toArtifact(this.#compiled);
  }

  /** Throws what `apply` would for an event that is malformed or ill-typed. */
  checkEvent(event: unknown): void {
    this.#runtime.reader.read(event);
  }

  createSubject(id: string): Subject {
    if (typeof id !== "string")
      throw new PonensError("bad-subject", 'a subject needs a name, as in createSubject("press-7")');
    return new Subject(this.#runtime, id);
  }

  restoreSubject(saved: SavedSubject, options?: RestoreOptions): Subject {
    const { at, ...others }: RestoreOptions = options ?? {};
    for (const name in others)
      throw new PonensError("bad-option", `unknown option ${JSON.stringify(name)}; the only option is at`);
    const own = readSaved(saved);
    if (at != null)
      own.clock = Math.max(parseTime(at, "at", this.declarations.zone), own.clock ?? Number.NEGATIVE_INFINITY);
    return new Subject(this.#runtime, own.id, own, at == null);
  }
}

export function loadRuleBase(artifact: Artifact, options: LoadOptions = {}): RuleBase {
  return new RuleBase(fromArtifact(artifact), options);
}
