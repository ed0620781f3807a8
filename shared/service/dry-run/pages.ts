/** Tries new rules on stored subjects, as many as one request has time and room for. It stores nothing. */
import type { RuleBase } from "../../engine/rule-base.ts";
import { toCursor } from "../pages.ts";
import { jsonBytes } from "../queue/sizes.ts";
import type { Service } from "../service.ts";
import type { ActiveBase } from "../store/bases.ts";
import type { PageRequest } from "../store/tenancy/items.ts";
import { listSubjects } from "../subjects.ts";
import { follow } from "./follow.ts";
import { forecast } from "./forecast.ts";
import { findForDryRun } from "./found.ts";
import type { DryRun, Forecast, Inbox } from "./schemas.ts";
import { differs, totalsOf } from "./totals.ts";

export type Deploy = { proposed: RuleBase; active: ActiveBase; deployedAt: number; remainingMs(): number };

export type DryRunPage = Pick<DryRun, "examined" | "differences" | "reached" | "totals" | "channels" | "cutShort"> & {
  next?: string;
};

const READS_AT_ONCE: number = 20;
const PAGE_BYTES: number = 2_000_000;
/** The time to keep in reserve, because a single subject may use its whole budget of match steps. */
const RESERVE_MS: number = 8_000;

/** If the page holds the whole base, its messages are followed too. */
export async function tryOnSubjects(
  service: Service,
  deploy: Deploy,
  { limit, after }: PageRequest,
): Promise<DryRunPage> {
  const { subjects, cursor } = await listSubjects(service, deploy.active, { limit, cursor: after });
  const forecasts = await forecastSome(
    service,
    deploy,
    subjects.map((subject) => ({ subject, channels: [] })),
  );
  const next = forecasts.length < subjects.length ? toCursor(subjects[forecasts.length - 1] ?? "") : cursor;
  const own = {
    differences: forecasts.map(({ difference }) => difference).filter(differs),
    channels: forecasts.flatMap(({ channels }) => channels),
  };
  const forecastAll = async (inboxes: Inbox[]): Promise<Forecast[] | undefined> => {
    const some = deploy.remainingMs() < RESERVE_MS ? [] : await forecastSome(service, deploy, inboxes);
    return some.length === inboxes.length ? some : undefined;
  };
  const followed = after === undefined && next === undefined ? await follow(own, forecastAll) : undefined;
  const reach = followed !== undefined && jsonBytes(followed.reached) <= PAGE_BYTES ? followed : undefined;
  const cutShort = forecasts.flatMap((each) => (each.cutShort ? [each.difference.subject] : []));
  const reached = reach?.reached ?? [];
  return {
    examined: forecasts.length,
    differences: own.differences,
    reached,
    totals: totalsOf({ ...own, reached }),
    channels: reach === undefined ? own.channels : [],
    cutShort: [...new Set([...cutShort, ...(reach?.cutShort ?? [])])],
    next,
  };
}

/** Stops early if the time or the response size runs out, but always handles the first inbox. */
export async function forecastSome(service: Service, deploy: Deploy, inboxes: Inbox[]): Promise<Forecast[]> {
  const trial = { ...deploy, config: service.config, isOutOfTime: () => deploy.remainingMs() < RESERVE_MS / 2 };
  // Every request of one dry run uses the same current time, so that they all see the same subject clocks.
  const atDeploy: Service = { ...service, now: () => deploy.deployedAt };
  const forecasts: Forecast[] = [];
  let bytes = 0;
  for (let start = 0; start < inboxes.length; start += READS_AT_ONCE) {
    const some = inboxes.slice(start, start + READS_AT_ONCE);
    const read = await Promise.all(
      some.map(async (inbox) => ({ inbox, found: await findForDryRun(atDeploy, deploy.active, inbox.subject) })),
    );
    for (const { inbox, found } of read) {
      const made = forecast(trial, inbox, found);
      forecasts.push(made);
      bytes += jsonBytes(made);
      if (bytes > PAGE_BYTES || deploy.remainingMs() < RESERVE_MS) return forecasts;
    }
  }
  return forecasts;
}
