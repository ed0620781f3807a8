/** Routes that list a rule base's versions, activate one, and move subjects to it. */

import { formatTime } from "../../../core/time.ts";
import type { Page, PageRequest } from "../../store/tenancy/items.ts";
import {
  listVersions,
  readCaseFiles,
  readSource,
  readVersion,
  type VersionDescription,
  type VersionName,
} from "../../store/versions.ts";
import { reevaluateSubjects } from "../../timers/jobs.ts";
import { readPaged } from "../cursors.ts";
import { type FoundBase, findBase, unknownVersion } from "../lookups.ts";
import { activateVersion } from "../publish.ts";
import { activationSchema, pageQuery } from "../requests.ts";
import {
  type BaseInfo,
  baseSchema,
  type Reevaluation,
  reevaluationSchema,
  type VersionInfo,
  type VersionSource,
  versionSourceSchema,
  versionsSchema,
} from "../responses.ts";
import { BASE, defineRoute, publisherOf, type Route } from "../route.ts";

export const VERSION_ROUTES: Route[] = [
  defineRoute({
    name: "listVersions",
    method: "GET",
    path: `${BASE}/versions`,
    summary: "List a base's versions, newest first",
    access: { anyOf: ["read", "deploy"] },
    query: pageQuery,
    result: versionsSchema,
    handle: async ({ api, path, query }) => {
      const found: FoundBase = await findBase(api, path);
      const { entries, cursor } = await readPaged(
        ["versions", path.tenant, path.base, found.generation],
        query,
        (page: PageRequest): Promise<Page<VersionDescription>> => listVersions(api.table, found, page),
      );
      return { versions: entries.map((each: VersionDescription): VersionInfo => describeVersion(each, found)), cursor };
    },
  }),
  defineRoute({
    name: "getVersion",
    method: "GET",
    path: `${BASE}/versions/{version}`,
    summary: "A version, with its source and its cases",
    access: { anyOf: ["read", "deploy"] },
    result: versionSourceSchema,
    handle: async ({ api, path }): Promise<VersionSource> => {
      const found: FoundBase = await findBase(api, path);
      const name: VersionName = { ...found, version: path.version };
      const [description, files, cases] = await Promise.all([
        readVersion(api.table, name),
        readSource(api.table, name),
        readCaseFiles(api.table, name),
      ]);
      if (description === undefined || files === undefined) throw unknownVersion(path, path.version);
      return { ...describeVersion(description, found), files, cases };
    },
  }),
  defineRoute({
    name: "activate",
    method: "POST",
    path: `${BASE}/activate`,
    summary: "Make a stored version the active one",
    access: { anyOf: ["deploy"] },
    body: activationSchema,
    result: baseSchema,
    handle: async ({ api, request, path, body }): Promise<BaseInfo> =>
      activateVersion(publisherOf(api, request), await findBase(api, path), body),
  }),
  defineRoute({
    name: "reevaluate",
    method: "POST",
    path: `${BASE}/reevaluate`,
    summary: "Move idle subjects to the active version too",
    access: { anyOf: ["deploy"] },
    result: reevaluationSchema,
    statuses: [[202, "A job goes through the subjects, a page at a time"]],
    handle: async ({ api, path }): Promise<Reevaluation> => {
      const found: FoundBase = await findBase(api, path);
      await reevaluateSubjects(api, found);
      return { version: found.version, activation: found.activation };
    },
  }),
];

function describeVersion(description: VersionDescription, active: FoundBase): VersionInfo {
  return {
    ...description,
    active: description.version === active.version,
    publishedAt: formatTime(description.publishedAt),
  };
}
