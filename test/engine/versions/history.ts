import { compile, type Event, type Fact, type Subject } from "../../../shared/index.ts";
import { describeEmitted } from "../../../shared/simulate/describe.ts";
import { moved, shown } from "../helpers.ts";

export const MINUTE = 60_000;
export const DAY = 1440 * MINUTE;

export const fact = (name: string, slots: object) => ({ fact: name, slots }) as Fact;

/** One subject through a series of versions. It is stored and restored before each step, as in the service. */
export class History {
  subject: Subject;
  #base;

  constructor(source: string, event: Event = {}) {
    this.#base = compile(source);
    this.subject = this.#base.createSubject("s");
    this.subject.apply(event);
  }

  get facts(): string[] {
    return shown(this.subject.facts());
  }

  get bytes(): number {
    return JSON.stringify(this.subject.save()).length;
  }

  /** Gives what was emitted. */
  send(event: Event): string[] {
    this.subject = moved(this.subject, this.#base);
    return this.subject.apply(event).flatMap(({ emitted }) => emitted.map(describeEmitted));
  }

  /** Gives what was emitted. */
  deploy(source: string, event: Event = {}): string[] {
    this.#base = compile(source);
    return this.send(event);
  }
}
