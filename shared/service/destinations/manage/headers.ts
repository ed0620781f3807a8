/** A header's value is never shown again, so a change of a webhook may give `null` to keep it. */
import { PonensError } from "../../../core/errors.ts";
import { quote } from "../../../core/phrases.ts";
import type { FoundBase } from "../../api/lookups.ts";
import type { Service } from "../../service.ts";
import type { WebhookSettings } from "../schemas.ts";
import { findDestinations } from "./find.ts";

/** A value is kept only for the same URL. Otherwise anyone who may change the webhook could have it sent to them. */
export async function withKeptHeaders(
  service: Service,
  base: FoundBase,
  name: string,
  { url, headers }: WebhookSettings,
): Promise<Record<string, string> | undefined> {
  if (headers === undefined) return undefined;
  const [before] = Object.values(headers).includes(null) ? await findDestinations(service, base, name) : [];
  const stored = new Map(
    Object.entries(before?.webhook?.headers ?? {}).map(([key, value]) => [key.toLowerCase(), value]),
  );
  const keptValue = (header: string): string => {
    const value = stored.get(header.toLowerCase());
    if (value !== undefined && before?.webhook?.url === url) return value;
    const problem = value === undefined ? "has no value to keep; give one" : "is not kept for a new URL; give it again";
    throw new PonensError("bad-header", `headers: ${quote(header)} ${problem}`);
  };
  return Object.fromEntries(Object.entries(headers).map(([header, value]) => [header, value ?? keptValue(header)]));
}
