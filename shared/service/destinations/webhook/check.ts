/** Checks a webhook's settings when it is set. The sender checks the URL again at each call. */
import { isIP } from "node:net";
import { PonensError } from "../../../core/errors.ts";
import { quote } from "../../../core/phrases.ts";
import type { WebhookTarget } from "../destination.ts";
import { parseTemplate } from "../template/syntax.ts";
import { badUrl, guardAddresses, guardUrl, parseAllowHosts } from "./guard.ts";
import { type Resolve, resolveInDns } from "./resolve.ts";
import { checkSecret } from "./signature.ts";

export type GuardOptions = { allowHosts: readonly string[]; resolve?: Resolve };

const RESOLVE_MS: number = 2000;
const HEADER_NAME: RegExp = /^[!#$%&'*+.^_`|~\w-]+$/;
const HEADER_VALUE: RegExp = /^[\t -~]*$/;
/** These say how the request is routed, framed or signed. */
const RESERVED_HEADER: RegExp =
  /^(?:host|connection|keep-alive|upgrade|expect|te|trailer|transfer-encoding|content-(?:length|encoding)|(?:proxy|webhook)-.*)$/;

/** Throws `bad-url`, `bad-header` or `bad-secret`. Placeholders are left to `checkTemplate`, which needs the rules. */
export async function checkWebhook(
  { url, headers = {}, secret }: Omit<WebhookTarget, "secrets"> & { secret?: string },
  { allowHosts, resolve = resolveInDns }: GuardOptions,
): Promise<void> {
  const endpoint = guardUrl(url, parseAllowHosts(allowHosts));
  if (url.includes("#")) throw badUrl("what follows # would not be sent; remove it, or write # as %23");
  if (parseTemplate(url).some((part) => typeof part !== "string")) {
    throw badUrl("is not a template; put the placeholder in the body or a header, or write its braces as %7B and %7D");
  }
  checkHeaders(headers);
  if (secret !== undefined) checkSecret(secret);
  if (endpoint.allowed || isIP(endpoint.host) !== 0) return;
  guardAddresses(endpoint, await addressesIfKnown(endpoint.host, resolve));
}

/** Throws `bad-option` for an entry that is not a host name or an address, with an optional port. */
export function checkAllowHosts(entries: readonly string[]): void {
  parseAllowHosts(entries);
}

function checkHeaders(headers: Record<string, string>): void {
  const seen = new Set<string>();
  for (const [name, value] of Object.entries(headers)) {
    const bad = (problem: string): PonensError => new PonensError("bad-header", `headers: ${quote(name)} ${problem}`);
    const key = name.toLowerCase();
    if (!HEADER_NAME.test(name)) throw bad("is not a header's name; use letters, digits and hyphens");
    if (RESERVED_HEADER.test(key)) throw bad("is reserved for the service; leave it out");
    if (seen.has(key)) throw bad("is given twice, since names ignore case; keep one");
    // A placeholder may name an output in any script, since its value is encoded.
    if (parseTemplate(value).some((part) => typeof part === "string" && !HEADER_VALUE.test(part))) {
      throw bad("has a line break or another character that is not printable ASCII; remove it, or percent-encode it");
    }
    seen.add(key);
  }
}

/** A destination may be set before its receiver is in DNS, so a name with no answer, or a slow one, is accepted. */
async function addressesIfKnown(host: string, resolve: Resolve): Promise<string[]> {
  let timer: NodeJS.Timeout | undefined;
  const late = new Promise<string[]>((settle) => {
    timer = setTimeout(settle, RESOLVE_MS, []);
  });
  try {
    return await Promise.race([resolve(host), late]);
  } catch {
    return [];
  } finally {
    clearTimeout(timer);
  }
}
