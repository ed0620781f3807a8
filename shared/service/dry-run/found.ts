/** Loads a subject for a dry run, and restores it in the same way as the service would. */
import type { RuleBase } from "../../engine/rule-base.ts";
import type { Subject } from "../../engine/subject.ts";
import type { Support } from "../../engine/types.ts";
import type { Service } from "../service.ts";
import { upgradeSaved } from "../stale-support.ts";
import type { ActiveBase } from "../store/bases.ts";
import { readMetadata, readSubject, restoreAtPresent, type StoredSubject } from "../subjects.ts";
import { isUnder, takeUp } from "../versions.ts";

/**
 * `ownRules` are the rules of the stored subject's version. They are set only if its metadata is not `confirmed`.
 * `absent` is the support from other subjects for a subject that was deleted or never created.
 */
export type Found = { stored: StoredSubject; ownRules?: RuleBase } | { absent: Support[] };

/** `doubted` is the support that may be stale, which its senders would be asked to confirm. */
export type Opened = { subject: Subject; doubted: Support[] };

export async function findForDryRun(service: Service, active: ActiveBase, subject: string): Promise<Found> {
  const stored = await readSubject(service, { ...active, subject });
  if (stored === undefined) {
    const metadata = await readMetadata(service, { ...active, subject });
    return { absent: metadata?.confirmed ? metadata.supports : [] };
  }
  if (stored.metadata.confirmed) return { stored };
  return { stored, ownRules: await service.bases.version({ ...active, version: stored.version }) };
}

export function openAfterDeploy(name: string, found: Found, rules: RuleBase, deployedAt: number): Opened {
  if ("absent" in found) return { subject: rules.createSubject(name), doubted: [] };
  const { stored, ownRules } = found;
  const { saved, doubted } = ownRules ? upgradeSaved(stored.saved, ownRules) : { saved: stored.saved, doubted: [] };
  return { subject: takeUp(rules, { saved, metadata: stored.metadata }, deployedAt), doubted };
}

export function openWithoutDeploy(name: string, found: Found, active: ActiveBase): Opened {
  const { rules, activatedAt } = active;
  if ("absent" in found || !isUnder(found.stored.metadata, active))
    return openAfterDeploy(name, found, rules, activatedAt);
  return { subject: restoreAtPresent(rules, found.stored), doubted: [] };
}
