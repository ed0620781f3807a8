/** Finds the addresses of a webhook's host. */
import { lookup, Resolver } from "node:dns/promises";

/** Gives every address of a name, or rejects. */
export type Resolve = (host: string) => Promise<string[]>;

const QUERY_MS: number = 1500;
const QUERY_TRIES: number = 2;

/**
 * For names that tenants choose. The system's resolver runs only two look-ups at a time in a process and cannot be
 * cancelled, so a tenant's silent name server would delay every other call, those to AWS too. This one asks DNS
 * directly, on the event loop. `servers` are by default the system's.
 */
export async function resolveInDns(host: string, servers?: readonly string[]): Promise<string[]> {
  const resolver = new Resolver({ timeout: QUERY_MS, tries: QUERY_TRIES });
  if (servers !== undefined) resolver.setServers(servers);
  const answers = await Promise.allSettled([resolver.resolve4(host), resolver.resolve6(host)]);
  const addresses = answers.flatMap((answer) => (answer.status === "fulfilled" ? answer.value : []));
  if (addresses.length === 0 && answers[0].status === "rejected") throw answers[0].reason;
  return addresses;
}

/** For names that the operator allows, which may be in the hosts file or need a search domain. */
export async function resolveInSystem(host: string): Promise<string[]> {
  return (await lookup(host, { all: true })).map(({ address }) => address);
}
