/** What a tenant is shown of a destination: its settings without their secrets, its state, and its failed outputs. */
import { formatTime } from "../../../core/time.ts";
import type { RuleBase } from "../../../engine/rule-base.ts";
import { jsonBytes } from "../../queue/sizes.ts";
import type { Service } from "../../service.ts";
import { countOutputs, remainingOutputs } from "../../store/destinations/contents.ts";
import { listFailed, placeOf } from "../../store/destinations/failed.ts";
import type { Page, PageRequest } from "../../store/tenancy/items.ts";
import type { DestinationInfo, Failures } from "../schemas.ts";
import type { Found } from "./find.ts";
import { currentWarnings } from "./fit.ts";

/** A page must fit in a Lambda response. */
const PAGE_BYTES: number = 3_000_000;

/**
 * A URL such as Slack's is itself a secret, and a body may hold one. So those are only for one who `mayChange` them. A
 * receiver's reply may repeat the output, so it is only for one who `mayRead` outputs.
 */
export async function describeDestination(
  { table, now }: Service,
  found: Found,
  rules: RuleBase,
  { mayChange, mayRead }: { mayChange: boolean; mayRead: boolean },
): Promise<DestinationInfo> {
  const { name, type, on, id, webhook, state } = found;
  const { delivered, lastDeliveredAt, lastError, failingSince, limited, pausedUntil = 0 } = state;
  const [waiting, failed] = await Promise.all([
    countOutputs(table, id, "waiting", now()),
    countOutputs(table, id, "failed", now()),
  ]);
  const warnings = currentWarnings({ ...webhook, on }, rules);
  return {
    name,
    type,
    url: webhook && (mayChange ? webhook.url : new URL(webhook.url).origin),
    on,
    headers: webhook?.headers && Object.keys(webhook.headers),
    body: mayChange ? webhook?.body : undefined,
    escape: webhook?.escape,
    status: failingSince !== undefined ? "failing" : limited ? "slow" : "ok",
    delivered,
    waiting: waiting.count,
    failed: failed.count,
    truncated: waiting.truncated || failed.truncated || undefined,
    failingSince: failingSince === undefined ? undefined : formatTime(failingSince),
    lastDeliveredAt: lastDeliveredAt === undefined ? undefined : formatTime(lastDeliveredAt),
    lastError: lastError && { ...(mayRead ? lastError : withoutReply(lastError)), at: formatTime(lastError.at) },
    pausedUntil: pausedUntil > now() ? formatTime(pausedUntil) : undefined,
    warnings: warnings.length > 0 ? warnings : undefined,
  };
}

function withoutReply<Failure extends { code: string; status?: number; message: string }>(error: Failure): Failure {
  return error.code === "http-status" ? { ...error, message: `the receiver answered ${error.status}` } : error;
}

export async function describeFailures(
  { table, now }: Service,
  { id }: Found,
  request: PageRequest,
): Promise<Page<Failures["failures"][number]>> {
  const { entries: stored, next } = await listFailed(table, id, request, now());
  const entries: Failures["failures"] = [];
  let bytes = 0;
  for (const failure of stored) {
    const [output] = await remainingOutputs(table, failure.item);
    if (output === undefined) continue;
    entries.push({ at: formatTime(failure.at), tries: failure.tries, error: failure.error, output });
    bytes += jsonBytes(output);
    if (bytes > PAGE_BYTES) return { entries, next: placeOf(failure) };
  }
  return { entries, next };
}
