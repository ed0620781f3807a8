/** Routes that tell of a whole base: how many subjects each output holds in, and what has happened. */
import { quote } from "../../../core/phrases.ts";
import { parseTime } from "../../../core/time.ts";
import { countOutputs, outputsOf } from "../../overview/counts.ts";
import { readFeed, readLatest } from "../../overview/feed.ts";
import { type LatestPage, latestQuery, latestSchema, overviewQuery } from "../../overview/schemas.ts";
import { readWhen, timeFor } from "../../past/times.ts";
import { openCursor, sealCursor } from "../cursors.ts";
import { waitingTime } from "../http.ts";
import { findBase, loadDeclared } from "../lookups.ts";
import { Refusal } from "../problems.ts";
import { feedQuery } from "../requests.ts";
import { type FeedPage, feedSchema, type Overview, overviewSchema } from "../responses.ts";
import { type Api, BASE, defineRoute, type Route } from "../route.ts";

export const OVERVIEW_ROUTES: Route[] = [
  defineRoute({
    name: "getOverview",
    method: "GET",
    path: `${BASE}/overview`,
    summary: "In how many subjects each output holds now",
    access: { anyOf: ["read"] },
    query: overviewQuery,
    result: overviewSchema,
    handle: async ({ api, request, path, query }): Promise<Overview> => {
      const base = await loadDeclared(api, path);
      const list = ["overview", base.tenant, base.base, base.generation];
      const after = openCursor(list, query.cursor);
      const named = outputsOf(base.rules.declarations).filter(({ name }) => name === (query.name ?? name));
      if (query.name !== undefined && named.length === 0)
        throw new Refusal("bad-request", `query.name: the active version has no output ${quote(query.name)}`);
      const left = named.filter(({ name }) => after === undefined || name > after);
      const outputs = await countOutputs(api, base, left.slice(0, query.limit), waitingTime(request) / 2);
      return {
        outputs: query.details ? outputs : outputs.map(({ name, count }) => ({ name, count })),
        cursor: outputs.length < left.length ? sealCursor(list, outputs.at(-1)?.name) : undefined,
      };
    },
  }),
  defineRoute({
    name: "getFeed",
    method: "GET",
    path: `${BASE}/feed`,
    summary: "Follow a base's changes and rejections, without taking them from the outputs queue",
    access: { anyOf: ["read"] },
    query: feedQuery,
    result: feedSchema,
    handle: async ({ api, path, query }): Promise<FeedPage> => {
      const base = await findBase(api, path);
      requireHistory(api);
      const list = ["feed", base.tenant, base.base, base.generation];
      const page = { limit: query.limit, cursor: openCursor(list, query.cursor) };
      const { outputs, cursor } = await readFeed(api, base, { ...page, since: readSince(query.since) });
      return { outputs, cursor: sealCursor(list, cursor) ?? "" };
    },
  }),
  defineRoute({
    name: "getLatest",
    method: "GET",
    path: `${BASE}/feed/latest`,
    summary: "A base's changes, emits and rejections, newest first",
    access: { anyOf: ["read"] },
    query: latestQuery,
    result: latestSchema,
    handle: async ({ api, path, query }): Promise<LatestPage> => {
      const { kind, name, limit } = query;
      const base = await findBase(api, path);
      requireHistory(api);
      if (kind === "rejection" && name !== undefined)
        throw new Refusal("bad-request", "query.name: a rejection has no name; leave out name or kind");
      const [since, before] = (["since", "before"] as const).map((field) => {
        const given = query[field];
        return given === undefined ? undefined : timeFor(readWhen(given, `query.${field}`, undefined), api.now());
      });
      const list = ["latest", base.tenant, base.base, base.generation, kind, name];
      const cursor = openCursor(list, query.cursor);
      const page = await readLatest(api, base, { kind, name, since, before, limit, cursor });
      return { ...page, cursor: sealCursor(list, page.cursor) };
    },
  }),
];

function requireHistory({ config }: Api): void {
  if (config.historyDays > 0) return;
  throw new Refusal("no-history", "this service keeps no history, so it has no feed; read the outputs queue");
}

function readSince(since: string | undefined): number | undefined {
  try {
    return since === undefined ? undefined : parseTime(/^\d+$/.test(since) ? Number(since) : since);
  } catch {
    throw new Refusal(
      "bad-request",
      "query.since: must be ISO 8601, such as 2026-03-01T10:00:00Z, or epoch milliseconds",
    );
  }
}
