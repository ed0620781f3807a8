/** What the benchmarks of cost share. */
import assert from "node:assert/strict";
import { readFileSync, writeFileSync } from "node:fs";
import { MeteredStack } from "../../../infra/cost/metered-stack.ts";
import { publishRules } from "../../../shared/service/api/publish.ts";
import type { Environment } from "../../../shared/service/config.ts";
import { enqueueEvents, type SubjectEvent } from "../../../shared/service/queue/enqueue.ts";
import { createService } from "../../../shared/service/service.ts";
import type { ActiveBase } from "../../../shared/service/store/bases.ts";

export type MeteredBase = Awaited<ReturnType<typeof meteredBase>>;

const MANUAL = "docs/cost.md";

/** A metered stack with these rules. `send` queues events, and `counts.outputs` counts changes. A rejection throws. */
export async function meteredBase(text: string, settings?: Environment) {
  const stack = new MeteredStack(Date.parse("2026-03-01T10:00:00Z"), settings);
  const { table, config, now, bases } = createService("bench", stack.options);
  const name = { tenant: "acme", base: "plant" };
  await publishRules({ table, limits: config.limits, now }, { ...name, files: [{ text }] });
  const active = (await bases.current(name)) as ActiveBase;
  const counts = { outputs: 0 };
  stack.onOutput = (output) => {
    assert.equal(output.type, "change", JSON.stringify(output));
    counts.outputs++;
  };
  const send = (events: SubjectEvent[]) => enqueueEvents(stack.options.sqs, stack.queues.facts.url, active, events);
  return { stack, active, send, counts };
}

/** Prints a Markdown table. With PONENS_WRITE_DOCS set, it also replaces the manual's table that has the same headings. */
export function showTable(rows: string[][]): void {
  const [headings] = rows;
  const widths = headings.map((_, column) => Math.max(3, ...rows.map((row) => row[column].length)));
  const text = [headings, widths.map((width) => "-".repeat(width)), ...rows.slice(1)]
    .map((row) => `| ${row.map((cell, column) => cell.padEnd(widths[column])).join(" | ")} |`)
    .join("\n");
  console.log(`${text}\n`);
  if (!process.env.PONENS_WRITE_DOCS) return;
  const blocks = readFileSync(MANUAL, "utf8").trimEnd().split("\n\n");
  const index = blocks.findIndex((block) => String(cellsOf(block)[0]) === String(headings));
  assert(index >= 0, `${MANUAL} has no table with the headings ${headings.join(", ")}`);
  writeFileSync(MANUAL, `${blocks.with(index, text).join("\n\n")}\n`);
}

/** The rows of the manual's table that has these headings, with the headings first. */
export function statedTable(headings: string[]): string[][] {
  const tables = readFileSync(MANUAL, "utf8").trimEnd().split("\n\n").map(cellsOf);
  return (tables.find(([first]) => String(first) === String(headings)) ?? []).toSpliced(1, 1);
}

function cellsOf(block: string): string[][] {
  return block.split("\n").map((line) =>
    line
      .split("|")
      .slice(1, -1)
      .map((cell) => cell.trim()),
  );
}
