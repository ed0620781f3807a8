/** Looks up the resources that a path names, or fails with 404. */

import { formatTime } from "../../core/time.ts";
import type { RuleBase } from "../../engine/rule-base.ts";
import { quote } from "../../formats/input-error.ts";
import { openPast, type Past } from "../past/commits.ts";
import { requirePast } from "../past/refusals.ts";
import type { Service } from "../service.ts";
import type { ActiveBase, Need, RulesName } from "../store/bases.ts";
import { type ActivePointer, type BaseName, readPointer } from "../store/pointers.ts";
import type { BaseId } from "../store/table.ts";
import { readSubject, type StoredSubject } from "../subjects.ts";
import { Refusal } from "./problems.ts";
import type { BaseInfo } from "./responses.ts";

export type FoundBase = BaseName & ActivePointer;

/** Reads the active-version pointer on every request, so that a publish through any container is seen at once. */
export async function findBase({ table }: Service, { tenant, base }: BaseName): Promise<FoundBase> {
  const pointer: ActivePointer | undefined = await readPointer(table, { tenant, base });
  if (pointer === undefined) throw unknownBase({ tenant, base });
  return { tenant, base, ...pointer };
}

/** As `findBase`, with the active rules and their shared data loaded. */
export async function loadBase({ bases }: Service, name: BaseName, need?: Need): Promise<ActiveBase> {
  const active: ActiveBase | undefined = await bases.current(name, need);
  if (active === undefined) throw unknownBase(name);
  return active;
}

/** As `loadBase`, for a request that runs no rules, and so needs no table in memory. */
export function loadDeclared(service: Service, name: BaseName): Promise<ActiveBase> {
  return loadBase(service, name, { withoutData: true });
}

/** The rules read the revision of the shared data that `base` names. */
export async function loadVersion(
  { bases }: Service,
  base: Omit<RulesName, "version">,
  version: number,
): Promise<RuleBase> {
  const rules: RuleBase | undefined = await bases.version({ ...base, version });
  if (rules === undefined) throw unknownVersion(base, version);
  return rules;
}

export async function findSubject(service: Service, base: BaseId, subject: string): Promise<StoredSubject> {
  const stored: StoredSubject | undefined = await readSubject(service, { ...base, subject });
  if (stored !== undefined) return stored;
  throw unknownSubject(base, subject);
}

export async function findPast(service: Service, base: ActiveBase, subject: string): Promise<Past> {
  requirePast(service);
  const past = await openPast(service, base, subject);
  if (past !== undefined) return past;
  throw unknownSubject(base, subject);
}

/**
 * A subject's name can be given in the query, which nothing rewrites. In a path, URL parsers remove "." and ".." even
 * when they are escaped, and gateways may decode "%2F".
 */
export function subjectOf({ subject }: { subject: string }, { name }: { name?: string }): string {
  if (name === undefined || subject === "-") return name ?? subject;
  throw new Refusal("bad-request", 'with ?name=, write "-" for the subject in the path');
}

function unknownSubject({ base }: BaseName, subject: string): Refusal {
  return new Refusal("unknown-subject", `the base ${quote(base)} has no subject ${quote(subject)}`);
}

export function unknownBase({ tenant, base }: BaseName): Refusal {
  return new Refusal("unknown-base", `the tenant ${quote(tenant)} has no base ${quote(base)}`);
}

export function unknownVersion({ base }: BaseName, version: number): Refusal {
  return new Refusal("unknown-version", `the base ${quote(base)} has no version ${version}`);
}

export function describeBase(
  base: string,
  { version, activation, activatedAt, ruleCount, data }: ActivePointer,
): BaseInfo {
  return {
    base,
    version,
    activation,
    activatedAt: formatTime(activatedAt),
    ruleCount,
    ...(data && { revision: data }),
  };
}
