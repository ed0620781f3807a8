import type { Output } from "../../queue/messages.ts";
import type { Subscription } from "../destination.ts";

/** What is left out comes from the environment. */
export type ClientSettings = {
  region?: string;
  endpoint?: string;
  credentials?: { accessKeyId: string; secretAccessKey: string };
};

type ClientConfig = ClientSettings & { maxAttempts: number; requestHandler: { connectionTimeout: number } };

export type Call = { clients: Clients; output: Output; on: Subscription["on"]; body: string; abortSignal: AbortSignal };

/** Creates each SDK client when it is first needed, and keeps it for its connections. */
export class Clients {
  readonly #settings: ClientSettings;
  readonly #created: Map<string, unknown> = new Map();

  constructor(settings: ClientSettings) {
    this.#settings = settings;
  }

  /** A resource in another region must be called in that region. */
  forArn<Client>(Kind: new (config: ClientConfig) => Client, arn: string): Client {
    return this.get(Kind, { region: arn.split(":")[3] });
  }

  get<Client>(Kind: new (config: ClientConfig) => Client, place: Pick<ClientSettings, "region" | "endpoint">): Client {
    const key = `${Kind.name} ${place.region} ${place.endpoint}`;
    const known = this.#created.get(key);
    if (known instanceof Kind) return known;
    // The service does the retrying, where it is counted and can be seen.
    const client = new Kind({
      ...this.#settings,
      ...place,
      maxAttempts: 1,
      requestHandler: { connectionTimeout: 2000 },
    });
    this.#created.set(key, client);
    return client;
  }
}
