/** Creates a client from the flags and the environment. */

import { ApiError, type BaseClient, Client, type TenantClient } from "../../client/http.ts";
import type { BaseDeclarations, BaseInfo } from "../../client/types.ts";
import { quote, quoteList } from "../../shared/formats/input-error.ts";
import type { Attribute, Declarations } from "../../shared/language/program.ts";
import { NAME } from "../../shared/service/queue/address.ts";
import { SourceError, textsOf, UsageError } from "../errors.ts";
import type { Terminal } from "../output/terminal.ts";
import type { ServiceFlags } from "./flags.ts";

/** Aborting `closed` ends every call of the client. */
type Surroundings = Pick<Terminal, "env" | "closed">;

const DEFAULT_TENANT: string = "default";

export function openService(flags: ServiceFlags, { env, closed }: Surroundings): Client {
  const url: string | undefined = flags.url ?? env.PONENS_URL;
  if (!url) throw new UsageError("say where the service runs, with --url or PONENS_URL; `ponens serve` starts one");
  if (!env.PONENS_API_KEY?.trim()) throw new UsageError("set PONENS_API_KEY to the admin key, or to a tenant's key");
  return new Client({ url, apiKey: env.PONENS_API_KEY, signal: closed });
}

export async function openTenant(flags: ServiceFlags, terminal: Surroundings): Promise<TenantClient> {
  const client: Client = openService(flags, terminal);
  const named: string | undefined = checkName("tenant", flags.tenant ?? (terminal.env.PONENS_TENANT || undefined));
  return client.tenant(named ?? (await client.whoAmI()).tenant ?? DEFAULT_TENANT);
}

export async function openBase(flags: ServiceFlags, terminal: Surroundings): Promise<BaseClient> {
  const named: string | undefined = namedBase(flags, terminal);
  const tenant: TenantClient = await openTenant(flags, terminal);
  return tenant.base(named ?? (await onlyBase(tenant)));
}

export function namedBase(flags: ServiceFlags, { env }: Surroundings): string | undefined {
  return checkName("base", flags.base ?? (env.PONENS_BASE || undefined));
}

/**
 * The rules' string constants are passed as each attribute's `values`, so that the reader keeps them as it does under
 * `run`.
 */
export async function declarationsOf(base: BaseClient): Promise<Declarations> {
  const { attributes, facts, zone }: BaseDeclarations = await base.declarations();
  return {
    attributes: attributes.map(({ texts, ...attribute }: Attribute & { texts: string[] }) => ({
      ...attribute,
      values: texts,
    })),
    facts,
    zone,
    functions: [],
    rulesets: [],
  };
}

/** `acme/plant`. */
export function labelOf({ tenant, name }: BaseClient): string {
  return `${tenant}/${name}`;
}

/** The fields that every JSON result starts with. */
export function addressOf({ tenant, name }: BaseClient): { tenant: string; base: string } {
  return { tenant, base: name };
}

/** Shows the service's diagnostics with the lines that they point at, as the local commands do. */
export async function withRemoteSources<Result>(
  sources: { file?: string; text: string }[],
  work: Promise<Result>,
): Promise<Result> {
  try {
    return await work;
  } catch (error) {
    if (!(error instanceof ApiError) || error.problem.diagnostics === undefined) throw error;
    throw new SourceError(error.problem.diagnostics, textsOf(sources));
  }
}

function checkName(what: string, name: string | undefined): string | undefined {
  if (name === undefined || NAME.test(name)) return name;
  throw new UsageError(
    `${quote(name)} cannot name a ${what}: use up to 63 of a-z, 0-9, _ and -, and start with a letter or a digit`,
  );
}

async function onlyBase(tenant: TenantClient): Promise<string> {
  const advice: string = "name the rule base, with --base or PONENS_BASE";
  const { bases } = await tenant.listBases().catch((error: unknown): never => {
    throw error instanceof ApiError && error.code === "missing-scope" ? new UsageError(advice) : error;
  });
  const names: string[] = bases.map(({ base }: BaseInfo): string => base);
  if (names.length === 1) return names[0] as string;
  throw new UsageError(`${advice}; the tenant ${quote(tenant.name)} has ${quoteList(names) || "none yet"}`);
}
