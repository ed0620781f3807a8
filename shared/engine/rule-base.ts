import type { Partition } from "../compiler/partition/partition.ts";
import { PonensError } from "../core/errors.ts";
import type { Limits } from "../core/limits.ts";
import type { Declarations, Program } from "../language/program.ts";
import { type Artifact, type Blueprint, fromArtifact, toArtifact } from "./artifact.ts";
import { Kit, type LoadOptions } from "./kit.ts";
import { readSaved } from "./restore.ts";
import type { SavedSubject } from "./saved.ts";
import type { RestoreOptions } from "./shapes.ts";
import { Subject } from "./subject.ts";
import { parseTime } from "./times.ts";

export type { Artifact } from "./artifact.ts";
export type { LoadOptions } from "./kit.ts";

/** Rules that have been checked and partitioned. It never changes, and serves any number of subjects. */
export class RuleBase {
  readonly declarations: Declarations;
  readonly partition: Partition;
  readonly limits: Limits;
  readonly ruleCount: number;
  readonly #blueprint: Blueprint;
  readonly #kit: Kit;
  #usesTime: boolean | undefined = undefined;
  #crossesSubjects: boolean | undefined = undefined;

  /** Use `compile` or `load`. */
  constructor(blueprint: Blueprint, options: LoadOptions) {
    this.#blueprint = blueprint;
    this.#kit = new Kit(blueprint, options);
    this.declarations = blueprint.declarations;
    this.partition = blueprint.partition;
    this.limits = this.#kit.book.limits;
    this.ruleCount = blueprint.premises.length;
  }

  get program(): Program {
    return this.#kit.book.program;
  }

  /** Whether time alone can change a subject: some declaration expires, or some rule has a window, a `for` or a cooldown. */
  get usesTime(): boolean {
    const { declarations, windows, timers, uses } = this.#blueprint;
    this.#usesTime ??=
      windows.length + timers.length > 0 ||
      [...declarations.attributes, ...declarations.facts].some(({ expires }) => expires !== undefined) ||
      uses("cooldown");
    return this.#usesTime;
  }

  /** Whether one subject can reach another, by a conclusion with `at` or by `send`. */
  get crossesSubjects(): boolean {
    this.#crossesSubjects ??= this.#blueprint.uses("at") || this.#blueprint.uses("send");
    return this.#crossesSubjects;
  }

  /** Plain JSON, from which `load` gives this rule base back with no parsing or partitioning. */
  artifact(): Artifact {
    return toArtifact(this.#blueprint);
  }

  /** Throws what `apply` would for an event that is malformed or ill-typed. */
  checkEvent(event: unknown): void {
    this.#kit.reader.read(event);
  }

  createSubject(id: string): Subject {
    if (typeof id !== "string")
      throw new PonensError("bad-subject", 'a subject needs a name, as in createSubject("press-7")');
    return new Subject(this.#kit, id);
  }

  restoreSubject(saved: SavedSubject, options?: RestoreOptions): Subject {
    const { at, ...others }: RestoreOptions = options ?? {};
    for (const name in others)
      throw new PonensError("bad-option", `unknown option ${JSON.stringify(name)}; the only option is at`);
    const own: SavedSubject = readSaved(saved);
    if (at != null) own.clock = Math.max(parseTime(at), own.clock ?? Number.NEGATIVE_INFINITY);
    return new Subject(this.#kit, own.id, own, at == null);
  }
}

export function loadRuleBase(artifact: Artifact, options: LoadOptions = {}): RuleBase {
  return new RuleBase(fromArtifact(artifact), options);
}
