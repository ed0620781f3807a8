/** One connection to the broker, in a persistent session. */
import { Socket } from "node:net";
import { connect, type IClientOptions, type IConnackPacket, type MqttClient, ReasonCodes } from "mqtt";
import type { Inbound } from "./inbound.ts";

/** `code` is an MQTT reason code, or the code of a system or TLS error. */
export type Ending = { message: string; code?: number | string };

const KEEPALIVE_SECONDS: number = 30;
const CONNECT_MS: number = 15_000;
const CLOSE_MS: number = 2000;
/** How many messages the broker may send ahead of their acknowledgements. This bounds a batch. */
const RECEIVE_MAXIMUM: number = 2000;
/** The most publications that AWS IoT Core leaves unacknowledged. A broker on MQTT 5 may name fewer. */
const SEND_MAXIMUM: number = 100;
const NEVER_EXPIRES: number = 0xffff_ffff;
const PUBACK: number = 0x40;
const ACKNOWLEDGED_LATER: Error = new Error("acknowledged later");
const REASONS: Readonly<Record<number, string>> = ReasonCodes;

export function reasonOf(code: number): string {
  return REASONS[code]?.toLowerCase() ?? `reason code ${code}`;
}

export class Connection {
  /** The broker's answer, or `undefined` if the connection ended before it was accepted. */
  readonly opened: Promise<IConnackPacket | undefined>;
  readonly ended: Promise<Ending>;
  readonly #client: MqttClient;
  readonly #isVersion5: boolean;
  #hasEnded: boolean = false;

  /** With `takesRetained`, retained messages count as readings where the subscription is new. */
  constructor(options: IClientOptions, inbound: Inbound, takesRetained: boolean) {
    this.#isVersion5 = options.protocolVersion === 5;
    const properties = { sessionExpiryInterval: NEVER_EXPIRES, receiveMaximum: RECEIVE_MAXIMUM };
    // Each connection has a client of its own, so that nothing that was meant for one connection is written to the next.
    const client = connect({
      ...options,
      ...(this.#isVersion5 && { properties }),
      clean: false,
      keepalive: options.keepalive ?? KEEPALIVE_SECONDS,
      connectTimeout: CONNECT_MS,
      reconnectPeriod: 0,
      resubscribe: false,
    });
    this.#client = client;
    if (client.stream instanceof Socket) client.stream.setNoDelay(true);

    let isNew = false;
    // mqtt.js reads no further packet, not even the answer to a ping, until this hook or `customHandleAcks` calls back,
    // and then it acknowledges. Calling back with an error makes it read on and acknowledge nothing.
    client.handleMessage = ({ topic, payload, qos, messageId, dup, retain }, done) => {
      // On MQTT 5 the broker sends retained messages only to a new subscription. On 3.1.1 it does so at each connection.
      const isRetained = retain && !(takesRetained && (this.#isVersion5 || isNew || dup));
      const packetId = qos === 1 ? messageId : undefined;
      const message = { topic, payload: Buffer.from(payload), packetId, isRedelivery: dup, isRetained };
      // Packets that were read before the connection ended can still come here. Those at QoS 1 will be sent again.
      if (!this.#hasEnded || qos !== 1) inbound.receive(message);
      done(qos === 1 ? ACKNOWLEDGED_LATER : undefined);
    };

    this.ended = new Promise((resolve) => {
      let ending: Ending | undefined;
      client.on("error", (error) => {
        const { message, code }: Ending = error instanceof AggregateError ? error.errors[0] : error;
        ending ??= { message: message.trim(), code };
      });
      client.on("disconnect", ({ reasonCode = 0 }) => {
        ending ??= { message: reasonOf(reasonCode), code: reasonCode };
      });
      client.once("close", () => {
        this.#hasEnded = true;
        inbound.disconnected();
        resolve(ending ?? { message: "the broker closed the connection" });
      });
    });

    this.opened = new Promise((resolve) => {
      // The broker's stored messages follow its answer at once, and can come before the event `connect`.
      client.on("packetreceive", (packet) => {
        if (this.#hasEnded || packet.cmd !== "connack" || (packet.reasonCode ?? packet.returnCode) !== 0) return;
        isNew = !packet.sessionPresent;
        inbound.connected({ isNew, acknowledge: (packetIds) => this.#acknowledge(packetIds) });
      });
      client.once("connect", resolve).once("close", () => resolve(undefined));
    });
  }

  /** How many publications may be unacknowledged at a time. mqtt.js does not keep to the broker's limit by itself. */
  get sendMaximum(): number {
    return Math.min(SEND_MAXIMUM, this.#client.serverProperties?.receiveMaximum ?? SEND_MAXIMUM);
  }

  /** Gives the QoS that was granted, a reason code from 128 for a refusal, or `undefined` if the connection ended. */
  subscribe(filter: string): Promise<number | undefined> {
    return new Promise((resolve) => {
      this.#client.subscribe(filter, { qos: 1, ...(this.#isVersion5 && { rh: 1 }) }, (_error, _granted, packet) => {
        const code = packet?.granted[0];
        resolve(typeof code === "number" ? code : undefined);
      });
      void this.ended.then(() => resolve(undefined));
    });
  }

  /** Calls back with the broker's refusal, if there is one. If the connection ends first, it never calls back. */
  publish(topic: string, body: string, done: (refusal?: Error | null) => void): void {
    if (this.#client.connected && !this.#client.disconnecting) this.#client.publish(topic, body, { qos: 1 }, done);
  }

  /** Unlike a wait on `ended`, this can be cancelled, with the function that it returns. */
  onEnd(listener: () => void): () => void {
    this.#client.once("close", listener);
    if (this.#hasEnded) queueMicrotask(listener);
    return () => this.#client.off("close", listener);
  }

  /** It sends DISCONNECT and waits for the broker to close, since a reset could discard acknowledgements. */
  async close(): Promise<void> {
    const client = this.#client;
    const timer = setTimeout(() => client.stream.destroy(), CLOSE_MS);
    // Otherwise mqtt.js would first wait for the answers to these.
    for (const messageId of Object.keys(client.outgoing)) delete client.outgoing[Number(messageId)];
    client.end(!client.connected);
    await this.ended;
    clearTimeout(timer);
  }

  /** mqtt.js has no call for this. A PUBACK that reports success is the same four bytes in both versions of MQTT. */
  #acknowledge(packetIds: number[]): void {
    const bytes = Buffer.from(packetIds.flatMap((packetId) => [PUBACK, 2, packetId >> 8, packetId & 0xff]));
    if (this.#client.stream.writable) this.#client.stream.write(bytes);
  }
}
