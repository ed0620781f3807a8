/**
 * Validates the operator's settings at synthesis. A mistake that was found only at a function's cold start would stop
 * the service.
 */
import { Stack } from "aws-cdk-lib";
import type { Construct } from "constructs";
import type { Limits } from "../../shared/core/limits.ts";
import { QUOTAS_VARIABLE, readDefaultQuotas } from "../../shared/service/api/quotas.ts";
import { VARIABLES } from "../../shared/service/config.ts";
import { type ServiceLimits, splitLimits } from "../../shared/service/limits.ts";
import { NAME } from "../../shared/service/queue/address.ts";
import type { PonensProps } from "./props.ts";

export type Settings = { limits: Limits; serviceLimits: ServiceLimits; environment: Record<string, string> };

const ENVIRONMENT_BYTES: number = 4096;
/** A queue's URL or a secret's ARN, with the longest name that CloudFormation makes up. */
const REFERENCE_BYTES: number = 140;
const QUEUE_NAME_BYTES: number = 80;

export function readSettings({ limits: chosen, quotas, historyDays, eventDays }: PonensProps): Settings {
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

export function checkName(what: "tenant" | "base", name: string): void {
  if (typeof name === "string" && NAME.test(name)) return;
  throw new Error(`the ${what} ${JSON.stringify(name)} must match ${NAME.source}`);
}

/**
 * Checks the size at synthesis, because Lambda would reject an oversized environment only in the middle of a
 * deployment.
 */
export function checkEnvironmentSize(scope: Construct, environment: Record<string, string>): string[] {
  const standIns: [string, string][] = Object.entries(environment).map(
    ([name, value]: [string, string]): [string, string] => {
      const resolved: unknown = Stack.of(scope).resolve(value);
      const longest = name === VARIABLES.sharedIntake ? QUEUE_NAME_BYTES : REFERENCE_BYTES;
      return [name, typeof resolved === "string" ? resolved : "x".repeat(longest)];
    },
  );
  const bytes: number = Buffer.byteLength(JSON.stringify(Object.fromEntries(standIns)));
  if (bytes <= ENVIRONMENT_BYTES) return [];
  return [
    `the tenants' and sources' queues take the function's environment to about ${bytes} bytes, and Lambda allows ` +
      `${ENVIRONMENT_BYTES}; let some tenants use the shared queues, or add a second Ponens`,
  ];
}
