import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { IS_FULL } from "../size.ts";
import type { Feature } from "./features.ts";
import { MENDS } from "./mends.ts";
import type { Result } from "./run.ts";
import { simulate, totalsOf, type Workload } from "./simulate.ts";

const seeds = (count: number, first = 1) => Array.from({ length: count }, (_, index) => first + index);
const problemsOf = (results: Result[]) =>
  results.flatMap(({ seed, problems }) => problems.map((problem) => `seed ${seed}: ${problem}`));

test("a short run has no false or missing output, though it meets every kind of trouble", async () => {
  const results = await simulate([{ seeds: seeds(4, 5), events: 1300 }]);
  expect(problemsOf(results)).toEqual([]);
  const stored = [
    "log commits",
    "snapshots",
    "closing slots",
    "catch-ups",
    "archived checkpoints",
    "moves from format 1",
  ];
  const met = [
    ...["deploys", "rollbacks", "devices deleted", "cold starts", "fault: killed after", "fault: reply lost"],
    ...["faults", "facts-backlog", "intake-backlog", "timers-backlog"].map((kind) => `troubles: ${kind}`),
    ...["offline", "overheated", "ship", "unheard"].map((name) => `outputs: ${name}`),
    ...stored.map((kind) => `storage: ${kind}`),
    ...["stale reads", "kept events read", "expired: emptied slots", "expired: archived segments"],
    ...["created", "changed", "retried", "purged"].map((what) => `destinations ${what}`),
    ...["taken", "reply lost", "refused", "error", "timeout"].map((answer) => `delivery requests: ${answer}`),
    ...["given up, refused", "Retry-After obeyed", "prompt at a reliable receiver"].map(
      (what) => `deliveries: ${what}`,
    ),
  ];
  expect(met.filter((what) => !totalsOf(results)[what])).toEqual([]);
});

test("a seed replays exactly, whatever its thread ran before", async () => {
  const [first, other, again] = await simulate([{ seeds: [7, 8, 7], events: 120 }]);
  const [alone] = await simulate([{ seeds: [7], events: 120 }], { keepsTrace: true });
  expect([again.digest, alone.digest]).toEqual([first.digest, first.digest]);
  expect(other.digest).not.toBe(first.digest);
});

const failedWithout: Workload[] = [];
const ANY_LOSS: RegExp =
  /two outputs have the id|false output|missing|was not withdrawn|at the end it holds|kept events|failed by itself/;

// The search starts at a seed that is known to fail, and goes on if a change to the product has made that one pass.
const BREAKS: [string, Feature[], number, number, RegExp][] = [
  [
    "withdrawals-across-versions",
    ["declarations"],
    600,
    1,
    /site-\d: (false output|missing|.* was not withdrawn|at the end it holds)/,
  ],
  ["future-times", ["fast-clocks"], 300, 1, /device-\d: (false output|missing)/],
  ["intake-watermark", ["intake-backlog"], 800, 10, /device-\d: false output \+offline/],
  ["receive-allowance", ["slow-events"], 800, 2, /a dead letter for a healthy message/],
  ["slot-condition", [], 100, 4, ANY_LOSS],
  ["closing-slot", ["large-events"], 600, 1, ANY_LOSS],
  ["emptied-slots", ["deletions"], 400, 1, ANY_LOSS],
  ["age-of-copies", ["deletions", "expiry"], 250, 19, ANY_LOSS],
  ["second-read", [], 800, 1, /a read at .* lacks the order/],
  ["waiting-first", ["destinations"], 200, 4, /arrived out of order/],
  ["early-acknowledgement", ["destinations"], 200, 2, /held up on the queue|reached a reliable receiver only/],
  ["filter-activation", ["destinations"], 50, 2, /neither delivered nor listed as failed|is not wanted/],
];
const ONE_OF_EACH_KIND = ["future-times", "slot-condition", "filter-activation"];

test.each(BREAKS.filter(([mend]) => IS_FULL || ONE_OF_EACH_KIND.includes(mend)))(
  "without the mend %s, it finds a fault",
  async (mend, features, events, first, problem) => {
    const results = await simulate([{ seeds: seeds(40, first), events, features }], {
      patches: MENDS[mend],
      stopsAtFailure: true,
    });
    const { seed, problems } = results[results.length - 1];
    expect(problems.join("\n")).toMatch(problem);
    failedWithout.push({ seeds: [seed], events, features });
  },
);

test("every mend can still be taken out", () => {
  const sourceOf = (file: string) => readFileSync(new URL(`../../${file}`, import.meta.url), "utf8");
  const patches = Object.values(MENDS).flat();
  expect(patches.filter(({ file, from }) => sourceOf(file).split(from).length !== 2)).toEqual([]);
});

test("with the mends, those same seeds pass", async () => {
  expect(problemsOf(await simulate(failedWithout))).toEqual([]);
});
