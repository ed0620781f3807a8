/** A base's destinations: those that its tenant has set, and those of the construct. */
import type { Config } from "../config.ts";
import type { Output } from "../queue/messages.ts";
import type { DestinationId } from "../store/destinations/keys.ts";
import type { ActivePointer, BaseName } from "../store/pointers.ts";
import type { StackSubscription, Subscription } from "./destination.ts";
import { wants } from "./filter.ts";

/** A webhook's id is in hex, so it never starts like this. */
const STACK_PREFIX: string = "stack-";

export function subscriptionsOf(config: Config, base: BaseName & Pick<ActivePointer, "destinations">): Subscription[] {
  return [...stackSubscriptionsOf(config, base), ...(base.destinations ?? [])];
}

export function stackSubscriptionsOf(config: Config, name: BaseName): (StackSubscription & Subscription)[] {
  return config.stackSubscriptions
    .filter(({ tenant = name.tenant, base = name.base }) => tenant === name.tenant && base === name.base)
    .map((subscription) => ({ ...subscription, id: STACK_PREFIX + subscription.name }));
}

/** The ids of the destinations that want the output. */
export function wantedBy(subscriptions: Subscription[], output: Output): string[] {
  return subscriptions.filter(({ on }) => wants(on, output)).map(({ id }) => id);
}

export function isOfStack({ destination }: Pick<DestinationId, "destination">): boolean {
  return destination.startsWith(STACK_PREFIX);
}
