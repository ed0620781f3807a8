/** Keeps the bridge connected and subscribed. */
import { EventEmitter, once } from "node:events";
import { setTimeout as sleep } from "node:timers/promises";
import type { IConnackPacket } from "mqtt";
import { PonensError } from "../../shared/core/errors.ts";
import type { Broker } from "./broker.ts";
import { Connection, type Ending, reasonOf } from "./connection.ts";
import type { Inbound } from "./inbound.ts";
import { type Report, show } from "./report.ts";
import { backOff } from "./retry.ts";
import type { Flags } from "./settings.ts";

const UNSUPPORTED_VERSION: ReadonlySet<Ending["code"]> = new Set([1, 132]);
const BAD_LOGIN: ReadonlySet<Ending["code"]> = new Set([4, 5, 134, 135, 140]);
/** The other refusals that a repeat would not change: of the version, of the client id, and a ban. */
const REFUSALS: ReadonlySet<Ending["code"]> = new Set([...UNSUPPORTED_VERSION, 2, 133, 138]);
const SESSION_TAKEN_OVER: number = 142;
const TLS_ERROR: RegExp = /CERT|SSL|TLS|SIGNATURE|EPROTO/;
/** A connection that lasts this long shows that the broker is well. */
const STABLE_MS: number = 10_000;
const SHORT_CONNECTIONS: number = 3;

export class Link {
  readonly #broker: Broker;
  readonly #flags: Flags;
  readonly #inbound: Inbound;
  readonly #report: Report;
  readonly #events: EventEmitter<{ ready: [] }> = new EventEmitter();
  #ready: Connection | undefined;
  #hasConnected: boolean = false;

  /** The broker's options include the client id. */
  constructor(broker: Broker, flags: Flags, inbound: Inbound, report: Report) {
    this.#broker = broker;
    this.#flags = flags;
    this.#inbound = inbound;
    this.#report = report;
  }

  /** Waits until there is one. */
  async connection(signal: AbortSignal): Promise<Connection> {
    while (this.#ready === undefined) await once(this.#events, "ready", { signal });
    return this.#ready;
  }

  /** Runs until it is aborted, and throws if the broker refuses the bridge. */
  async run(signal: AbortSignal): Promise<void> {
    const { label, options } = this.#broker;
    let { protocolVersion } = options;
    let isReported = false;
    for (let failures = 0, short = 0; !signal.aborted; await sleep(backOff(failures++), undefined, { signal })) {
      const started = performance.now();
      const connection = new Connection({ ...options, protocolVersion }, this.#inbound, this.#flags.retained ?? false);
      const wasOpen = await this.#use(connection, signal);
      const ending = await connection.ended;
      if (signal.aborted) return;
      if (UNSUPPORTED_VERSION.has(ending.code) && protocolVersion === 5 && this.#flags.mqttVersion === undefined) {
        protocolVersion = 4;
        continue;
      }
      this.#throwIfFinal(ending, wasOpen);
      if (wasOpen || !isReported) {
        const problem = `${wasOpen ? "lost the connection to" : "cannot connect to"} ${label}: ${ending.message}`;
        const isUnexplained = !this.#hasConnected && typeof ending.code !== "number" && ending.code !== "ECONNREFUSED";
        const advice = isUnexplained ? "; check the scheme, the port, any certificate, and --mqtt-version" : "";
        this.#report.warn("broker-down", `${problem}; trying again until it answers${advice}`);
      }
      isReported = true;
      if (wasOpen && performance.now() - started > STABLE_MS) [failures, short] = [0, 0];
      else if (wasOpen && ++short === SHORT_CONNECTIONS)
        this.#report.warn("broker-unstable", "connections end soon; does another client have the same --client-id?");
    }
  }

  /** Returns once the connection has ended, and says whether the broker had accepted it. */
  async #use(connection: Connection, signal: AbortSignal): Promise<boolean> {
    const close = (): void => void connection.close();
    signal.addEventListener("abort", close);
    try {
      const answer = await connection.opened;
      if (answer !== undefined && (await this.#subscribe(connection))) {
        this.#announce(answer);
        this.#ready = connection;
        this.#events.emit("ready");
      }
      await connection.ended;
      return answer !== undefined;
    } catch (error) {
      await connection.close();
      throw error;
    } finally {
      this.#ready = undefined;
      signal.removeEventListener("abort", close);
    }
  }

  /** Returns false if the connection ended first. */
  async #subscribe(connection: Connection): Promise<boolean> {
    for (const filter of this.#flags.topic ?? []) {
      const granted = await connection.subscribe(filter);
      if (granted === undefined) return false;
      if (granted >= 128) {
        const problem = `${this.#broker.label} refuses the subscription to ${show(filter)}: ${reasonOf(granted)}`;
        throw new PonensError("subscription-refused", problem);
      }
      if (granted === 0) {
        const problem = `the broker grants only QoS 0 for ${show(filter)}, so a restart or an outage can lose messages`;
        this.#report.warn("qos-0", problem);
      }
    }
    return true;
  }

  #announce({ sessionPresent, properties }: IConnackPacket): void {
    const { label, options } = this.#broker;
    const { clientId = "" } = options;
    if (this.#hasConnected && !sessionPresent)
      this.#report.warn("session-lost", "the broker has lost the bridge's session, and any messages that waited in it");
    if (properties?.sessionExpiryInterval === 0)
      this.#report.warnOnce("no-session", "the broker keeps no session, so it keeps no messages for a stopped bridge");
    if (properties?.maximumQoS === 0 && this.#flags.publish !== undefined)
      throw new PonensError("broker-refused", `${label} allows only QoS 0, and --publish needs QoS 1`);
    this.#hasConnected = true;
    const session = sessionPresent ? "resumed" : "new";
    const message = `Connected to ${label} as ${show(clientId)}, in a ${session} session.`;
    this.#report.status("connected", message, { broker: label, clientId, session });
  }

  #throwIfFinal({ message, code }: Ending, wasOpen: boolean): void {
    const { label, options } = this.#broker;
    if (code === SESSION_TAKEN_OVER) {
      const problem = `another client has connected to ${label} as ${show(options.clientId ?? "")}`;
      throw new PonensError("session-taken-over", `${problem}; give each bridge a --client-id of its own`);
    }
    if (!wasOpen && typeof code === "number" && (BAD_LOGIN.has(code) || REFUSALS.has(code))) {
      const advice = BAD_LOGIN.has(code) ? "; check PONENS_MQTT_USERNAME and PONENS_MQTT_PASSWORD, or --cert" : "";
      throw new PonensError("broker-refused", `${label} refuses the connection: ${reasonOf(code)}${advice}`);
    }
    if (!this.#hasConnected && typeof code === "string" && TLS_ERROR.test(code))
      throw new PonensError(
        "tls-failed",
        `TLS with ${label} failed: ${message}; check --ca, --cert, --key and the port`,
      );
  }
}
