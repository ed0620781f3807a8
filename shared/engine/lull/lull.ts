import type { Value } from "../../core/value.ts";
import type { Entry } from "../entry.ts";
import type { Context, Frame } from "../expression.ts";
import type { Engine } from "../forward/engine.ts";
import { countBits } from "../forward/literal-bits.ts";
import type { Input, Tuple } from "../input.ts";
import type { Accept, Journal } from "../journal.ts";
import { isReading } from "../move-log.ts";
import type { Relation } from "../relation.ts";
import type { Change, Stats } from "../shapes.ts";
import { formatTime } from "../times.ts";
import type { Circuit, Junction, Wire } from "./circuit.ts";

const EVERYTHING: number = -1;

/** The latest reading of one attribute that the engine has not seen. `turn` orders those that changed their value. */
type Owed = { relation: Relation; value: Value | undefined; at: number; turn: number };

/**
 * Most readings change no output. Where the rule base is a circuit, one pass over a frame of values shows that at a
 * fraction of the engine's cost, and the engine hears of the latest values only when an output does change or the
 * subject is read. Such a base has no memory but its attributes, so the readings in between do not matter.
 * A lull never reports a fact: whenever it is not sure that nothing changes, the engine decides.
 */
export class Lull implements Context {
  readonly subject: string;
  clock: number = 0;
  readonly #circuit: Circuit;
  readonly #journal: Journal;
  readonly #frame: Frame;
  /** By relation id. */
  readonly #owed: (Owed | undefined)[] = [];
  #turn: number = 0;
  #timed: boolean = false;
  /** Whether the frame shows the subject as it is. */
  #armed: boolean = false;
  #owing: boolean = false;

  constructor(circuit: Circuit, journal: Journal, subject: string) {
    this.subject = subject;
    this.#circuit = circuit;
    this.#journal = journal;
    this.#frame = Array.from({ length: circuit.places }, (): undefined => undefined);
  }

  /** The subject's clock, while it is ahead of the engine's. */
  get time(): number | undefined {
    return this.#owing && this.#timed ? this.clock : undefined;
  }

  /** A circuit's work is bounded by its size. */
  spend(): void {}

  /** Undefined if the event is no plain reading, and is left to the engine. */
  apply(input: Input, accept: Accept): Change[] | undefined {
    if (!isReading(input) || !(this.#armed || this.#arm())) return undefined;
    const { id, at = this.clock, set }: Input = input;
    if (at < this.clock || (input.at !== undefined && !this.#timed)) return undefined;
    const frame: Frame = this.#frame;
    let changed: number = 0;
    for (let i: number = 0; i < set.length; i++) if ((set[i] as Tuple).relation.derived) return undefined;
    for (const { relation, values } of set) {
      if (frame[relation.id] !== values[0]) changed |= 1 << relation.id;
      frame[relation.id] = values[0];
    }
    const stats: Stats | undefined = this.#evaluate(changed);
    if (stats === undefined) return this.#handOver({ ...input, set: [...this.#unseen(set), ...set] }, at, accept);
    const changes: Change[] = [
      { subject: this.subject, id, at: formatTime(at), added: [], removed: [], emitted: [], sent: [], stats },
    ];
    if (accept !== undefined) {
      // The frame already shows this reading, so it must be filled again if the reading is refused.
      this.#armed = false;
      accept(changes);
      this.#armed = true;
    }
    for (const { relation, values } of set) this.#owe(relation, values[0], at, changed);
    this.clock = at;
    this.#owing = true;
    return changes;
  }

  /** Brings the engine up to date. Unless it is only to be read, the frame is out of date from here on. */
  catchUp(readOnly: boolean): void {
    const armed: boolean = this.#armed && readOnly;
    if (this.#owing)
      this.#handOver(
        { id: null, at: undefined, retract: [], support: undefined, set: this.#unseen([]), assert: [] },
        this.clock,
      );
    this.#armed = armed;
  }

  #owe(relation: Relation, value: Value | undefined, at: number, changed: number): void {
    const owed: Owed = this.#owed[relation.id] ?? { relation, value, at, turn: 0 };
    this.#owed[relation.id] = owed;
    owed.value = value;
    owed.at = at;
    if ((changed & (1 << relation.id)) !== 0) owed.turn = ++this.#turn;
  }

  #unseen(replaced: readonly Tuple[]): Tuple[] {
    const due: Owed[] = [];
    for (const owed of this.#owed) {
      if (owed?.value !== undefined && !replaced.some(({ relation }: Tuple): boolean => relation === owed.relation))
        due.push(owed);
    }
    due.sort((a: Owed, b: Owed): number => a.turn - b.turn);
    return due.map(({ relation, value, at }: Owed): Tuple => ({ relation, values: [value as Value], at }));
  }

  /** If the engine throws, what was owed still is. */
  #handOver(input: Input, at: number, accept?: Accept): Change[] {
    this.#armed = false;
    const changes: Change[] = this.#journal.make({ ...input, at: this.#timed ? at : undefined }, undefined, accept);
    for (const owed of this.#owed) if (owed !== undefined) owed.value = undefined;
    this.#turn = 0;
    this.#owing = false;
    return changes;
  }

  /** Fills the frame from an engine at rest, if each attribute has at most one value and only rules give the derived ones. */
  #arm(): boolean {
    this.catchUp(false);
    const engine: Engine = this.#journal.engine;
    // A former firing ends when a test fails for a moment, so it must hear of every reading.
    if (!engine.atRest || engine.former?.spent === false) return false;
    for (const relation of engine.book.schema.relations) {
      const rows: readonly Entry[] = engine.memory.rows(relation);
      const only: Entry | undefined = rows.length === 0 ? undefined : rows[0];
      if (rows.length > 1 || only?.remote !== undefined || (relation.derived && only?.givenAt !== undefined))
        return false;
      if (relation.abroad === undefined) this.#frame[relation.id] = only?.values[0];
      else if (only !== undefined) return false;
    }
    this.clock = engine.memory.clock;
    this.#timed = engine.timed;
    this.#armed = this.#evaluate(EVERYTHING) !== undefined;
    return this.#armed;
  }

  /** Follows the changed attributes through. Undefined if an output changes, or an attribute takes a second value. */
  #evaluate(inputs: number): Stats | undefined {
    const frame: Frame = this.#frame;
    const { junctions }: Circuit = this.#circuit;
    let changed: number = inputs;
    let examined: number = 0;
    let fired: number = 0;
    for (let i: number = 0; i < junctions.length; i++) {
      const { attribute, output, reads, wires }: Junction = junctions[i] as Junction;
      if ((reads & changed) === 0 && inputs !== EVERYTHING) continue;
      let result: Value | undefined;
      let rule: number = 0;
      for (let j: number = 0; j < wires.length; j++) {
        const wire: Wire = wires[j] as Wire;
        if ((wire.reads & changed) !== 0 || inputs === EVERYTHING) {
          examined |= wire.rule;
          frame[wire.place] = wire.holds(frame, this) ? wire.value(frame, this) : undefined;
        }
        const value: Value | undefined = frame[wire.place];
        if (value === undefined || value === result) continue;
        if (result !== undefined) return undefined;
        result = value;
        rule = wire.rule;
      }
      if (result === frame[attribute]) continue;
      if (output) return undefined;
      frame[attribute] = result;
      changed |= 1 << attribute;
      fired |= rule;
    }
    return { firings: countBits(fired), rulesExamined: countBits(examined), profilesExamined: 0 };
  }
}
