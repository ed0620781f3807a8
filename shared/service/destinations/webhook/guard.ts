/**
 * Which URLs a webhook may call. A tenant chooses the URL, and the service calls it from inside the operator's network,
 * so it must be HTTPS to a public address unless the operator allows the host. No message quotes a URL's path or query,
 * which often hold a token, or an address that DNS gave.
 */
import { isIP } from "node:net";
import { PonensError } from "../../../core/errors.ts";
import { badOption } from "../../../core/options.ts";
import { clip, quote } from "../../../core/phrases.ts";
import { isPublicAddress } from "./addresses.ts";

/** With no `port`, every port is allowed. */
export type AllowedHost = { host: string; port?: number };

/** `host` has no brackets and no final dot. `allowed` says that the operator listed it, so it may have any address. */
export type Endpoint = { url: URL; host: string; port: number; allowed: boolean };

/** A name with no dot, or one under a domain that is kept for local use. */
const LOCAL_NAME: RegExp = /^[^.]*$|\.(?:localhost|localdomain|local|internal|home\.arpa)$/;
const HOST_AND_PORT: RegExp = /^(\[[\da-f:.]+\]|[\p{L}\p{M}\p{N}_][\p{L}\p{M}\p{N}_.-]*)(?::(\d+))?$/iu;
const MAX_PORT: number = 65_535;

/** Throws `bad-option` for an entry that is not a host name or an address, with an optional port. */
export function parseAllowHosts(entries: readonly string[]): AllowedHost[] {
  return entries.map((entry) => {
    const [, host, digits] = HOST_AND_PORT.exec(isIP(entry) === 6 ? `[${entry}]` : entry) ?? [];
    const port = digits === undefined ? undefined : Number(digits);
    if (host === undefined || !URL.canParse(`http://${host}`) || port === 0 || (port ?? 0) > MAX_PORT) {
      throw badOption(
        `the allowed host ${quote(entry)} must be a name or an address with an optional port, such as hooks.internal, 127.0.0.1:9000 or [::1]:9000; it takes no scheme, path, wildcard or range`,
      );
    }
    return { host: hostOf(new URL(`http://${host}`)), port };
  });
}

/** Throws `bad-url` for all that can be told without DNS. */
export function guardUrl(text: string, allowHosts: readonly AllowedHost[]): Endpoint {
  if (!URL.canParse(text)) throw badUrl("is not a valid URL; write it as https://example.com/path");
  // The parser writes every form of an address, such as 0x7f.1 or 2130706433, in the standard form.
  const url = new URL(text);
  if (url.protocol !== "https:" && url.protocol !== "http:") throw badUrl("must begin with https://");
  if (url.username !== "" || url.password !== "") {
    throw badUrl('must not hold a user name or a password; put them in the header "Authorization"');
  }
  const host = hostOf(url);
  const port = Number(url.port || (url.protocol === "https:" ? 443 : 80));
  if (port === 0) throw badUrl("cannot have the port 0");
  const allowed = allowHosts.some((entry) => entry.host === host && (entry.port ?? port) === port);
  const endpoint = { url, host, port, allowed };
  if (allowed) return endpoint;
  if (isIP(host) === 0 ? LOCAL_NAME.test(host) : !isPublicAddress(host)) {
    throw notAllowed(endpoint, `${clip(url.hostname)} is not a public ${isIP(host) === 0 ? "name" : "address"}`);
  }
  if (url.protocol === "http:") throw notAllowed(endpoint, "must begin with https://, not http://");
  return endpoint;
}

/** Throws `bad-url` unless every address is public, since a connection may go to any of them. */
export function guardAddresses(endpoint: Endpoint, addresses: readonly string[]): void {
  if (endpoint.allowed || addresses.every(isPublicAddress)) return;
  throw notAllowed(endpoint, `${clip(endpoint.host)} resolves to an address that is not public`);
}

export function badUrl(problem: string): PonensError {
  return new PonensError("bad-url", `url: ${problem}`);
}

function notAllowed({ url, port }: Endpoint, problem: string): PonensError {
  const option = `--allow-host ${clip(url.hostname)}:${port}`;
  return badUrl(`${problem}; the operator can allow it with "ponens serve ${option}", or allowHosts in the construct`);
}

function hostOf({ hostname }: URL): string {
  return hostname.startsWith("[") ? hostname.slice(1, -1) : hostname.replace(/\.+$/, "");
}
