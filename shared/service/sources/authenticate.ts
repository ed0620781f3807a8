/** Decides whether a request with no API key comes from a source's sender. It only reads. */
import { Refusal } from "../api/problems.ts";
import type { Service } from "../service.ts";
import { type ActivePointer, type BaseName, readPointer } from "../store/pointers.ts";
import { readSource, type SourceId, type SourceSettings } from "../store/sources/sources.ts";
import { type SourceRequest, TOLERANCE_SECONDS, verify } from "./schemes.ts";
import { validSecrets } from "./settings.ts";

export type VerifiedSource = SourceId & ActivePointer & { settings: SourceSettings };

/** Some senders give their Basic credentials only after a challenge. */
const CHALLENGE: Record<string, string> = { "www-authenticate": 'Basic realm="source", Bearer' };

/** An unknown tenant, base or source gets the same answer as a wrong signature, after the same two reads. */
export async function authenticateSender(
  { table, now }: Service,
  name: BaseName & { source: string },
  request: SourceRequest,
): Promise<VerifiedSource> {
  const pointer = await readPointer(table, name);
  const stored = await readSource(table, { ...name, generation: pointer?.generation ?? "none" });
  if (pointer === undefined || stored === undefined) throw badSignature(request);
  const { settings } = stored.document;
  const secrets = validSecrets(stored.document, now()).map(({ secret }) => secret);
  const verdict = verify(settings, secrets, request, now());
  if (verdict === "valid") return { ...name, ...pointer, settings };
  if (verdict === "invalid") throw badSignature(request);
  const detail = `the signature's time is more than ${TOLERANCE_SECONDS} s from the service's; sign the request again`;
  throw new Refusal("stale-signature", detail, {}, CHALLENGE);
}

function badSignature({ damaged }: SourceRequest): Refusal {
  const damage = "; the body is not UTF-8, and the gateway has damaged it, so send it as application/octet-stream";
  const detail = `the signature or token is missing or wrong, or there is no such source${damaged ? damage : ""}`;
  return new Refusal("bad-signature", detail, {}, CHALLENGE);
}
