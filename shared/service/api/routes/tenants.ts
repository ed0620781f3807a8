/** Tenants, their quotas and queues, and their dead letters. */

import * as z from "zod";
import { quote } from "../../../formats/input-error.ts";
import { type Redrive, redrive } from "../../redrive.ts";
import { outputsQueueOf } from "../../service.ts";
import type { Page, PageRequest } from "../../store/tenancy/items.ts";
import { listTenants, readTenant, type Tenant, writeQuotas } from "../../store/tenancy/tenants.ts";
import { deleteTenant } from "../../tenants/delete.ts";
import { readPaged } from "../cursors.ts";
import { waitingTime } from "../http.ts";
import { Refusal } from "../problems.ts";
import { ownQuotasSchema, pageQuery, redriveSchema } from "../requests.ts";
import { queuesSchema, redrivenSchema, type TenantInfo, tenantSchema, tenantsSchema } from "../responses.ts";
import { type Api, defineRoute, type Route, TENANT } from "../route.ts";

export const TENANT_ROUTES: Route[] = [
  defineRoute({
    name: "listTenants",
    method: "GET",
    path: "/v1/tenants",
    summary: "List the tenants",
    access: "admin",
    query: pageQuery,
    result: tenantsSchema,
    handle: async ({ api, query }) => {
      const { entries, cursor } = await readPaged(
        ["tenants"],
        query,
        (page: PageRequest): Promise<Page<Tenant>> => listTenants(api.table, page),
      );
      return { tenants: entries.map((tenant: Tenant): TenantInfo => describeTenant(api, tenant)), cursor };
    },
  }),
  defineRoute({
    name: "deleteTenant",
    method: "DELETE",
    path: TENANT,
    summary: "Delete the tenant, with its keys, quotas, bases and subjects. It cannot be undone",
    access: "admin",
    result: z.object({ status: z.literal("deleting") }).optional(),
    statuses: [
      [204, "Deleted"],
      [202, "The keys are revoked, and a job deletes the rest. Until it ends, the tenant's quotas say `deleting`"],
    ],
    statusOf: (result) => (result === undefined ? 204 : 202),
    handle: async ({ api, request, path: { tenant } }): Promise<{ status: "deleting" } | undefined> => {
      const status = await deleteTenant(api, tenant, waitingTime(request));
      if (status === "unknown") throw new Refusal("unknown-tenant", `there is no tenant ${quote(tenant)}`);
      api.rates.forget(tenant);
      return status === "deleted" ? undefined : { status };
    },
  }),
  defineRoute({
    name: "getQuotas",
    method: "GET",
    path: `${TENANT}/quotas`,
    summary: "The tenant's quotas, and how many bases it has",
    access: "key",
    result: tenantSchema,
    handle: ({ api, path }): Promise<TenantInfo> => lookUpTenant(api, path.tenant),
  }),
  defineRoute({
    name: "setQuotas",
    method: "PUT",
    path: `${TENANT}/quotas`,
    summary: "Set the tenant's own quotas. One that is left out goes back to its default",
    access: "admin",
    body: ownQuotasSchema,
    result: tenantSchema,
    handle: async ({ api, path, body }): Promise<TenantInfo> => {
      await writeQuotas(api.table, path.tenant, body);
      api.rates.forget(path.tenant);
      return lookUpTenant(api, path.tenant);
    },
  }),
  defineRoute({
    name: "getQueues",
    method: "GET",
    path: `${TENANT}/queues`,
    summary: "The URLs of the facts queue and of the tenant's outputs queue",
    access: "admin",
    result: queuesSchema,
    handle: async ({ api, path }): Promise<{ factsQueueUrl: string; outputsQueueUrl: string }> => ({
      factsQueueUrl: api.config.factsQueueUrl,
      outputsQueueUrl: outputsQueueOf(api, path.tenant),
    }),
  }),
  defineRoute({
    name: "redriveTenant",
    method: "POST",
    path: `${TENANT}/redrive`,
    summary: "Send the tenant's dead letters back to the facts queue",
    access: { allOf: ["deploy", "read"] },
    body: redriveSchema,
    result: redrivenSchema,
    handle: ({ api, path, body }): Promise<Redrive> => redrive(api, { ...body, tenant: path.tenant }),
  }),
  defineRoute({
    name: "redriveAll",
    method: "POST",
    path: "/v1/redrive",
    summary: "Send every tenant's dead letters back to the facts queue",
    access: "admin",
    body: redriveSchema,
    result: redrivenSchema,
    handle: ({ api, body }): Promise<Redrive> => redrive(api, body),
  }),
];

async function lookUpTenant(api: Api, tenant: string): Promise<TenantInfo> {
  return describeTenant(api, (await readTenant(api.table, tenant)) ?? { tenant, quotas: {}, baseCount: 0 });
}

function describeTenant({ defaultQuotas }: Api, { tenant, baseCount, quotas, deleting }: Tenant): TenantInfo {
  return { tenant, baseCount, quotas: { ...defaultQuotas, ...quotas }, ownQuotas: quotas, deleting };
}
