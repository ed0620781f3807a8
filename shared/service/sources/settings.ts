/** Creates and changes a source, and keeps its earlier secrets for a while. */
import { DAY_MS } from "../../core/duration.ts";
import { Refusal } from "../api/problems.ts";
import { unexpired } from "../destinations/webhook/signature.ts";
import { backOff } from "../queue/backoff.ts";
import type { Service } from "../service.ts";
import {
  claimSource,
  readSource,
  type SourceDocument,
  type SourceId,
  type SourceSettings,
  type StoredSource,
  writeSource,
} from "../store/sources/sources.ts";
import { MAX_SOURCES, type SchemeName, type SourceChange } from "./schemas.ts";
import { PROOF_HEADERS } from "./schemes.ts";

/** More than one, so that correcting a mistyped secret does not drop the one that the sender still uses. */
const MAX_OLD_SECRETS: number = 3;
const CONFLICTS_TRIED: number = 5;
const SAFE_SECRET_LENGTH: number = 16;

export async function saveSource(service: Service, id: SourceId, change: SourceChange): Promise<StoredSource> {
  checkChange(change);
  for (let conflicts = 0; conflicts < CONFLICTS_TRIED; conflicts++) {
    const before = await readSource(service.table, id);
    const document = applyChange(before?.document, change, service.now());
    if (!(await claimSource(service.table, id, MAX_SOURCES))) {
      const detail = `a base may have ${MAX_SOURCES} sources (quota "sources"); delete one first`;
      throw new Refusal("quota-exceeded", detail, { quota: "sources" });
    }
    const saved = await writeSource(service.table, id, document, before?.document);
    if (saved !== undefined) return saved;
    await backOff(conflicts);
  }
  throw new Refusal("conflict", "other requests kept changing the source; try again");
}

/** The current secret comes first. */
export function validSecrets({ secrets }: SourceDocument, now: number): SourceDocument["secrets"] {
  return unexpired(secrets, now);
}

export function warningsFor({ secret }: SourceChange): string[] | undefined {
  if (secret === undefined || secret.length >= SAFE_SECRET_LENGTH) return undefined;
  return [`a secret of under ${SAFE_SECRET_LENGTH} characters can be guessed; make one with: openssl rand -hex 32`];
}

function applyChange(before: SourceDocument | undefined, change: SourceChange, now: number): SourceDocument {
  const { secret: given, overlapSeconds, ...settings } = change;
  const earlier = before?.settings.verify === settings.verify ? validSecrets(before, now) : [];
  const secret = given ?? earlier[0]?.secret;
  if (secret === undefined) {
    throw badField("secret", `is missing; ${before ? 'another "verify"' : "a new source"} needs one`);
  }
  const chosenEnd = overlapSeconds === undefined ? undefined : now + overlapSeconds * 1000;
  const old = earlier
    .filter((each) => each.secret !== secret)
    .map((each) => ({ secret: each.secret, until: chosenEnd ?? each.until ?? now + DAY_MS }))
    .filter(({ until }) => until > now);
  return { settings, secrets: [{ secret }, ...old.slice(0, MAX_OLD_SECRETS)] };
}

function checkChange(change: SourceChange): void {
  const { verify, secret, tokenHeader, dropEqualBodies, id } = change;
  if (tokenHeader !== undefined && verify !== "token")
    throw badField("tokenHeader", 'goes only with "verify": "token"');
  if (dropEqualBodies && id !== undefined) throw badField("dropEqualBodies", 'stands in place of "id"; give only one');
  const hidden = proofHeaderIn(change);
  if (hidden !== undefined) throw badField("headers", `"${hidden}" may hold a secret, so rules cannot read it`);
  const problem = secret === undefined ? undefined : secretProblem(verify, secret);
  if (problem !== undefined) throw badField("secret", problem);
}

function proofHeaderIn({ headers = [], tokenHeader }: SourceSettings): string | undefined {
  return headers.find((name) => name === tokenHeader || PROOF_HEADERS.test(name));
}

function secretProblem(verify: SchemeName, secret: string): string | undefined {
  if (verify === "stripe" && /^[prs]k_/.test(secret))
    return "is an API key; give the endpoint's signing secret, which begins with whsec_";
  if (verify === "standard" && !/^(whsec_)?[\w+/-]{8,}={0,2}$/.test(secret.replace(/^wh[ps]k_.*/, "")))
    return "must be whsec_ and then base64; keys for Ed25519 (whpk_) are not supported";
  if (verify === "token" && !/^[ -~]+$/.test(secret)) return "must be ASCII, so that a header can hold it";
  return undefined;
}

function badField(name: string, message: string): Refusal {
  const field = `body.${name}`;
  return new Refusal("bad-request", `${field}: ${message}`, { errors: [{ field, message }] });
}
