/** Gathers what one run changed, net, into a `Change`. */
import type { Value } from "../../core/value.ts";
import type { Entry } from "../entry.ts";
import type { Relation } from "../relation.ts";
import type { Change, DerivedFact, Emitted, Fact, Sent, Support } from "../shapes.ts";
import { formatTime } from "../times.ts";
import type { Engine } from "./engine.ts";

/** A fact as it was reported or, with `to`, sent. */
export type Announced = { fact: Fact; rule: string; to: string | undefined };

function ruleOf({ support, maker, remote }: Entry): string | undefined {
  return support?.plan.name ?? maker?.rule ?? remote?.values().next().value;
}

export function announce({ relation, values }: Entry, rule: string): Announced {
  if (relation.abroad === undefined) return { fact: relation.toFact(values), rule, to: undefined };
  return { fact: relation.abroad.toFact(values.slice(1)), rule, to: values[0] as string };
}

function announcements(entries: readonly Entry[]): Announced[] {
  return entries.flatMap((entry: Entry): Announced[] =>
    entry.reported === undefined ? [] : [announce(entry, entry.reported)],
  );
}

export function derivedFact(relation: Relation, values: readonly Value[], rule: string): DerivedFact {
  if (relation.attribute) return { attribute: relation.name, value: values[0] as Value, rule };
  return { fact: relation.name, slots: relation.toSlots(values), rule };
}

/** One event for each subject whose support from this one changes. */
export function supportEvents(engine: Engine, added: readonly Announced[], withdrawn: readonly Announced[]): Sent[] {
  const events: Map<string, { support: Support; rules: Set<string> }> = new Map();
  const supportFor = ({ to = "", rule }: Announced): Support => {
    const event: { support: Support; rules: Set<string> } = events.get(to) ?? {
      support: { from: engine.memory.subject, add: [], withdraw: [] },
      rules: new Set<string>(),
    };
    events.set(to, event);
    event.rules.add(rule);
    return event.support;
  };
  for (const one of withdrawn) supportFor(one).withdraw.push(one.fact);
  for (const one of added) supportFor(one).add.push({ ...one.fact, rule: one.rule });
  return [...events].map(
    ([to, { support, rules }]: [string, { support: Support; rules: Set<string> }]): Sent => ({
      to,
      event: { ...stamp(engine), support },
      rules: [...rules],
    }),
  );
}

function stamp({ timed, memory }: Engine): { at?: string } {
  return timed ? { at: formatTime(memory.clock) } : {};
}

export class Report {
  /** What an earlier version announced and this one has no place for. It is withdrawn by the next change. */
  orphans: Announced[] = [];
  readonly #engine: Engine;
  #touched: Entry[] = [];
  /** Facts that earlier events gave, and that an action took out. */
  #taken: Set<Entry> | undefined = undefined;
  #emitted: Emitted[] = [];
  #sent: Sent[] = [];
  /** Entries with a greater id came with this run. */
  #lastId: number = 0;

  constructor(engine: Engine) {
    this.#engine = engine;
  }

  get upToDate(): boolean {
    return this.#touched.length + this.orphans.length === 0;
  }

  begin(): void {
    this.#lastId = this.#engine.memory.lastId;
  }

  /** The fact may have to be reported as added or as removed. */
  touch(entry: Entry): void {
    if (entry.relation.output || entry.reported !== undefined) this.#touched.push(entry);
  }

  /** The entry is dead. If it was the last to come and nobody heard of it, it need not be kept to the end of the run. */
  forget(entry: Entry): void {
    const touched: Entry[] = this.#touched;
    if (
      touched.length > 0 &&
      touched[touched.length - 1] === entry &&
      entry.reported === undefined &&
      entry.id > this.#lastId
    )
      touched.pop();
  }

  noteTaken(entry: Entry): void {
    if (!entry.relation.output || entry.reported !== undefined || entry.id > this.#lastId) return;
    this.#taken = (this.#taken ?? new Set<Entry>()).add(entry);
    this.#touched.push(entry);
  }

  emit(emitted: Emitted): void {
    this.#emitted.push(emitted);
    this.#engine.observer?.emitted(emitted);
  }

  send(to: string, fact: Fact, rule: string): void {
    this.#sent.push({ to, event: { ...stamp(this.#engine), assert: [fact] }, rules: [rule] });
  }

  /** What was announced and has gone, but has not yet been taken back. */
  owed(): Announced[] {
    return [...this.orphans, ...announcements([...new Set(this.#touched)].filter(({ dead }: Entry): boolean => dead))];
  }

  /** All that has been announced and not taken back. */
  announced(): Announced[] {
    return [...this.owed(), ...announcements(this.#engine.memory.entries())];
  }

  close(id: string | null): Change {
    const { memory, stats }: Engine = this.#engine;
    const at: string = formatTime(memory.clock);
    const change: Change = {
      subject: memory.subject,
      id,
      at,
      added: [],
      removed: [],
      emitted: this.#emitted,
      sent: this.#sent,
      stats,
    };
    this.#emitted = [];
    this.#sent = [];
    if (!this.upToDate) this.#net(change);
    return change;
  }

  #net(change: Change): void {
    const gone: Announced[] = this.orphans;
    const supported: Announced[] = [];
    for (const entry of this.#touched) if (!entry.holds || !entry.relation.output) this.#retire(entry, gone);
    for (const entry of this.#touched) {
      if (!entry.holds || !entry.relation.output || entry.reported !== undefined) continue;
      const rule: string | undefined = ruleOf(entry);
      if (rule === undefined) continue;
      entry.reported = rule;
      if (entry.relation.abroad === undefined) change.added.push(derivedFact(entry.relation, entry.values, rule));
      else supported.push(announce(entry, rule));
    }
    this.#touched = [];
    this.#taken = undefined;
    if (gone.length + supported.length === 0) return;
    this.orphans = [];
    for (const { fact, to } of gone) if (to === undefined) change.removed.push(fact);
    const withdrawn: Announced[] = gone.filter(({ to }: Announced): boolean => to !== undefined);
    if (supported.length + withdrawn.length > 0)
      change.sent = change.sent.concat(supportEvents(this.#engine, supported, withdrawn));
  }

  /** A fact that another of the same values has replaced has not changed. */
  #retire(entry: Entry, gone: Announced[]): void {
    const { relation, reported }: Entry = entry;
    if (!this.#taken?.delete(entry) && reported === undefined) return;
    entry.reported = undefined;
    const twin: Entry | undefined =
      relation.event || !relation.output ? undefined : this.#engine.memory.find(relation, entry.values);
    if (twin?.holds) twin.reported ??= reported;
    else gone.push(announce(entry, reported ?? ""));
  }
}
