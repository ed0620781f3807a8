/**
 * Validates the operator's settings at synthesis. A mistake that was found only at a function's cold start would stop
 * the service.
 */
import { Token } from "aws-cdk-lib";
import type { Limits } from "../../shared/core/limits.ts";
import { QUOTAS_VARIABLE, readDefaultQuotas } from "../../shared/service/api/quotas.ts";
import { VARIABLES } from "../../shared/service/config.ts";
import { checkAllowHosts } from "../../shared/service/destinations/webhook/check.ts";
import { type ServiceLimits, splitLimits } from "../../shared/service/limits.ts";
import { NAME } from "../../shared/service/queue/address.ts";
import type { PonensProps } from "./props.ts";

export type Settings = { limits: Limits; serviceLimits: ServiceLimits; environment: Record<string, string> };

export function readSettings(props: PonensProps): Settings {
  const { limits: chosen, quotas, historyDays, eventDays, allowHosts = [] } = props;
  if (!Array.isArray(allowHosts)) throw new Error('allowHosts must be a list, such as ["hooks.internal"]');
  checkAllowHosts(allowHosts.filter((host) => !Token.isUnresolved(host)));
  const { limits, serviceLimits } = splitLimits(chosen ?? {});
  for (const [name, value] of Object.entries(limits)) {
    if (!Number.isFinite(value)) throw new Error(`the limit "${name}" must be finite`);
  }
  for (const [name, days = 0] of Object.entries({ historyDays, eventDays })) {
    if (!(Number.isFinite(days) && days >= 0)) throw new Error(`${name} must be a number of days, 0 or more`);
  }
  const environment: Record<string, string> = {
    ...(chosen && { [VARIABLES.limits]: JSON.stringify(chosen) }),
    ...(quotas && { [QUOTAS_VARIABLE]: JSON.stringify(quotas) }),
    ...(historyDays !== undefined && { [VARIABLES.historyDays]: String(historyDays) }),
    ...(eventDays !== undefined && { [VARIABLES.eventDays]: String(eventDays) }),
  };
  readDefaultQuotas(environment, limits);
  return { limits, serviceLimits, environment };
}

export function checkName(what: "tenant" | "base" | "destination", name: string): void {
  if (typeof name === "string" && NAME.test(name)) return;
  throw new Error(`the ${what} ${JSON.stringify(name)} must match ${NAME.source}`);
}
