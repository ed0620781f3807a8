/** Authentication and authorization of API requests. */

import { quote } from "../../formats/input-error.ts";
import type { DynamoTable } from "../store/table.ts";
import { findKey, isSameKey, type KeyDescription, type Scope } from "../store/tenancy/keys.ts";
import type { HttpRequest } from "./http.ts";
import { Refusal } from "./problems.ts";

export type Caller = { kind: "anonymous" } | { kind: "admin" } | ({ kind: "tenant" } & KeyDescription);

/** What a route requires of its caller. The admin key always passes. "key" means any key of the route's tenant. */
export type Access = "public" | "key" | "admin" | { anyOf: Scope[] } | { allOf: Scope[] };

export async function authenticate(
  request: HttpRequest,
  table: DynamoTable,
  adminKey: () => Promise<string>,
): Promise<Caller> {
  const key: string | undefined = /^Bearer +(\S.*)$/i.exec(request.headers.get("authorization")?.trim() ?? "")?.[1];
  if (key === undefined) throw new Refusal("missing-key", "send an API key, as Authorization: Bearer KEY");
  // Tenant keys are checked first, so that they still work while the admin key cannot be read.
  const found: KeyDescription | undefined = await findKey(table, key);
  if (found !== undefined) return { kind: "tenant", ...found };
  if (isSameKey(key, await adminKey())) return { kind: "admin" };
  throw new Refusal("invalid-key", "the API key is not known; it may have been revoked");
}

/** `tenant` is the one that the path names, if any. */
export function authorize(caller: Caller, access: Access, tenant: string | undefined): void {
  if (caller.kind !== "tenant") return;
  if (tenant !== undefined && tenant !== caller.tenant) {
    throw new Refusal("wrong-tenant", `the key belongs to tenant ${quote(caller.tenant)}, not ${quote(tenant)}`);
  }
  if (access === "admin") throw new Refusal("admin-only", "only the admin key may do this");
  if (typeof access === "string") return;
  const held = (scope: Scope): boolean => hasScope(caller, scope);
  if ("anyOf" in access ? access.anyOf.some(held) : access.allOf.every(held)) return;
  throw new Refusal("missing-scope", `this needs ${describeAccess(access)}; the key has ${caller.scopes.join(", ")}`);
}

export function hasScope(caller: Caller, scope: Scope): boolean {
  return caller.kind === "admin" || (caller.kind === "tenant" && caller.scopes.includes(scope));
}

export function describeAccess(access: Access): string {
  if (typeof access === "string") return { public: "no key", key: "any key", admin: "the admin key" }[access];
  return "anyOf" in access ? `the scope ${access.anyOf.join(" or ")}` : `the scopes ${access.allOf.join(" and ")}`;
}
