/** The peak memory of the built `ponens run` on a million rows and on a large workbook, with no flags for Node. */
import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import { appendFileSync, mkdtempSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { text } from "node:stream/consumers";
import { buildPackage } from "../../scripts/build/package.ts";
import { ROOT } from "../../scripts/build/root.ts";
import { verdict } from "./harness/measure.ts";
import { writeWorkbook } from "./workbook.ts";

const ROWS = 1_000_000;
const WORKBOOK_ROWS = 100_000;
const MACHINES = 1000;
const TARGET_MB = 300;
const START = Date.UTC(2026, 0, 1);
const WINDOW_ROWS = 600;

const PLAIN = `
  input celsius: number
  rule hot: if celsius > 80 then hot`;
const windowed = (seconds: number) => `
  event reading(celsius: number from "celsius")
  rule hot: if avg(?c over reading(celsius = ?c) within ${seconds}s) > 80 then hot`;

/** Linux counts a parent's memory in its child's `maxRSS`, so the kernel's own high-water mark is read there. */
const REPORTER = `
  import { existsSync, readFileSync, writeSync } from "node:fs";
  process.on("exit", () => {
    const status = existsSync("/proc/self/status") ? readFileSync("/proc/self/status", "utf8") : "";
    const kilobytes = Number(/VmHWM:\\s*(\\d+)/.exec(status)?.[1] ?? process.resourceUsage().maxRSS);
    const { user, system } = process.cpuUsage();
    writeSync(2, JSON.stringify({ megabytes: (kilobytes * 1024) / 1e6, seconds: (user + system) / 1e6 }));
  });`;

const celsiusOf = (row: number) => 60 + ((Math.imul(row, row + 7919) >>> 7) % 41);

/** How often `hot` begins to hold, for subjects that take turns and keep their last `kept` readings. */
function countRises(subjects: number, kept: number, rows: number): number {
  const windows = new Map<number, { readings: number[]; sum: number; hot: boolean }>();
  let rises = 0;
  for (let row = 0; row < rows; row++) {
    const window = windows.get(row % subjects) ?? { readings: [], sum: 0, hot: false };
    if (subjects < ROWS) windows.set(row % subjects, window);
    const judge = () => {
      const hot = window.sum > 80 * window.readings.length;
      if (hot && !window.hot) rises++;
      window.hot = hot;
    };
    // The oldest reading leaves at a deadline of its own, just before the new one comes.
    if (window.readings.length === kept) {
      window.sum -= window.readings.shift() as number;
      judge();
    }
    window.readings.push(celsiusOf(row));
    window.sum += celsiusOf(row);
    judge();
  }
  return rises;
}

type Work = {
  name: string;
  rules: string;
  flags: string;
  subjects: number;
  kept: number;
  input?: string;
  rows?: number;
};

const WORKS: Work[] = [
  {
    name: "a workbook of 100,000 rows and ten columns, each a named subject",
    rules: PLAIN,
    flags: "--subject id --time time",
    subjects: ROWS,
    kept: 1,
    input: "rows.xlsx",
    rows: WORKBOOK_ROWS,
  },
  { name: "each row its own subject", rules: PLAIN, flags: "", subjects: ROWS, kept: 1 },
  { name: "a million named subjects", rules: PLAIN, flags: "--subject id --time time", subjects: ROWS, kept: 1 },
  {
    name: "a million named subjects, each with a deadline",
    rules: windowed(2 * ROWS),
    flags: "--subject id --time time",
    subjects: ROWS,
    kept: 1,
  },
  {
    name: "1,000 subjects with windows",
    rules: windowed(10 * MACHINES),
    flags: "--subject machine --time time",
    subjects: MACHINES,
    kept: 10,
  },
  {
    name: "one subject with a window",
    rules: windowed(WINDOW_ROWS),
    flags: "--time time",
    subjects: 1,
    kept: WINDOW_ROWS,
  },
];

/** One row a second. */
function writeRows(path: string): void {
  writeFileSync(path, "id,machine,time,celsius\n");
  for (let first = 0; first < ROWS; first += 10_000) {
    const lines = Array.from({ length: 10_000 }, (_, index) => {
      const row = first + index;
      const time = new Date(START + row * 1000).toISOString();
      return `reading-${String(row).padStart(10, "0")},machine-${row % MACHINES},${time},${celsiusOf(row)}\n`;
    });
    appendFileSync(path, lines.join(""));
  }
}

async function measure(folder: string, { rules, flags, input = "rows.csv" }: Work) {
  writeFileSync(join(folder, "work.rules"), rules);
  const args = `--import ./reporter.js cli/main.js run work.rules --input ${input} --json ${flags}`.trim().split(" ");
  const child = spawn(process.execPath, args, { cwd: folder, stdio: ["ignore", "pipe", "pipe"] });
  const [closed, stderr] = [once(child, "close"), text(child.stderr)];
  let rises = 0;
  for await (const line of createInterface({ input: child.stdout })) if (line.includes('"added":[{')) rises++;
  assert.deepEqual(await closed, [0, null], await stderr);
  return { rises, ...(JSON.parse(await stderr) as { megabytes: number; seconds: number }) };
}

export async function run(): Promise<void> {
  const folder = mkdtempSync(join(tmpdir(), "ponens-"));
  try {
    await buildPackage(folder);
    symlinkSync(join(ROOT, "node_modules"), join(folder, "node_modules"), "junction");
    writeFileSync(join(folder, "package.json"), '{"type":"module"}');
    writeFileSync(join(folder, "reporter.js"), REPORTER);
    writeRows(join(folder, "rows.csv"));
    writeWorkbook(join(folder, "rows.xlsx"), WORKBOOK_ROWS, celsiusOf);
    for (const work of WORKS) {
      const { rises, megabytes, seconds } = await measure(folder, work);
      assert.equal(rises, countRises(work.subjects, work.kept, work.rows ?? ROWS), work.name);
      const target = `target: under ${TARGET_MB} MB, ${verdict(megabytes < TARGET_MB)}`;
      console.log(`${work.name}: ${megabytes.toFixed(0)} MB at the peak (${target}), ${seconds.toFixed(1)} s of CPU`);
    }
  } finally {
    rmSync(folder, { recursive: true });
  }
}
