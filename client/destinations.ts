/** The routes for a base's destinations. */
import { PonensError } from "../shared/core/errors.ts";
import type {
  DestinationInfo,
  Failures,
  Retried,
  Rotated,
  Rotation,
  SavedDestination,
  TestResult,
  WebhookSettings,
} from "../shared/service/destinations/schemas.ts";
import { ApiError } from "./api-error.ts";
import { pathSegment } from "./encoding.ts";
import type { Call, Transport } from "./transport.ts";
import type { PageOptions } from "./types.ts";

export type { DestinationInfo, Failures, Retried, Rotated, Rotation, SavedDestination, TestResult, WebhookSettings };

export class DestinationsClient {
  readonly #transport: Transport;
  readonly #path: string;

  constructor(transport: Transport, basePath: string) {
    this.#transport = transport;
    this.#path = `${basePath}/destinations`;
  }

  async list(): Promise<DestinationInfo[]> {
    const call = { method: "GET", path: this.#path } as const;
    return (await this.#transport.call<{ destinations: DestinationInfo[] }>(call)).destinations;
  }

  /** Creates a webhook, or replaces all its settings. The result has the `secret` only if the webhook is new. */
  async set(name: string, settings: WebhookSettings): Promise<SavedDestination> {
    return this.#callForSecret(
      { method: "PUT", path: this.#pathOf(name), body: settings },
      "the destination may have been set all the same; if it is new, rotate its secret to get one",
    );
  }

  async get(name: string): Promise<DestinationInfo> {
    return this.#transport.call({ method: "GET", path: this.#pathOf(name) });
  }

  /** Its waiting and failed outputs are deleted too. */
  async delete(name: string): Promise<void> {
    await this.#transport.call({ method: "DELETE", path: this.#pathOf(name), once: true });
  }

  /** Sends a made-up output. If the receiver refuses it, the result says so, and nothing is thrown. */
  async test(name: string): Promise<TestResult> {
    return this.#transport.call({ method: "POST", path: `${this.#pathOf(name)}/test`, once: true });
  }

  /** Sends the failed outputs again, and tries the waiting ones at once. */
  async retry(name: string): Promise<Retried> {
    return this.#transport.call({ method: "POST", path: `${this.#pathOf(name)}/retry`, once: true });
  }

  /** Gives a webhook a new secret. The old one signs too, until `oldSecretUntil`. */
  async rotate(name: string, rotation: Rotation = {}): Promise<Rotated> {
    return this.#callForSecret(
      { method: "POST", path: `${this.#pathOf(name)}/rotate`, body: rotation },
      "the secret may have been changed all the same; rotate it again before the old one ends",
    );
  }

  /** One page of the outputs that were given up, newest first. */
  async failures(name: string, options: PageOptions = {}): Promise<Failures> {
    return this.#transport.call({ method: "GET", path: `${this.#pathOf(name)}/failures`, query: options });
  }

  #pathOf(name: string): string {
    return `${this.#path}/${pathSegment("destination", name)}`;
  }

  /**
   * A secret that the service makes is in one reply only, so a repeat would hide that it was lost. With the caller's own
   * secret, a repeat changes nothing.
   */
  async #callForSecret<Result>(call: Call & { body: { secret?: string } }, advice: string): Promise<Result> {
    const once = call.body.secret === undefined;
    try {
      return await this.#transport.call({ ...call, once });
    } catch (error) {
      if (!once || !(error instanceof PonensError)) throw error;
      const detail = `${error.message}; ${advice}`;
      if (error instanceof ApiError && error.status >= 500) throw new ApiError({ ...error.problem, detail });
      throw error.code === "unreachable" ? new PonensError(error.code, detail, { cause: error.cause }) : error;
    }
  }
}
