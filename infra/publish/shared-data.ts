/** Turns the parameters and tables in the layer into a change of the base's shared data. */
import { readFileSync } from "node:fs";
import { join } from "node:path";
import type { RuleBase } from "../../shared/engine/rule-base.ts";
import type { ReadOptions } from "../../shared/formats/options.ts";
import { readTableRows } from "../../shared/formats/table-rows.ts";
import { gunzipWithin } from "../../shared/service/api/bodies.ts";
import { checkParameters, FILE_LIMIT } from "../../shared/service/shared-data/input.ts";
import type { DataChange, TableChange } from "../../shared/service/shared-data/plan.ts";
import type { Manifest } from "../../shared/service/store/shared-data/manifest.ts";
import type { DataDigests, StackData } from "./resource.ts";

/** `before` is what the stack's last deployment had. `folder` is the root of the layer. */
export type StackChange = { data: StackData[]; before: DataDigests; folder: string } & Pick<ReadOptions, "onWarning">;

/**
 * Only what differs from the last deployment is set, so a change over HTTP outlives a deployment of other things. A
 * parameter that the stack no longer sets goes back to its default. A table keeps its rows.
 */
export async function changeOfStack(
  { data, before, folder, onWarning }: StackChange,
  rules: RuleBase,
  stored: Manifest | undefined,
): Promise<DataChange> {
  const isStored = (name: string): boolean => stored?.parameters.some(([each]) => each === name) ?? false;
  const values: [string, unknown][] = before
    .filter(([name]) => isStored(name) && !data.some((each) => each.name === name))
    .map(([name]) => [name, null]);
  const tables = new Map<string, TableChange>();
  for (const entry of data) {
    // A base with no data at all may have been deleted since the last deployment.
    if (stored !== undefined && before.some(([name, digest]) => name === entry.name && digest === entry.digest))
      continue;
    if ("value" in entry) {
      values.push([entry.name, entry.value]);
    } else {
      const bytes = gunzipWithin(readFileSync(join(folder, entry.path)), FILE_LIMIT);
      tables.set(entry.name, { rows: await readTableRows(bytes, rules, entry.name, { ...entry.settings, onWarning }) });
    }
  }
  return { parameters: checkParameters(rules, Object.fromEntries(values), stored), tables };
}
