/** The routes for a base's sources. */
import type { SourceChange, SourceDescription } from "../shared/service/sources/schemas.ts";
import { pathSegment } from "./encoding.ts";
import type { Transport } from "./transport.ts";

export type { SourceChange };

/** `url` is what the sender calls. */
export type SourceInfo = SourceDescription & { url: string };

export class SourcesClient {
  readonly #transport: Transport;
  readonly #path: string;

  constructor(transport: Transport, basePath: string) {
    this.#transport = transport;
    this.#path = `${basePath}/sources`;
  }

  async list(): Promise<SourceInfo[]> {
    const { sources } = await this.#transport.call<{ sources: SourceDescription[] }>({
      method: "GET",
      path: this.#path,
    });
    return sources.map((source) => this.#described(source));
  }

  /** Creates the source, or replaces its settings. Without a `secret`, it keeps the one that it has. */
  async set(name: string, change: SourceChange): Promise<SourceInfo> {
    return this.#described(await this.#transport.call({ method: "PUT", path: this.#pathOf(name), body: change }));
  }

  async get(name: string): Promise<SourceInfo> {
    return this.#described(await this.#transport.call({ method: "GET", path: this.#pathOf(name) }));
  }

  async delete(name: string): Promise<void> {
    await this.#transport.call({ method: "DELETE", path: this.#pathOf(name), once: true });
  }

  /** The URL that a source of this name has, or will have. Some senders give their secret only once they know it. */
  url(name: string): string {
    return `${this.#transport.url}${this.#pathOf(name)}/events`;
  }

  #pathOf(name: string): string {
    return `${this.#path}/${pathSegment("source", name)}`;
  }

  #described(source: SourceDescription): SourceInfo {
    return { ...source, url: this.url(source.name) };
  }
}
