/** Looks up a base's destinations by name. */
import { quote } from "../../../core/phrases.ts";
import type { FoundBase } from "../../api/lookups.ts";
import { Refusal } from "../../api/problems.ts";
import type { Service } from "../../service.ts";
import { readStoredDestination } from "../../store/destinations/definitions.ts";
import type { DestinationId } from "../../store/destinations/keys.ts";
import type { DestinationState } from "../../store/destinations/state.ts";
import type { BaseName } from "../../store/pointers.ts";
import type { BaseId } from "../../store/table.ts";
import type { Subscription, Target, WebhookTarget } from "../destination.ts";
import { stackSubscriptionsOf } from "../subscriptions.ts";

/** One of the stack has no `webhook`. */
export type Found = Omit<Subscription, "id"> & {
  id: DestinationId;
  type: Target["type"];
  webhook?: WebhookTarget;
  state: DestinationState;
};

export function idOf({ tenant, base, generation }: BaseId, { id }: Subscription): DestinationId {
  return { tenant, base, generation, destination: id };
}

/** In order of name. With `only`, just those of that name, and a webhook before one of the stack. */
export async function findDestinations({ table, config }: Service, base: FoundBase, only?: string): Promise<Found[]> {
  const all = [
    ...(base.destinations ?? []).map((each) => ({ ...each, type: "webhook" as const })),
    ...stackSubscriptionsOf(config, base),
  ].filter(({ name }) => name === (only ?? name));
  const found = await Promise.all(
    all.map(async (each): Promise<Found[]> => {
      const id = idOf(base, each);
      const { definition, state } = await readStoredDestination(table, id);
      if (each.type === "webhook" && definition === undefined) return [];
      return [{ name: each.name, on: each.on, type: each.type, id, webhook: definition?.target, state }];
    }),
  );
  return found.flat().sort((a, b) => (a.name < b.name ? -1 : Number(a.name > b.name)));
}

export async function findDestination(service: Service, base: FoundBase, name: string): Promise<Found> {
  const [found] = await findDestinations(service, base, name);
  if (found === undefined) throw unknownDestination(base, name);
  return found;
}

export function unknownDestination({ base }: BaseName, name: string): Refusal {
  return new Refusal("unknown-destination", `the base ${quote(base)} has no destination ${quote(name)}`);
}
