/**
 * The QoS 1 messages that the bridge has received and not acknowledged. A broker cannot reuse a packet id until it has
 * the acknowledgement. So while a message is listed here, a redelivery with its id and content is certainly the same
 * message. After that it could be a new reading of the same value, and so it counts as one.
 */
import { hash } from "node:crypto";
import type { State } from "./state.ts";

export type Message = { topic: string; payload: Buffer; packetId?: number; isRedelivery: boolean };

/** A message is `settled` once the service has accepted it, or it has been rejected or skipped. */
export type Entry = { packetId: number; digest: string; stage: "waiting" | "sent" | "settled" };

export class Unacknowledged {
  readonly #entries: Map<number, Entry> = new Map();
  /** Those that the present connection has delivered, in order. MQTT wants acknowledgements in that order. */
  readonly #delivered: Set<Entry> = new Set();

  constructor(sent: State["sent"] = []) {
    for (const [packetId, digest] of sent) this.#entries.set(packetId, { packetId, digest, stage: "settled" });
  }

  /** Until the broker has delivered a message again, it cannot be acknowledged. */
  disconnected(): void {
    this.#delivered.clear();
  }

  /** In a new session, the old packet ids mean nothing. */
  forget(): void {
    this.#entries.clear();
  }

  /** Returns `undefined` for a message that is already listed. */
  add(packetId: number, { topic, payload, isRedelivery }: Message): Entry | undefined {
    const digest = hash("sha256", Buffer.concat([Buffer.from(`${topic}\0`), payload]), "base64url").slice(0, 16);
    const known = this.#entries.get(packetId);
    const entry: Entry = isRedelivery && known?.digest === digest ? known : { packetId, digest, stage: "waiting" };
    this.#entries.set(packetId, entry);
    this.#delivered.add(entry);
    return entry === known ? undefined : entry;
  }

  /** Removes the messages that may be acknowledged now, and returns their packet ids in order. */
  takeSettled(): number[] {
    const packetIds: number[] = [];
    for (const entry of this.#delivered) {
      if (entry.stage !== "settled") break;
      this.#delivered.delete(entry);
      if (this.#entries.get(entry.packetId) === entry) this.#entries.delete(entry.packetId);
      packetIds.push(entry.packetId);
    }
    return packetIds;
  }

  /** The messages that a restarted bridge must not send again. */
  listSent(): State["sent"] {
    return [...this.#entries.values()]
      .filter(({ stage }) => stage !== "waiting")
      .map(({ packetId, digest }) => [packetId, digest]);
  }
}
