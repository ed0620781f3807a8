/** Routes for the past: what a subject was sent, and what other rules would have made of it. */
import type * as z from "zod";
import { backtestPage, backtestPlace } from "../../past/backtest/pages.ts";
import { MAX_STATE_LENGTH } from "../../past/backtest/state.ts";
import type { Past } from "../../past/commits.ts";
import { firstEvents, moreEvents, type Range } from "../../past/events.ts";
import { requirePast } from "../../past/refusals.ts";
import {
  type Backtest,
  backtestBody,
  backtestQuery,
  backtestSchema,
  eventsPlace,
  type KeptEvents,
  keptEventsQuery,
  keptEventsSchema,
} from "../../past/schemas.ts";
import { readTimeline } from "../../past/timeline/page.ts";
import { type Timeline, timelineQuery, timelineSchema } from "../../past/timeline/schemas.ts";
import { readWhen, timeFor } from "../../past/times.ts";
import { supposeData } from "../../shared-data/input.ts";
import { type ListName, openCursor, sealCursor } from "../cursors.ts";
import { findPast, loadBase, loadDeclared, subjectOf } from "../lookups.ts";
import { Refusal } from "../problems.ts";
import { compileForPage } from "../publish.ts";
import { checkRuleQuota, readQuotas } from "../quotas.ts";
import { BASE, defineRoute, type Route } from "../route.ts";
import { jsonSourceSchema, RULE_UPLOADS, readRuleSource } from "../uploads.ts";

const backtestJson = jsonSourceSchema.extend(backtestBody);

export const PAST_ROUTES: Route[] = [
  defineRoute({
    name: "listEvents",
    method: "GET",
    path: `${BASE}/subjects/{subject}/events`,
    summary: "The kept events of a subject, oldest first, with those that it rejected",
    access: { anyOf: ["read"] },
    query: keptEventsQuery,
    result: keptEventsSchema,
    handle: async ({ api, request, path, query }): Promise<KeptEvents> => {
      const base = await loadDeclared(api, path);
      const past = await findPast(api, base, subjectOf(path, query));
      const { since, until } = readRange(query, past);
      const list: ListName = ["events", base.tenant, base.base, base.generation, past.subject];
      const place = openPlace(list, query.cursor, eventsPlace);
      if (place === undefined) checkRange({ since, until });
      if (place !== undefined && place.first !== past.first)
        throw new Refusal(
          "bad-cursor",
          "the subject has been deleted since the page before; start again without a cursor",
        );
      const inquiry = { service: api, base, remainingMs: request.remainingMs };
      const { next, ...page } = await (place === undefined
        ? firstEvents(inquiry, past, { since, until }, query.limit)
        : moreEvents(inquiry, past, place, query.limit));
      return { ...page, cursor: sealCursor(list, next && JSON.stringify(next)) };
    },
  }),
  defineRoute({
    name: "getTimeline",
    method: "GET",
    path: `${BASE}/subjects/{subject}/timeline`,
    summary: "A subject's readings, outputs, emits and rejections over time, for a chart. The newest page comes first",
    access: { anyOf: ["read"] },
    query: timelineQuery,
    result: timelineSchema,
    handle: async ({ api, request, path, query }): Promise<Timeline> => {
      const base = await loadDeclared(api, path);
      const past = await findPast(api, base, subjectOf(path, query));
      const range = readRange(query, past);
      checkRange(range);
      return readTimeline({ service: api, base, remainingMs: request.remainingMs }, past, range, query.limit);
    },
  }),
  defineRoute({
    name: "backtest",
    method: "POST",
    path: `${BASE}/backtest`,
    summary: "What these rules would have reported over the kept events of a page of subjects. Nothing is stored",
    access: { allOf: ["deploy", "read"] },
    query: backtestQuery,
    uploads: { ...RULE_UPLOADS, "application/json": backtestJson },
    result: backtestSchema,
    handle: async ({ api, request, path, query }): Promise<Backtest> => {
      const { limits } = api.config;
      const base = await loadBase(api, path);
      requirePast(api);
      const { zone } = base.rules.declarations;
      const since = query.since === undefined ? undefined : readWhen(query.since, "query.since", zone);
      const list: ListName = ["backtest", base.tenant, base.base, base.generation, query.since];
      const place = openPlace(list, query.cursor, backtestPlace);
      const json = { schema: backtestJson, slack: MAX_STATE_LENGTH };
      const { given, state, ...source } = await readRuleSource(request, query, limits, json);
      const { rules, ...warnings } = compileForPage(source, limits, place === undefined);
      checkRuleQuota(rules.ruleCount, await readQuotas(api.table, path.tenant, api.defaultQuotas));
      const proposed = await supposeData(api, base, rules, given);
      const trial = { service: api, base, proposed, remainingMs: request.remainingMs };
      const { next, ...page } = await backtestPage(trial, { since, limit: query.limit, place, state });
      const cursor = sealCursor(list, next && JSON.stringify(next));
      return { ruleCount: rules.ruleCount, against: base.version, ...warnings, ...page, cursor };
    },
  }),
];

function readRange(query: { since?: string; until?: string }, { zone, present }: Past): Range {
  const [since, until] = (["since", "until"] as const).map((field) => {
    const given = query[field];
    return given === undefined ? undefined : timeFor(readWhen(given, `query.${field}`, zone), present);
  });
  return { since, until };
}

function checkRange({ since = -Infinity, until = Infinity }: Range): void {
  if (since > until) throw new Refusal("bad-request", "query.since: is after until");
}

function openPlace<Place>(list: ListName, cursor: string | undefined, schema: z.ZodType<Place>): Place | undefined {
  const text = openCursor(list, cursor);
  try {
    return text === undefined ? undefined : schema.parse(JSON.parse(text));
  } catch {
    throw new Refusal("bad-cursor", "the cursor is not from this list; start again without one");
  }
}
