/** The HTTP API, route by route. Nothing that this file loads needs Node. */
import { PonensError } from "../shared/core/errors.ts";
import { BaseClient } from "./base.ts";
import { pathSegment } from "./encoding.ts";
import { type ExportOptions, exportRecords } from "./transfer/export.ts";
import type { ExportSource } from "./transfer/file.ts";
import { writeExport } from "./transfer/file.ts";
import { type ImportOptions, importFile } from "./transfer/import.ts";
import { type ClientOptions, Transport } from "./transport.ts";
import type {
  BaseInfo,
  BaseTypes,
  CallerInfo,
  CreatedKey,
  KeyInfo,
  Page,
  PageOptions,
  Queues,
  Quotas,
  Redriven,
  RedriveOptions,
  Scope,
  TenantInfo,
  TransferTotals,
} from "./types.ts";

export { ApiError } from "./api-error.ts";
export type { BaseClient, ClientOptions };

const DELETION_POLL_MS: number = 2000;

export class Client {
  readonly #transport: Transport;

  constructor(options: ClientOptions) {
    this.#transport = new Transport(options);
  }

  tenant(name: string): TenantClient {
    return new TenantClient(this.#transport, name);
  }

  health(): Promise<{ status: "ok" }> {
    return this.#transport.call({ method: "GET", path: "/health" });
  }

  whoAmI(): Promise<CallerInfo> {
    return this.#transport.call({ method: "GET", path: "/v1/whoami" });
  }

  listTenants(page: PageOptions = {}): Promise<Page<"tenants", TenantInfo>> {
    return this.#transport.call({ method: "GET", path: "/v1/tenants", query: page });
  }

  /** Every tenant's dead letters. */
  redrive(options: RedriveOptions = {}): Promise<Redriven> {
    return this.#transport.call({ method: "POST", path: "/v1/redrive", body: options, once: true });
  }
}

export class TenantClient {
  readonly name: string;
  readonly #transport: Transport;
  readonly #path: string;

  constructor(transport: Transport, name: string) {
    this.name = name;
    this.#transport = transport;
    this.#path = `/v1/tenants/${pathSegment("tenant", name)}`;
  }

  /** `ponens types` writes the type argument. */
  base<Types extends BaseTypes = BaseTypes>(name: string): BaseClient<Types> {
    return new BaseClient(this.#transport, this.name, name);
  }

  listBases(page: PageOptions = {}): Promise<Page<"bases", BaseInfo>> {
    return this.#transport.call({ method: "GET", path: `${this.#path}/bases`, query: page });
  }

  /** This is the only response that contains the key itself. */
  createKey(wanted: { scopes: Scope[]; name?: string }): Promise<CreatedKey> {
    return this.#transport.call({ method: "POST", path: `${this.#path}/keys`, body: wanted, once: true });
  }

  listKeys(page: PageOptions = {}): Promise<Page<"keys", KeyInfo>> {
    return this.#transport.call({ method: "GET", path: `${this.#path}/keys`, query: page });
  }

  async revokeKey(id: string): Promise<void> {
    await this.#transport.call({ method: "DELETE", path: `${this.#path}/keys/${pathSegment("key", id)}`, once: true });
  }

  quotas(): Promise<TenantInfo> {
    return this.#transport.call({ method: "GET", path: `${this.#path}/quotas` });
  }

  /** A quota that is left out goes back to its default. */
  setQuotas(quotas: Partial<Quotas>): Promise<TenantInfo> {
    return this.#transport.call({ method: "PUT", path: `${this.#path}/quotas`, body: quotas });
  }

  /** The lines of an export, without line ends. */
  async *export({ bases, ...options }: ExportOptions = {}): AsyncGenerator<string> {
    const names = bases === undefined ? [] : [...new Set(bases)];
    if (bases === undefined) {
      for await (const page of pages((cursor) => this.listBases({ cursor })))
        names.push(...page.bases.map(({ base }) => base));
    }
    if (names.length === 0) throw new PonensError("unknown-base", `the tenant "${this.name}" has no base to export`);
    yield* writeExport(exportRecords(this.#transport, this.name, names, options));
  }

  /** Adds the bases of an export, from its lines, text or bytes, gzipped or not. If it is refused, nothing is added. */
  import(source: ExportSource, options: ImportOptions = {}): Promise<TransferTotals> {
    return importFile(this.#transport, this.#path, source, options);
  }

  /** Deletes all of the tenant, for good. "deleting" if the service has not finished yet: see `deleted`. */
  async delete(): Promise<"deleted" | "deleting"> {
    const pending: object | undefined = await this.#transport.call({ method: "DELETE", path: this.#path, once: true });
    return pending === undefined ? "deleted" : "deleting";
  }

  /** Waits until a deletion that has begun is over. */
  async deleted(): Promise<void> {
    while ((await this.quotas()).deleting) await this.#transport.pause(DELETION_POLL_MS);
  }

  queues(): Promise<Queues> {
    return this.#transport.call({ method: "GET", path: `${this.#path}/queues` });
  }

  redrive(options: RedriveOptions = {}): Promise<Redriven> {
    return this.#transport.call({ method: "POST", path: `${this.#path}/redrive`, body: options, once: true });
  }
}

/** Every page of a list, as in `pages((cursor) => plant.listSubjects({ cursor }))`. */
export async function* pages<Listed extends { cursor?: string }>(
  read: (cursor: string | undefined) => Promise<Listed>,
): AsyncGenerator<Listed> {
  let cursor: string | undefined;
  do {
    const page: Listed = await read(cursor);
    yield page;
    cursor = page.cursor;
  } while (cursor !== undefined);
}
