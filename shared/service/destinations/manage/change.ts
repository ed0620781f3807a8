/** Creates, changes and deletes a tenant's webhooks. */
import { randomBytes } from "node:crypto";
import { quote } from "../../../core/phrases.ts";
import { type FoundBase, findBase } from "../../api/lookups.ts";
import { Refusal } from "../../api/problems.ts";
import { backOff } from "../../queue/backoff.ts";
import type { Service } from "../../service.ts";
import { archiveActivation } from "../../store/activations.ts";
import {
  type Definition,
  deleteDefinition,
  readStoredDestination,
  writeDefinition,
} from "../../store/destinations/definitions.ts";
import type { DestinationId } from "../../store/destinations/keys.ts";
import { changeState } from "../../store/destinations/state.ts";
import { type BaseName, setSubscriptions } from "../../store/pointers.ts";
import type { SigningSecret, Subscription, WebhookTarget } from "../destination.ts";
import { discardDestination, scheduleRun } from "../schedule.ts";
import { DEFAULT_OVERLAP_SECONDS, MAX_DESTINATIONS } from "../schemas.ts";
import { stackSubscriptionsOf } from "../subscriptions.ts";
import { newSecret, unexpired } from "../webhook/signature.ts";
import { idOf, unknownDestination } from "./find.ts";

export type Settings = Omit<WebhookTarget, "secrets"> & { on?: string[]; secret?: string };

const CONFLICTS_TRIED: number = 20;
const MAX_SECRETS: number = 4;

/** Returns the secret if the webhook is new. One that exists keeps its secret, and what waits for it is tried at once. */
export function putWebhook(
  service: Service,
  at: BaseName,
  name: string,
  settings: Settings,
): Promise<{ secret?: string }> {
  const { on, secret: ownSecret, ...target } = settings;
  const created = { id: randomBytes(6).toString("hex"), secret: ownSecret ?? newSecret() };
  return untilNoConflict(service, at, name, async (base, subscription) => {
    const others = (base.destinations ?? []).filter((each) => each !== subscription);
    if (others.length >= MAX_DESTINATIONS) {
      const detail = `a base may have ${MAX_DESTINATIONS} webhooks (quota "destinations"); delete one first`;
      throw new Refusal("quota-exceeded", detail, { quota: "destinations" });
    }
    const seen = subscription && (await readStoredDestination(service.table, idOf(base, subscription))).definition;
    const wanted: Subscription = { name, id: seen?.id ?? created.id, on };
    const id = idOf(base, wanted);
    const secrets =
      seen === undefined
        ? [{ secret: created.secret }]
        : secretsAfter(seen, ownSecret, service.now(), DEFAULT_OVERLAP_SECONDS * 1000);
    if (!(await writeDefinition(service.table, base, { ...wanted, target: { ...target, secrets } }, seen)))
      return undefined;
    const isListed = JSON.stringify(subscription) === JSON.stringify(wanted);
    if (!isListed && !(await subscribe(service, base, [...others, wanted]))) {
      if (seen === undefined) await deleteDefinition(service.table, id);
      return undefined;
    }
    if (wanted.id === created.id) return { secret: created.secret };
    await retryNow(service, id, {});
    return {};
  });
}

/** The old secrets go on signing, beside the new one, for `overlapMs` at most. */
export function rotateSecret(
  service: Service,
  at: BaseName,
  name: string,
  secret: string,
  overlapMs: number,
): Promise<true> {
  return untilNoConflict(service, at, name, async (base, subscription) => {
    const seen = subscription && (await readStoredDestination(service.table, idOf(base, subscription))).definition;
    if (seen === undefined) throw unknownDestination(base, name);
    const target = { ...seen.target, secrets: secretsAfter(seen, secret, service.now(), overlapMs) };
    return (await writeDefinition(service.table, base, { ...seen, target }, seen)) || undefined;
  });
}

/** The pointer changes last, so a deletion that was interrupted can be repeated. */
export function deleteWebhook(service: Service, at: BaseName, name: string): Promise<true> {
  let wasFound = false;
  return untilNoConflict(service, at, name, async (base, subscription) => {
    if (subscription === undefined && wasFound) return true;
    if (subscription === undefined) throw unknownDestination(base, name);
    wasFound = true;
    await discardDestination(service, idOf(base, subscription));
    const others = (base.destinations ?? []).filter((each) => each !== subscription);
    return (await subscribe(service, base, others)) || undefined;
  });
}

/** Ends any pause and back-off. With `resendUpTo`, the outputs that have failed by then are sent again too. */
export async function retryNow(
  service: Service,
  id: DestinationId,
  { resendUpTo }: { resendUpTo?: number },
): Promise<void> {
  // Without `nextRun` a new message is sent, even if the service believes that one is on its way.
  const ended = { pausedUntil: null, pauses: null, nextRun: null };
  await changeState(service.table, id, { ...ended, resetAt: service.now(), resendUpTo });
  await scheduleRun(service, id, 0);
}

function secretsAfter(
  { target }: Definition,
  secret: string | undefined,
  now: number,
  overlapMs: number,
): SigningSecret[] {
  const old = target.secrets.map((each) => ({ ...each, until: Math.min(each.until ?? Infinity, now + overlapMs) }));
  const isChange = secret !== undefined && secret !== target.secrets[0]?.secret;
  const all = isChange ? [{ secret }, ...old.filter((each) => each.secret !== secret)] : target.secrets;
  return unexpired(all, now).slice(0, MAX_SECRETS);
}

/** It counts as an activation, so that each event that is accepted afterwards finds the destination in every container. */
async function subscribe(
  { table, config, now }: Service,
  base: FoundBase,
  destinations: Subscription[],
): Promise<boolean> {
  await archiveActivation(table, base, now(), config.eventDays);
  return setSubscriptions(table, base, destinations);
}

/** `change` returns `undefined` if another request has written first. */
async function untilNoConflict<Result>(
  service: Service,
  at: BaseName,
  name: string,
  change: (base: FoundBase, subscription: Subscription | undefined) => Promise<Result | undefined>,
): Promise<Result> {
  for (let conflicts = 0; conflicts < CONFLICTS_TRIED; conflicts++) {
    if (conflicts > 0) await backOff(conflicts);
    const base = await findBase(service, at);
    const subscription = base.destinations?.find((each) => each.name === name);
    if (subscription === undefined && stackSubscriptionsOf(service.config, at).some((each) => each.name === name)) {
      throw new Refusal(
        "conflict",
        `the destination ${quote(name)} belongs to the stack; only its operator can change it`,
      );
    }
    const result = await change(base, subscription);
    if (result !== undefined) return result;
  }
  throw new Refusal("conflict", "other requests keep changing the base; try again");
}
