/** Changes the shared data of a base under its active version. */
import type { RuleBase } from "../../engine/rule-base.ts";
import { loadDeclared, unknownBase } from "../api/lookups.ts";
import { outOfTime } from "../api/problems.ts";
import { backOff } from "../queue/backoff.ts";
import type { Service } from "../service.ts";
import type { ActiveBase, BaseName } from "../store/bases.ts";
import { NO_DATA } from "../store/shared-data/manifest.ts";
import type { Quotas } from "../store/tenancy/tenants.ts";
import { CONFLICTS_TRIED, DataWrite, type WriteOptions } from "./commit.ts";
import { type DataChange, type Plan, Planner } from "./plan.ts";

/** `base` has its rules without data. `counts` is absent if an earlier request with the same key made the change. */
export type Changed = { base: ActiveBase; unchanged: boolean; counts?: Plan["counts"] };

/**
 * `read` checks the request against the active rules. It is called again if another version becomes active meanwhile.
 * Changes that race all take effect, one after another.
 */
export async function changeSharedData(
  service: Service,
  name: BaseName,
  read: (base: ActiveBase) => DataChange | Promise<DataChange>,
  { quotas, ...options }: WriteOptions & { quotas: Pick<Quotas, "tableBytes"> },
): Promise<Changed> {
  let base = await loadDeclared(service, name);
  const write = new DataWrite(service, base, options);
  if (write.isIn(base)) return { base, unchanged: false };
  const plannerFor = async (rules: RuleBase): Promise<Planner> => new Planner(rules, await read(base), quotas);
  let planner = await plannerFor(base.rules);
  for (let conflicts = 0; conflicts < CONFLICTS_TRIED; conflicts++) {
    const { version, ruleCount, generation, manifest: seen } = base;
    const plan = await planner.plan(write.store, seen ?? NO_DATA);
    if (!plan.isChange) return { base, unchanged: true, counts: plan.counts };
    const moved = await write.commit(plan, { version, ruleCount, replacing: version, seen });
    if (moved === undefined) await backOff(conflicts + 1);
    base = moved === undefined ? await loadDeclared(service, name) : { ...base, ...moved };
    if (base.generation !== generation) throw unknownBase(name);
    if (write.isIn(base)) {
      await write.compact();
      return { base, unchanged: false, counts: plan.counts };
    }
    if (base.version !== version) planner = await plannerFor(base.rules);
  }
  throw outOfTime();
}
