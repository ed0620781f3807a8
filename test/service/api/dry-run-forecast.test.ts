/** A dry run is held against two copies of one base: one is then given the deploy, and the other is left alone. */
import { expect, test } from "vitest";
import { dryRunAll } from "../../../client/dry-run.ts";
import { compile } from "../../../shared/compile.ts";
import type { Change } from "../../../shared/engine/types.ts";
import { forecastSome, tryOnSubjects } from "../../../shared/service/dry-run/pages.ts";
import { allDifferences } from "../../../shared/service/dry-run/totals.ts";
import type { Output } from "../../../shared/service/queue/messages.ts";
import { reevaluateSubjects } from "../../../shared/service/timers/jobs.ts";
import { Dice } from "../../properties/harness/dice.ts";
import { settings } from "../../properties/harness/scenarios.ts";
import { sized } from "../../size.ts";
import { changes, MINUTE, type Rig, rejections, SECOND, show, startRig } from "../rig.ts";

/**
 * A device's deadlines fall on a whole or half minute, a site's 10 s later and the region's 20 s later. The queues
 * promise no order between a deadline and a message of the same moment.
 */
const CHOICES = {
  beat: ["2m", "4m"],
  limit: [60, 75, 90],
  lasting: ["", "for 1m", "for 3m"],
  warm: ["warm", "hot"],
  quorum: [1, 2],
  patience: ["70s", "130s"],
  page: ["page", "call"],
  window: ["3m", "5m"],
  report: ["", "rule report: if offline then send lost(id = subject()) to site"],
  hush: ["", "rule hush: if alarm and warm_here(?id) then hushed at ?id"],
};
type Version = Record<keyof typeof CHOICES, string | number>;

const rulesOf = (v: Version) => `
  input beat: boolean expires ${v.beat}
  input c: number
  input site: string
  event sample(c: number from "c")
  fact ${v.warm}(id: string)
  fact warm_here(id: string)
  fact alarmed(id: string)
  event lost(id: string)
  output offline, busy, alarm, crisis, warm_here${v.hush && ", hushed"}
  rule silent: if known(c) and not known(beat) then offline
  rule busy: if count(sample() within ${v.window}) >= 2 then busy
  rule tell: if c > ${v.limit} ${v.lasting} then ${v.warm}(id = subject()) at site
  rule list: if ${v.warm}(?id) then warm_here(?id)
  rule alarm: if count(${v.warm}()) >= ${v.quorum} then alarm
  rule escalate: if alarm for ${v.patience} then alarmed(id = subject()) at "region"
  rule crisis: if alarmed() then crisis
  rule page: if crisis for 10s then emit ${v.page}()
  rule lost: if lost(?id) then emit search(?id)
  ${v.report}
  ${v.hush}`;

const STEP = 10 * SECOND;
const HORIZON = 8 * MINUTE;
const [DEPLOYED, LEFT_ALONE] = ["deployed", "left-alone"];

type Effects = Pick<Change, "added" | "removed" | "emitted">;

/** The net effects of each subject and moment, as sorted lines such as "d1 30s +offline=true". */
function lines(moments: (Effects & { subject: string; afterMs: number })[]) {
  const all: string[] = [];
  for (const { subject, afterMs, added, removed, emitted } of moments) {
    const line = (effect: string) => `${subject} ${afterMs / SECOND}s ${effect}`;
    const note = (effect: string, opposite: string) =>
      all.includes(line(opposite)) ? all.splice(all.indexOf(line(opposite)), 1) : all.push(line(effect));
    for (const fact of removed.map(show)) note(`-${fact}`, `+${fact}`);
    for (const fact of added.map(show)) note(`+${fact}`, `-${fact}`);
    for (const { name, fields } of emitted) all.push(line(`!${name}(${Object.values(fields)})`));
  }
  return all.sort();
}

function minus(these: string[], those: string[]) {
  const left = [...those];
  return these.filter((line) => !left.includes(line) || !left.splice(left.indexOf(line), 1));
}

async function wait(rig: Rig, ms: number) {
  const outputs: Output[] = [];
  for (let passed = 0; passed < ms; passed += STEP) outputs.push(...(await rig.after(STEP)));
  return outputs;
}

async function forecast(rig: Rig, base: string, rules: string, limit: number) {
  const active = await rig.active({ tenant: DEPLOYED, base });
  const deploy = { proposed: compile(rules), active, deployedAt: Date.now(), remainingMs: () => MINUTE };
  const head = { ruleCount: 0, warnings: [], against: 1, deployedAt: new Date().toISOString() };
  const overHttp = <T>(value: T): T => JSON.parse(JSON.stringify(value));
  return dryRunAll(
    {
      page: async ({ cursor } = {}) => {
        const { next, ...page } = await tryOnSubjects(rig.service, deploy, { limit, after: cursor });
        return overHttp({ ...head, ...page, cursor: next });
      },
      follow: async (_, inboxes) => overHttp({ forecasts: await forecastSome(rig.service, deploy, inboxes) }),
    },
    {},
  );
}

async function compare(rig: Rig, seed: number) {
  const dice = new Dice(seed * 7919);
  const base = `plant-${seed}`;
  const choose = () => Object.entries(CHOICES).map(([name, values]) => [name, dice.pick<string | number>(values)]);
  const first = Object.fromEntries(choose()) as Version;
  const second = { ...first, ...Object.fromEntries(choose().filter(() => dice.chance(60))) };
  const context = `seed ${seed}: ${JSON.stringify(first)} to ${JSON.stringify(second)}`;

  for (const tenant of [DEPLOYED, LEFT_ALONE]) await rig.publish(rulesOf(first), { tenant, base });
  for (let minute = 0; minute < 3; minute++) {
    for (const device of [0, 1, 2, 3].filter(() => dice.chance(60))) {
      const set = { beat: true, c: dice.pick([50, 70, 80, 99]), site: `site-${device % 2}` };
      for (const tenant of [DEPLOYED, LEFT_ALONE]) await rig.apply(`d${device}`, { set }, { tenant, base });
    }
    await wait(rig, minute < 2 ? MINUTE : MINUTE / 2);
  }

  const run = await forecast(rig, base, rulesOf(second), dice.pick([1, 3, 100]));
  const deployedAt = Date.now();
  await rig.publish(rulesOf(second), { tenant: DEPLOYED, base });
  await reevaluateSubjects(rig.service, await rig.active({ tenant: DEPLOYED, base }));
  const outputs = [...(await rig.settle()), ...(await wait(rig, HORIZON))];
  expect([rejections(outputs), run.cutShort], context).toEqual([[], []]);

  const happened = (tenant: string) =>
    lines(
      changes(outputs)
        .filter((output) => output.tenant === tenant)
        .map(({ change }) => ({ ...change, afterMs: Date.parse(change.at) - deployedAt })),
    );
  const [deployed, leftAlone] = [happened(DEPLOYED), happened(LEFT_ALONE)];
  const real = {
    caused: minus(deployed, leftAlone),
    averted: minus(leftAlone, deployed).filter((line) => !line.includes("s -")),
  };
  const differences = allDifferences(run);
  const foreseen = {
    caused: lines(
      differences.flatMap(({ subject, later = [], ...atOnce }) =>
        [{ ...atOnce, afterMs: 0 }, ...later].map((moment) => ({ subject, ...moment })),
      ),
    ),
    averted: lines(differences.flatMap(({ subject, averted = [] }) => averted.map((each) => ({ subject, ...each })))),
  };
  expect(foreseen, context).toEqual(real);
  for (const { name, unmapped: _, transient: __, expired: ___, ...counts } of run.totals) {
    const count = (some: string[], pattern: string) =>
      some.filter((line) => line.match(`${pattern}${name}[=(]`)).length;
    const [now, later] = [" 0s ", " [1-9]\\d*s "];
    expect(counts, `${context}: ${name}`).toEqual({
      added: count(real.caused, `${now}\\+`),
      removed: count(real.caused, `${now}-`),
      emitted: count(real.caused, `${now}!`),
      addedLater: count(real.caused, `${later}\\+`),
      removedLater: count(real.caused, `${later}-`),
      emittedLater: count(real.caused, `${later}!`),
      averted: count(real.averted, " ."),
    });
  }
  return real;
}

test("a dry run foresees each output that the deploy then causes or averts, with its subject and its time", async () => {
  const rig = await startRig();
  const { seed, numRuns } = settings(sized(4, 8));
  const seen = { caused: "", averted: "" };
  for (let run = 0; run < numRuns; run++) {
    const { caused, averted } = await compare(rig, seed + run);
    seen.caused += `${caused.join("\n")}\n`;
    seen.averted += `${averted.join("\n")}\n`;
  }
  for (const kind of [/^site-. 0s [+-]alarm/m, /^d. [1-9]\d*s \+offline/m, /^region [1-9]\d*s !/m]) {
    expect(seen.caused).toMatch(kind);
  }
  expect(seen.averted).toMatch(/^region \d+s !/m);
});
