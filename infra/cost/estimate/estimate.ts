/** What a month of traffic like a sample's would cost on AWS. */
import type { RuleBase } from "../../../shared/engine/rule-base.ts";
import { PRICES, ROUND_TRIP_MS } from "../model.ts";
import { type EventUsage, type Monthly, monthlyCost, type Scale, usageOfEvent } from "./monthly.ts";
import { planSample, type SampleEvent, type Traffic } from "./plan.ts";
import { type Cache, type PlayOptions, playPlan } from "./play.ts";
import { type Quota, quotasMet } from "./quotas.ts";
import { type Warning, warningsFor } from "./warnings.ts";

export type EstimateOptions = Traffic & PlayOptions & { messagesPerBatch: number; http: boolean };

export type Estimate = {
  eventsPerSecond: number;
  /** Dollars. */
  monthly: Record<Cache, Monthly>;
  perEvent: Record<Cache, EventUsage>;
  /** For cold containers, with the first to be met first. */
  quotas: Quota[];
  measured: { events: number; subjects: number; spanMs: number; outputs: number; wakeUps: number };
  assumptions: {
    subjects: number;
    /** Whether `subjects` is the count after a month of new ones. */
    subjectsKeepComing: boolean;
    /** By how much the time between the sample's events was multiplied. It is null if the sample has no times. */
    stretch: number | null;
    eventsPerMessage: number;
    messagesPerBatch: number;
    http: boolean;
    eventDays: number;
    historyDays: number;
    roundTripMs: number;
    prices: typeof PRICES;
  };
  warnings: Warning[];
};

/** `sample` is not empty. */
export async function estimate(base: RuleBase, sample: SampleEvent[], options: EstimateOptions): Promise<Estimate> {
  const { eventsPerSecond, messagesPerBatch, http } = options;
  const windowMs = longestMemory(base);
  const plan = planSample(sample, options, windowMs, base.crossesSubjects);
  const played = await playPlan(base, plan, options);
  const messages = plan.messages.slice(played.from, played.to);
  const events = messages.reduce((sum, message) => sum + message.events.length, 0);
  const stored = new Set(plan.messages.slice(0, played.to).map(({ subject }) => subject)).size;
  const copies = plan.subjects / stored;
  const scale: Scale = { events, messages: messages.length, copies, eventsPerSecond, messagesPerBatch, http };
  const { warm, cold } = played;
  const { eventDays, historyDays } = played.config;
  return {
    eventsPerSecond,
    monthly: { warm: monthlyCost(warm, scale), cold: monthlyCost(cold, scale) },
    perEvent: { warm: usageOfEvent(warm, scale), cold: usageOfEvent(cold, scale) },
    quotas: quotasMet(cold, scale),
    measured: {
      events,
      subjects: new Set(messages.map(({ subject }) => subject)).size,
      spanMs: (messages.at(-1)?.time ?? 0) - (messages[0]?.time ?? 0),
      outputs: cold.outputs,
      wakeUps: cold.wakeUps,
    },
    assumptions: {
      subjects: plan.subjects,
      subjectsKeepComing: plan.birthRate > 0,
      stretch: plan.hasTimes ? plan.stretch : null,
      eventsPerMessage: events / messages.length,
      ...{ messagesPerBatch, http, eventDays, historyDays, roundTripMs: ROUND_TRIP_MS, prices: PRICES },
    },
    warnings: warningsFor({ plan, played, scale, traffic: options, windowMs, usesTime: base.usesTime }),
  };
}

/** The longest fixed time for which the rules keep a fact, wait for a condition or pause a rule. */
function longestMemory({ declarations, program }: RuleBase): number {
  const durations = [...declarations.attributes, ...declarations.facts].map(({ expires }) => expires);
  JSON.stringify(program.rules, (key, value) => {
    if (key === "within" || key === "duration" || key === "cooldown") durations.push(value);
    return value;
  });
  return durations.reduce((most: number, each) => (Number.isFinite(each) ? Math.max(most, each as number) : most), 0);
}
