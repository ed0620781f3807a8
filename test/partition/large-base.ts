/** Part of the partition benchmark: a base at the rule limit, in a process of its own so that the peak is its own. */
import assert from "node:assert/strict";
import { existsSync, readFileSync } from "node:fs";
import { compile } from "../../shared/compile.ts";
import { profileRules } from "../../shared/compiler/partition/literals.ts";
import { partitionRules } from "../../shared/compiler/partition/strategies.ts";
import { readProgram } from "../../shared/language/check.ts";
import { findWarnings } from "../../shared/language/lint/warnings.ts";
import { randomBase } from "./bases.ts";
import { effortOn } from "./effort.ts";
import { timed } from "./timed.ts";

/** Linux counts a parent's memory in its child's `maxRSS`, so the kernel's own high-water mark is read there. */
function peakMegabytes(): number {
  const status = existsSync("/proc/self/status") ? readFileSync("/proc/self/status", "utf8") : "";
  return Math.round((Number(/VmHWM:\s*(\d+)/.exec(status)?.[1] ?? process.resourceUsage().maxRSS) * 1024) / 1e6);
}

function report<T>(what: string, work: () => T): T {
  const { result, text } = timed(work);
  console.log(`  ${what}: ${text}`);
  return result;
}

const { text, rows, hits } = randomBase(100_000, 5);
console.log(
  `100,000 rules, ${(text.length / 1e6).toFixed(1)} MB (target: the default partition in under 10 s and 1 GB)`,
);
const base = report("read, check, partition and load", () => compile(text));
assert.deepEqual(
  effortOn(base, rows).concluded,
  rows.map((row) => hits(row).sort()),
);
console.log(`  peak memory, with ${rows.length} rows run: ${peakMegabytes()} MB`);
report("read and check alone", () => readProgram([{ text }]));
report("profile and partition alone", () => partitionRules(profileRules(base.program)));
const profiled = profileRules(base.program);
report("ahc refuses", () => assert.throws(() => partitionRules(profiled, "ahc"), { code: "partition-too-large" }));
report("read, check and find warnings", () => findWarnings([{ text }]));
