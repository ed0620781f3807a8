import type { Service } from "../../service.ts";
import type { StagedBase } from "../../store/imports/imports.ts";
import type { BaseId } from "../../store/table.ts";
import type { Quotas } from "../../store/tenancy/tenants.ts";

/** The base that is being imported, and what its records are checked against. */
export type Staging = { service: Service; id: BaseId; staged: StagedBase; quotas: Quotas };
