import { useMemo } from "preact/hooks";
import type { BaseClient } from "../../client/http.ts";
import type { Rules } from "../engine/compiled.ts";
import { inWorker } from "../engine/in-worker.ts";
import type { Trial } from "../engine/samples.ts";
import { NO_SHARED_DATA, type SharedData } from "../engine/shared-data.ts";
import { type Load, useLoad } from "../parts/use-load.ts";
import { useWorkspace, type Workspace } from "../shell/workspace.ts";

const TYPING_PAUSE_MS: number = 300;
const MAX_ROWS: number = 10_000;

/** The sample events, run in this browser whenever they or the rules change. The shared data is read once. */
export function useTrial(rules: Rules): Load<Trial> {
  const { samples = "", reading = "", base, active }: Workspace = useWorkspace();
  const kept: { data?: SharedData } = useMemo(() => ({}), [base, active]);
  const run = async (): Promise<Trial> => {
    if (active !== undefined && samples.trim() !== "") kept.data ??= await readSharedData(base);
    return inWorker("runSamples", rules, samples, kept.data ?? NO_SHARED_DATA, reading);
  };
  return useLoad(run, [rules, samples, reading, kept], { delayMs: TYPING_PAUSE_MS });
}

async function readSharedData(base: BaseClient): Promise<SharedData> {
  const [{ parameters }, { tables }] = await Promise.all([base.parameters(), base.listTables()]);
  const pages = await Promise.all(tables.map(({ name }) => base.rows(name, { limit: MAX_ROWS })));
  return {
    parameters: Object.fromEntries(parameters.filter(({ set }) => set).map(({ name, value }) => [name, value ?? null])),
    tables: pages.map(({ name, rows, rowCount }) => ({ name, rows, rowCount })),
  };
}
