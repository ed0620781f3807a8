/**
 * DynamoDB's units for each event that is sent singly, by what its subject holds. PONENS_ROWS and PONENS_MODES choose, as
 * in "10s,keyed" and "cold,cpu". PONENS_EVENTS is the least number of events that are counted for each.
 */
import assert from "node:assert/strict";
import { unitsOf } from "../../../infra/cost/model.ts";
import { figure, median, verdict } from "../harness/measure.ts";
import { showTable } from "./metered.ts";
import { sdkCpuMs } from "./sdk-cpu.ts";
import { ROWS } from "./units-rows.ts";
import { type Measured, MODES, UnitsRun } from "./units-run.ts";

const SNAPSHOTS = 3;
const COLD_CPU_AIM_MS = 20;

export async function run(): Promise<void> {
  const modes = chosen("PONENS_MODES", [...MODES, "cpu"]);
  const least = Number(process.env.PONENS_EVENTS || 0);
  assert(Number.isInteger(least) && least >= 0, "PONENS_EVENTS must be a whole number");
  const units = [
    ["the subject holds", "warm", "cold", "two containers in turn", "aim, warm and cold", "a new container adds"],
  ];
  const cpu = [["the subject holds", "CPU of a warm event, ms", "of a cold one, ms"]];
  for (const name of chosen("PONENS_ROWS", Object.keys(ROWS))) {
    const row = ROWS[name];
    console.log(`${name}: ${row.title}`);
    const filled = await UnitsRun.filled(row);
    const cells = MODES.map(() => "");
    let last: Measured | undefined;
    for (const [column, mode] of MODES.entries()) {
      if (!modes.includes(mode)) continue;
      const measured = await filled.measure(mode, least || 50 * row.subjects, SNAPSHOTS);
      const [each, aim] = [unitsOf(measured) / measured.events, row.aims?.[column]];
      cells[column] = figure(each) + (aim !== undefined && each > aim ? ", **missed**" : "");
      console.log(
        `  ${mode}: ${figure(each)} units${aim === undefined ? "" : ` (at most ${aim}: ${verdict(each <= aim)})`}`,
      );
      printDetail(measured);
      last = measured;
    }
    const loading = unitsOf({ writeUnits: 0, readUnits: await filled.baseReadUnits() });
    units.push([row.title, ...cells, row.aims?.join(" and ") ?? "", figure(loading)]);
    // A site's events come from its devices through the facts queue, which `sdkCpuMs` does not read.
    if (!modes.includes("cpu") || row.only !== undefined) continue;
    // A cold event takes longer as the log grows, so the time is taken over one whole cycle of snapshots.
    last ??= await filled.measure("warm", 1, 1);
    const cycle = Math.round((last.events * row.subjects) / Math.max(1, last.snapshots));
    const [warm, cold] = await sdkCpuMs(filled, ["warm", "cold"], cycle);
    const aim = name === "10s" ? ` (at most ${COLD_CPU_AIM_MS}: ${verdict(mean(cold) <= COLD_CPU_AIM_MS)})` : "";
    const [warmText, coldText] = [warm, cold].map((ms) => `${figure(mean(ms))} (median ${figure(median(ms))})`);
    console.log(`  ms of CPU with the SDK: warm ${warmText}, cold ${coldText}${aim}`);
    cpu.push([row.title, warmText, coldText]);
  }
  console.log();
  if (MODES.some((mode) => modes.includes(mode))) showTable(units);
  if (cpu.length > 1) showTable(cpu);
}

function printDetail({ events, snapshots, wakeUps, outputs, failedWrites, cpuMs, kinds, ...units }: Measured): void {
  const each = (total: number) => figure(total / events);
  const byKind = [...kinds].map(([kind, used]) => `${kind} ${each(used.writeUnits)}/${each(used.readUnits)}`);
  console.log(
    `    ${events} events, ${snapshots} snapshots, ${wakeUps} wake-ups, ${outputs} outputs, ${failedWrites} failed writes;`,
    `${figure(mean(cpuMs))} ms of CPU each without the SDK`,
  );
  console.log(
    `    write/read units ${each(units.writeUnits)}/${each(units.readUnits)}; of all subjects: ${byKind.join(", ")}`,
  );
}

function chosen(variable: string, all: string[]): string[] {
  const names = process.env[variable]?.split(",").filter(Boolean) ?? [];
  assert(
    names.every((name) => all.includes(name)),
    `${variable} takes ${all.join(", ")}`,
  );
  assert(names.length === 0 || !process.env.PONENS_WRITE_DOCS, `PONENS_WRITE_DOCS needs a run without ${variable}`);
  return names.length === 0 ? all : names;
}

function mean(values: number[]): number {
  return values.reduce((sum, value) => sum + value, 0) / values.length;
}
