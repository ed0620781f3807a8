/** What the bridge tells its user, and its totals. */
import { clip, counted } from "../../shared/core/phrases.ts";
import type { JsonFlag } from "../flags/flags.ts";
import type { Terminal } from "../output/terminal.ts";

export type Reason = { code: string; message: string };

export type Totals = {
  /** Messages from the broker, but for `repeats`. */
  received: number;
  /** Events that the service has accepted. With `--each`, a message gives several. */
  accepted: number;
  /** Messages, and records of a batch, that can never be accepted. */
  rejected: number;
  /** Retained and empty messages. */
  skipped: number;
  /** Redeliveries that were recognised, and not sent again. */
  repeats: number;
  /** QoS 0 messages for which there was no room, or that still waited when the bridge stopped. */
  dropped: number;
  published: number;
  unpublished: number;
};

const QUOTED_CHARACTERS: number = 200;

/** A topic or a payload inside a message: on one line, and long enough to tell it from others. */
export function show(text: string): string {
  return JSON.stringify(clip(text, QUOTED_CHARACTERS));
}

export class Report {
  readonly totals: Totals = {
    received: 0,
    accepted: 0,
    rejected: 0,
    skipped: 0,
    repeats: 0,
    dropped: 0,
    published: 0,
    unpublished: 0,
  };
  readonly #terminal: Terminal;
  readonly #json: boolean;
  readonly #warned: Set<string> = new Set();

  constructor({ json = false }: JsonFlag, terminal: Terminal) {
    this.#json = json;
    this.#terminal = terminal;
  }

  status(code: string, message: string, details: object = {}): void {
    this.#note({ status: { code, message, ...details } }, message, "dim");
  }

  warn(code: string, message: string): void {
    this.#note({ warning: { code, message } }, `warning: ${message}`, "yellow");
  }

  warnOnce(code: string, message: string): void {
    if (!this.#warned.has(code)) this.warn(code, message);
    this.#warned.add(code);
  }

  /** The broker forgets the message after this, so the report has the start of its payload. */
  reject(topic: string, bytes: Buffer, { code, message }: Reason): void {
    this.totals.rejected++;
    const payload = clip(bytes.toString("utf8", 0, 4 * QUOTED_CHARACTERS + 4), QUOTED_CHARACTERS);
    const text = `${show(topic)}: error: ${message}; the payload: ${JSON.stringify(payload)}`;
    this.#note({ error: { code, message, topic, payload } }, text, "red");
  }

  unpublished(topic: string, output: string, { code, message }: Reason): void {
    this.totals.unpublished++;
    const text = `${show(topic)}: error: the output ${output} was not published: ${message}`;
    this.#note({ error: { code, message, topic, output } }, text, "red");
  }

  showProgress(): void {
    if (!this.#json) this.#terminal.status(this.#summary());
  }

  finish(address: object): void {
    this.#terminal.status("");
    if (this.#json) this.#terminal.printJson({ ...address, ...this.totals });
    else this.#terminal.print(this.#summary());
  }

  #summary(): string {
    const { received, accepted, repeats, published, unpublished, rejected, skipped, dropped } = this.totals;
    const others = Object.entries({ rejected, skipped, dropped, published, "not published": unpublished })
      .filter(([, count]) => count > 0)
      .map(([name, count]) => `${count.toLocaleString("en-US")} ${name}`);
    if (repeats > 0) others.push(`${counted(repeats, "repeat")} left out`);
    return [`${counted(received, "message")} received`, `${counted(accepted, "event")} accepted`, ...others].join(", ");
  }

  #note(json: object, text: string, style: "dim" | "yellow" | "red"): void {
    if (this.#json) this.#terminal.note(JSON.stringify(json));
    else this.#terminal.note(text.replaceAll("\n", "\\n"), style);
  }
}
