/** Only the admin key manages keys. Revoking a key would be useless if it could have created others. */

import { formatTime } from "../../../core/time.ts";
import { quote } from "../../../formats/input-error.ts";
import type { Page, PageRequest } from "../../store/tenancy/items.ts";
import { createKey, type KeyDescription, listKeys, revokeKey } from "../../store/tenancy/keys.ts";
import { registerTenant } from "../../store/tenancy/tenants.ts";
import { readPaged } from "../cursors.ts";
import { Refusal } from "../problems.ts";
import { newKeySchema, pageQuery } from "../requests.ts";
import { type CreatedKey, createdKeySchema, type KeyInfo, keysSchema } from "../responses.ts";
import { defineRoute, type Route, TENANT } from "../route.ts";

export const KEY_ROUTES: Route[] = [
  defineRoute({
    name: "createKey",
    method: "POST",
    path: `${TENANT}/keys`,
    summary: "Make a key for the tenant",
    access: "admin",
    body: newKeySchema,
    result: createdKeySchema,
    statuses: [[201, "The key, for the only time"]],
    handle: async ({ api, path: { tenant }, body: { scopes, name } }): Promise<CreatedKey> => {
      await registerTenant(api.table, tenant);
      const wanted: Omit<KeyDescription, "id"> = { tenant, scopes: [...new Set(scopes)], name, createdAt: api.now() };
      const { key, ...description } = await createKey(api.table, wanted);
      return { ...describeKey(description), key };
    },
  }),
  defineRoute({
    name: "listKeys",
    method: "GET",
    path: `${TENANT}/keys`,
    summary: "List the tenant's keys",
    access: "admin",
    query: pageQuery,
    result: keysSchema,
    handle: async ({ api, path: { tenant }, query }) => {
      const { entries, cursor } = await readPaged(
        ["keys", tenant],
        query,
        (page: PageRequest): Promise<Page<KeyDescription>> => listKeys(api.table, tenant, page),
      );
      return { keys: entries.map(describeKey), cursor };
    },
  }),
  defineRoute({
    name: "revokeKey",
    method: "DELETE",
    path: `${TENANT}/keys/{id}`,
    summary: "Revoke a key, at once",
    access: "admin",
    handle: async ({ api, path: { tenant, id } }): Promise<void> => {
      if (await revokeKey(api.table, tenant, id)) return;
      throw new Refusal("unknown-key", `the tenant ${quote(tenant)} has no key with the id ${quote(id)}`);
    },
  }),
];

function describeKey(key: KeyDescription): KeyInfo {
  return { ...key, createdAt: formatTime(key.createdAt) };
}
