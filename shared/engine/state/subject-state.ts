import type { Relation } from "../../compiler/relation.ts";
import { cached } from "../../core/cached.ts";
import type { Fact } from "../../core/facts.ts";
import type { Value } from "../../core/value.ts";
import type { SharedData } from "../data/shared-data.ts";
import type { Budget } from "../memory/budget.ts";
import type { Room, Row, RowTrail } from "../memory/rows.ts";
import { TrailedMap } from "../memory/trail.ts";
import { WorkingMemory } from "../memory/working-memory.ts";
import type { Alarm, CompiledRule, Timer } from "../rules/rule.ts";
import type { RuleNetwork } from "../rules/rule-network.ts";
import type { Bases } from "../versions/basis.ts";
import type { Difference } from "../versions/differences.ts";
import type { FormerInputs } from "../versions/former-inputs.ts";
import type { FormerVersions } from "../versions/former-versions.ts";
import type { RemoteSupport } from "../versions/remote-support.ts";
import type { SuspendedFirings } from "../versions/suspended-firings.ts";
import { Deadlines } from "./deadlines.ts";
import type { Emissions, Moment } from "./emissions.ts";
import { hasMark, type Marks, withMarks } from "./marks.ts";
import { type RemovedKey, RemovedKeys } from "./removed-keys.ts";
import type { SavedInternal } from "./saved.ts";

/** A fact as it was reported or, with `to`, sent. */
export type Announced = { fact: Fact; rule: string; to: string | undefined };

/** A fact that has stopped holding. `reported` is 0 for one that an event gave and an action took away. */
export type Retraction = { relation: Relation; values: Value[]; reported: number };

/** With `of`, it is no retraction after all if that fact holds again when the next change is reported. */
export type PendingRetraction = Announced & { of?: Retraction };

/** A row of a `held` relation, which may since have gone. */
export type Binding = { held: Relation; values: Value[] };

const NONE: readonly PendingRetraction[] = [];

/** All that lasts of a subject from one event to the next. What only a run needs belongs to the engine. */
export class SubjectState {
  readonly network: RuleNetwork;
  readonly bases: Bases;
  readonly memory: WorkingMemory;
  /** True until its first run. */
  isNew: boolean = true;
  /** Whether it has seen a time. */
  timed: boolean = false;
  /** False until the partition has been searched from the top. Before that, no rule needs to hear of a fact. */
  started: boolean = false;
  /** How many literals hold. */
  literals: number = 0;
  /** Firings under the random strategy. */
  draws: number = 0;
  /** When attributes lost their values and keyed facts were removed, so that a late event cannot bring them back. */
  unsetAt: TrailedMap<Relation, number> | undefined = undefined;
  removedKeys: RemovedKeys | undefined = undefined;
  /** What was reported and no longer holds, as after a change of version. The next change reports it as removed. */
  pendingRetractions: readonly PendingRetraction[] = NONE;
  /**
   * After a restore that named no time: the timers that hold with no event and were not running. A new version has
   * brought them, so they start at the next time that the subject sees, and not at its old clock.
   */
  waitingTimers: Set<Timer> | undefined = undefined;
  /** The same for the bindings of a `for` that is not fixed. */
  waitingBindings: Binding[] | undefined = undefined;
  marks: TrailedMap<Row, Marks> | undefined = undefined;
  /** Internal facts of another version. They are saved again until an event comes, so that a rollback finds them. */
  foreign: SavedInternal[] | undefined = undefined;
  /** When the instances of rules with `every` were to fire next, as they were saved. */
  formerRepeats: Map<string, number> | undefined = undefined;
  /** What it keeps of other versions: declarations, firings and timers, firings that a sender's move ended, and support. */
  inputs: FormerInputs | undefined = undefined;
  former: FormerVersions | undefined = undefined;
  suspended: SuspendedFirings | undefined = undefined;
  received: RemoteSupport | undefined = undefined;
  differences: Difference[] | undefined = undefined;
  followsMove: boolean = false;
  deadlines: Deadlines | undefined = undefined;
  emissions: Emissions | undefined = undefined;
  /** The names of rules under which facts were reported, other than those of this version's concluding rules. */
  #names: { list: string[]; numbers: Map<string, number> } | undefined = undefined;
  /** The clock when the transaction began, or NaN if it had seen no time. */
  #committedClock: number = Number.NaN;
  #wasNew: boolean = true;

  constructor(id: string, network: RuleNetwork, bases: Bases, budget: Budget, room: Room, data: SharedData) {
    this.network = network;
    this.bases = bases;
    this.memory = new WorkingMemory(id, network.schema, network.compiled.literals.length, budget, room, data);
  }

  get now(): Moment {
    return this.timed ? this.memory.clock : null;
  }

  moveClock(time: number): void {
    if (!this.timed || time > this.memory.clock) this.memory.clock = time;
    this.timed = true;
  }

  /** `time` is when it is due, where the caller has that at hand. */
  schedule(cause: Row | Alarm, time?: number): void {
    this.deadlines ??= new Deadlines(this.memory);
    this.deadlines.add(cause, time);
  }

  startTimer({ key, alarms }: Timer, since: number): void {
    this.memory.heldSince ??= new TrailedMap(this.memory.trail);
    this.memory.heldSince.set(key, since);
    for (const alarm of alarms.values()) this.schedule(alarm);
  }

  /** Starts a rule's cooldown, if it has one. */
  coolDown({ cooldown }: CompiledRule, firedAt: number): void {
    if (cooldown === undefined) return;
    this.memory.firedAt ??= new TrailedMap(this.memory.trail);
    this.memory.firedAt.set(cooldown.key, firedAt);
    this.schedule(cooldown);
  }

  isCooling({ cooldown }: CompiledRule): boolean {
    return (
      cooldown !== undefined &&
      (this.memory.firedAt?.get(cooldown.key) ?? Number.NaN) + cooldown.duration > this.memory.clock
    );
  }

  /** Adds to the marks of a row. */
  mark(row: Row, { apart, rules = [] }: Marks): void {
    this.marks ??= new TrailedMap(this.memory.trail);
    const marks = { ...this.marks.get(row), ...(apart && { apart }) };
    const { rules: earlier = [] } = marks;
    const added = rules.filter(([name]) => !hasMark(earlier, name, this.network));
    if (added.length > 0) marks.rules = withMarks(earlier, added);
    this.marks.set(row, marks);
  }

  /** The marks of rules stay for as long as the fact holds, also if it is then only concluded. */
  unmarkApart(row: Row): void {
    const marks = this.marks?.get(row);
    if (marks?.apart) this.marks?.set(row, marks.rules === undefined ? {} : { rules: marks.rules });
  }

  noteUnset(relation: Relation, time: number): void {
    this.unsetAt ??= new TrailedMap(this.memory.trail);
    this.unsetAt.set(relation, Math.max(time, this.unsetAt.get(relation) ?? time));
  }

  /** A subject that has seen no time can have no late events. */
  noteRemoved(removed: RemovedKey, expires?: number): void {
    if (!this.timed) return;
    this.removedKeys ??= new RemovedKeys(this.memory.trail);
    this.removedKeys.note(removed, expires);
  }

  /** The number that a row keeps for the name of a rule. A compiled rule may use its index plus 1 instead. */
  numberOf(rule: string): number {
    this.#names ??= { list: [], numbers: new Map() };
    const { list, numbers } = this.#names;
    return numbers.get(rule) ?? cached(numbers, rule, () => -list.push(rule));
  }

  nameOf(number: number): string {
    return number > 0 ? this.network.rule(number - 1).name : (this.#names?.list[~number] ?? "");
  }

  announce(row: Row, rule: string): Announced {
    const { rows } = this.memory;
    const { remote } = rows.relation(row);
    if (remote === undefined) return { fact: rows.toFact(row), rule, to: undefined };
    return { fact: remote.toFact(rows.values, rows.start(row) + 1), rule, to: rows.value(row, 0) as string };
  }

  /** All that has been reported or sent, and not taken back. */
  announced(): Announced[] {
    const { rows } = this.memory;
    const reported = rows.all().filter((row) => rows.reported(row) !== 0);
    return [...this.pendingRetractions, ...reported.map((row) => this.announce(row, this.nameOf(rows.reported(row))))];
  }

  begin(trail: RowTrail): void {
    this.memory.rows.begin(trail);
    this.memory.trail.recording = true;
    this.#committedClock = this.timed ? this.memory.clock : Number.NaN;
    this.#wasNew = this.isNew;
  }

  commit(): void {
    this.memory.rows.commit();
    this.memory.trail.commit();
  }

  /** Brings back what `save` would have given at `begin`. The state is then fit only to be saved. */
  undo(): void {
    this.memory.rows.undo();
    this.memory.trail.undo();
    this.timed = !Number.isNaN(this.#committedClock);
    this.memory.clock = this.timed ? this.#committedClock : 0;
    this.isNew = this.#wasNew;
  }
}
