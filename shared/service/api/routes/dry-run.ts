/** What a deploy would do, with nothing stored. */
import { formatTime, parseTime } from "../../../core/time.ts";
import { type DryRunPage, forecastSome, tryOnSubjects } from "../../dry-run/pages.ts";
import { type DryRun, dryRunSchema, type Followed, followedSchema, followSchema } from "../../dry-run/schemas.ts";
import { unusedData } from "../../shared-data/describe.ts";
import { supposeData } from "../../shared-data/input.ts";
import { readJson } from "../bodies.ts";
import { type ListName, openCursor, sealCursor } from "../cursors.ts";
import { loadBase } from "../lookups.ts";
import { compileForPage } from "../publish.ts";
import { checkRuleQuota, readQuotas } from "../quotas.ts";
import { dryRunQuery, sourceQuery, validate } from "../requests.ts";
import { BASE, defineRoute, type Route } from "../route.ts";
import { decodeFiles, RULE_UPLOADS, readRuleSource } from "../uploads.ts";

const NO_SUBJECTS: DryRunPage = { examined: 0, differences: [], reached: [], totals: [], channels: [], cutShort: [] };
/** The request size allowed in addition to the rules, for all the messages that a large base sends to one subject. */
const INBOX_BYTES: number = 32 * 1024 * 1024;

export const DRY_RUN_ROUTES: Route[] = [
  defineRoute({
    name: "dryRun",
    method: "POST",
    path: `${BASE}/dry-run`,
    summary: "What these rules would do to a page of the stored subjects, at once and later. Nothing is stored",
    access: { allOf: ["deploy", "read"] },
    query: dryRunQuery,
    uploads: RULE_UPLOADS,
    result: dryRunSchema,
    handle: async ({ api, request, path, query }): Promise<DryRun> => {
      const { limits } = api.config;
      const active = await api.bases.current(path);
      const list: ListName = ["dry-run", path.tenant, path.base, active?.generation];
      const { after, deployedAt = api.now() } = readPlace(openCursor(list, query.cursor));
      const { given, ...source } = await readRuleSource(request, query, limits);
      const { rules, ...warnings } = compileForPage(source, limits, after === undefined);
      checkRuleQuota(rules.ruleCount, await readQuotas(api.table, path.tenant, api.defaultQuotas));
      const proposed = await supposeData(api, active ?? path, rules, given);
      const deploy = active && { proposed, active, deployedAt, remainingMs: request.remainingMs };
      const { next, ...page } = deploy ? await tryOnSubjects(api, deploy, { limit: query.limit, after }) : NO_SUBJECTS;
      return {
        ruleCount: rules.ruleCount,
        against: active?.version ?? null,
        deployedAt: formatTime(deployedAt),
        ...warnings,
        ...unusedData(rules.declarations, active?.manifest),
        ...page,
        cursor: sealCursor(list, next && `${next}:${Math.floor(deployedAt)}`),
      };
    },
  }),
  defineRoute({
    name: "followDryRun",
    method: "POST",
    path: `${BASE}/dry-run/follow`,
    summary: "What these rules would do to subjects that are sent the messages of a dry run. Nothing is stored",
    access: { allOf: ["deploy", "read"] },
    query: sourceQuery.pick({
      format: true,
      hitPolicy: true,
      sheet: true,
      strategy: true,
      threshold: true,
      criterion: true,
    }),
    uploads: { "application/json": followSchema },
    result: followedSchema,
    handle: async ({ api, request, path, query: { format, hitPolicy, sheet, ...partition } }): Promise<Followed> => {
      const active = await loadBase(api, path);
      const limit = { bytes: api.config.limits.sourceBytes + INBOX_BYTES, name: "followBodyBytes" };
      const { files, deployedAt, inboxes, ...given } = validate(followSchema, readJson(request, limit), "body");
      const source = {
        // The dry run itself has given any warning about the files' encoding.
        files: decodeFiles(files, { sheet, onWarning: () => {} }, api.config.limits.sourceBytes),
        format,
        hitPolicy,
        partition,
      };
      const { rules } = compileForPage(source, api.config.limits, false);
      checkRuleQuota(rules.ruleCount, await readQuotas(api.table, path.tenant, api.defaultQuotas));
      const proposed = await supposeData(api, active, rules, given);
      const deploy = { proposed, active, deployedAt: parseTime(deployedAt), remainingMs: request.remainingMs };
      return { forecasts: await forecastSome(api, deploy, inboxes) };
    },
  }),
];

/** A cursor holds the last subject that was tried, and the time of the first page. */
function readPlace(place: string | undefined): { after?: string; deployedAt?: number } {
  const [, after = place, time] = /^(.*):(\d{1,14})$/.exec(place ?? "") ?? [];
  return { after, deployedAt: time === undefined ? undefined : Number(time) };
}
