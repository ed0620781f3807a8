/** One run of the simulation, from an empty table to the model's verdict. */
import { groupBy } from "../../shared/core/group-by.ts";
import { TTL_ATTRIBUTE } from "../../shared/service/store/table.ts";
import type { Feature } from "./features.ts";
import { check } from "./model/check.ts";
import { checkDelivery } from "./model/delivery.ts";
import { createHistory } from "./model/history.ts";
import type { Budget } from "./workload/budget.ts";
import { DeliveryWatcher } from "./workload/delivery-watcher.ts";
import { Device } from "./workload/device.ts";
import type { Fleet } from "./workload/fleet.ts";
import { Integrator } from "./workload/integrator.ts";
import { Operator } from "./workload/operator.ts";
import { makeQuietSpells } from "./workload/quiet-spells.ts";
import { record } from "./workload/recorder.ts";
import { FORGET_MS, SILENCE_MS, TICK_MS } from "./workload/rules.ts";
import { Steward } from "./workload/steward.ts";
import { makeTrouble, watchForTrouble } from "./workload/troubles.ts";
import { upgrade } from "./workload/upgrade.ts";
import { type Deployment, deploy, isRetryJob, type Retention } from "./world/deployment.ts";
import { forbidSockets, takeOverGlobals } from "./world/globals.ts";
import { LONGEST_RETRY_AFTER_MS } from "./world/receiver.ts";
import type { Counts } from "./world/trace.ts";
import { between, createWorld, DAY, MINUTE, type World } from "./world/world.ts";

export type Plan = { seed: number; events: number; features: readonly Feature[]; keepsTrace: boolean };
export type Result = {
  seed: number;
  features: Feature[];
  problems: string[];
  counts: Counts;
  digest: string;
  trace: string[];
};

type Tenant = {
  fleet: Fleet;
  operator: Operator;
  steward: Steward;
  integrator: Integrator;
  watcher: DeliveryWatcher;
  devices: Device[];
};

const FEATURE_PERCENT: number = 75;
/** About ten times what a run needs. */
const MOST_TASKS_PER_EVENT: number = 200;
const QUIET_MS: number = 4 * MINUTE;
const PATIENCE_MS: number = 12 * 60 * MINUTE;
/** The share of runs that end with receivers that stay dead, until all that waits for them is given up. */
const LAST_OUTAGE_PERCENT: number = 10;
/** That day costs as much as a few thousand events, so a shorter run never has it. */
const LAST_OUTAGE_EVENTS: number = 2000;
const MOST_TASKS_OF_LAST_OUTAGE: number = 1_500_000;

export async function run(plan: Plan): Promise<Result> {
  const world = createWorld(plan.seed, plan.keepsTrace);
  const { scheduler, trace, diceFor } = world;
  takeOverGlobals(scheduler, diceFor("product"));
  forbidSockets((problem) => trace.problem(problem));
  const features = plan.features.filter((feature) => diceFor(`use ${feature}`).chance(FEATURE_PERCENT));
  // The release before cannot run rules that declare shared data.
  const rivals = features.filter((feature) => feature === "upgrade" || feature === "shared-data");
  if (rivals.length === 2) features.splice(features.indexOf(diceFor("rivals").pick(rivals)), 1);
  const endsInOutage =
    features.includes("destinations") &&
    plan.events >= LAST_OUTAGE_EVENTS &&
    diceFor("last outage").chance(LAST_OUTAGE_PERCENT);
  await scheduler
    .run(
      () => play(world, new Set(features), { events: plan.events, total: plan.events, isPaused: false }, endsInOutage),
      MOST_TASKS_PER_EVENT * (plan.events + 1000) + (endsInOutage ? MOST_TASKS_OF_LAST_OUTAGE : 0),
    )
    .catch((error: Error) => trace.problem(`the run stopped: ${error.stack}`));
  const { problems, counts, digest, lines } = trace;
  return { seed: plan.seed, features, problems, counts, digest, trace: lines };
}

async function play(
  world: World,
  features: ReadonlySet<Feature>,
  budget: Budget,
  endsInOutage: boolean,
): Promise<void> {
  const { scheduler, trace } = world;
  const retention = chooseRetention(world, features);
  const deployment = deploy(world, retention);
  if (features.has("upgrade")) deployment.rollout.oldPercent = 100;
  const troubledAt = watchForTrouble(world, deployment);
  const names = world.diceFor("tenants").chance(30) ? ["acme", "zenith"] : ["acme"];
  const tenants = names.map((tenant) =>
    createTenant({ world, deployment, features, tenant, history: createHistory(troubledAt) }, budget),
  );
  const forAll = (act: (tenant: Tenant) => Promise<unknown>): Promise<unknown> => Promise.all(tenants.map(act));
  const settle = async (ms: number): Promise<void> => {
    const giveUpAt = scheduler.now() + PATIENCE_MS;
    await scheduler.sleep(ms);
    while (scheduler.now() - (troubledAt.at(-1) ?? 0) < QUIET_MS) {
      if (scheduler.now() > giveUpAt) throw new Error("the queues do not drain");
      await scheduler.sleep(MINUTE);
    }
  };

  // Set up in peace, and start on a tick.
  await forAll(({ operator }) => operator.publish());
  await scheduler.sleep(TICK_MS - (scheduler.now() % TICK_MS));
  await forAll(({ devices }) => Promise.all(devices.map((device) => device.install())));
  await scheduler.sleep(TICK_MS / 2);

  const [upgradedAt] = await Promise.all([
    features.has("upgrade") ? upgrade(world, deployment, features, budget) : 0,
    features.has("expiry") && makeQuietSpells(world, deployment, budget),
    makeTrouble(world, deployment, features, budget),
    forAll(({ operator, steward, integrator, devices }) =>
      Promise.all([
        ...[operator, steward, integrator].map((person) => person.run(budget)),
        ...devices.map((device) => device.run()),
      ]),
    ),
  ]);
  const unreliable = tenants.flatMap(({ integrator }) => integrator.unreliable);
  if (endsInOutage) for (const receiver of unreliable) receiver.die();

  // Let the last deadlines pass, and end under the first version, which declares all that was ever given.
  await settle(SILENCE_MS + FORGET_MS + MINUTE);
  await forAll(async ({ fleet, operator }) => {
    await operator.rollBack(fleet.history.activations[0]);
    await operator.reevaluate();
  });
  await settle(MINUTE);
  await forAll(readEndState);
  // Old containers kept no events.
  const keptFrom = Math.max(upgradedAt, scheduler.now() + MINUTE - retention.eventDays * DAY);
  if (retention.eventDays > 0) await forAll((tenant) => readKeptEvents(tenant, keptFrom));
  for (const { fleet } of tenants) {
    for (const problem of check(fleet.history, (what) => trace.count(what)))
      trace.problem(`${fleet.tenant}/${problem}`);
  }

  if (!endsInOutage) for (const receiver of unreliable) receiver.recover();
  else if (unreliable.length > 0) trace.count("troubles: receivers dead to the end");
  await finishDeliveries(world, deployment, LONGEST_RETRY_AFTER_MS + (endsInOutage ? DAY + 70 * MINUTE : 20 * MINUTE));
  await forAll(({ integrator }) => integrator.readEndState());
  for (const { fleet, watcher } of tenants) {
    const problems = [...checkDelivery(fleet.history, (what) => trace.count(what)), ...watcher.leftovers()];
    for (const problem of problems) trace.problem(problem);
  }

  deployment.wire.faultPercent = features.has("faults") ? 3 : 0;
  await forAll(({ operator }) => operator.deleteBase());
  await scheduler.sleep(QUIET_MS);
  deployment.wire.faultPercent = 0;
  await settle(MINUTE);
  await finishDeliveries(world, deployment, 30 * MINUTE);
  for (const leftover of leftoversIn(deployment)) trace.problem(`after the bases were deleted, ${leftover}`);
}

async function finishDeliveries({ scheduler }: World, { queues }: Deployment, withinMs: number): Promise<void> {
  const giveUpAt = scheduler.now() + withinMs;
  while (queues.deliveries.messages.size > 0 || [...queues.timers.messages].some(isRetryJob)) {
    if (scheduler.now() > giveUpAt) throw new Error("the runs of a retry worker do not end");
    await scheduler.sleep(MINUTE);
  }
}

function chooseRetention({ diceFor }: World, features: ReadonlySet<Feature>): Retention {
  const dice = diceFor("retention");
  if (!features.has("expiry")) return { eventDays: 7, historyDays: 30 };
  return { eventDays: dice.pick([0, 0.02, 0.5, 1, 3]), historyDays: dice.pick([0, 0.5, 1]) };
}

function createTenant(fleet: Fleet, budget: Budget): Tenant {
  const dice = fleet.world.diceFor(fleet.tenant);
  const sites = between(dice, 1, 2);
  const devices = dice.several(3, 8, (index) => new Device(fleet, budget, `device-${index}`, `site-${index % sites}`));
  record(fleet);
  return {
    fleet,
    operator: new Operator(fleet),
    steward: new Steward(fleet),
    integrator: new Integrator(fleet),
    watcher: new DeliveryWatcher(fleet),
    devices,
  };
}

async function readEndState({ fleet: { history }, operator, steward }: Tenant): Promise<void> {
  await steward.readRows();
  const subjects = new Set(history.devices.flatMap(({ name, site, guard }) => [name, site, guard ?? name]));
  for (const subject of subjects) history.facts.set(subject, await operator.factsOf(subject));
  for (const output of ["offline", "overheated", "shaky", "alarm", "unheard"]) {
    history.holders.set(output, await operator.holdersOf(output));
  }
}

async function readKeptEvents({ fleet: { history }, operator }: Tenant, from: number): Promise<void> {
  history.kept = { from, events: new Map() };
  for (const subject of new Set(history.devices.flatMap(({ name, guard }) => [name, guard ?? name])))
    history.kept.events.set(subject, await operator.eventsOf(subject));
}

/** All that may stay is what expires by itself, and each tenant's own items. */
function* leftoversIn({ table, queues }: Deployment): Iterable<string> {
  const lasting = table.items.filter((item) => item[TTL_ATTRIBUTE] === undefined && !item.pk?.S?.startsWith("tenant"));
  for (const [pk, items] of groupBy(lasting, (item) => item.pk?.S)) yield `the table has ${items.length} under ${pk}`;
  for (const { body } of queues.undelivered.messages) yield `a message is undelivered: ${body.slice(0, 500)}`;
}
