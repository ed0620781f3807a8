/** Rule bases: publish, describe, delete. */

import { describePartition, type PartitionReport } from "../../../compiler/partition/report.ts";
import { type Feeds, feedsOf } from "../../../engine/input/feeds.ts";
import type { InputWarning } from "../../../formats/options.ts";
import type { Attribute } from "../../../language/program.ts";
import { readGivenData } from "../../shared-data/input.ts";
import type { ActiveBase } from "../../store/bases.ts";
import { type ActivePointer, listPointers } from "../../store/pointers.ts";
import type { Page, PageRequest } from "../../store/tenancy/items.ts";
import { type ListName, openCursor, readPaged, sealCursor } from "../cursors.ts";
import { describeBase, findBase, loadDeclared } from "../lookups.ts";
import { deleteBase, MAX_WARNINGS, publishRules } from "../publish.ts";
import { pageQuery, partitionQuery, publishQuery } from "../requests.ts";
import {
  type BaseDeclarations,
  type BaseInfo,
  baseSchema,
  basesSchema,
  declarationsSchema,
  type PartitionPage,
  type Published,
  partitionSchema,
  publishedSchema,
} from "../responses.ts";
import { BASE, defineRoute, publisherOf, type Route, TENANT } from "../route.ts";
import { PUBLISH_JSON, RULE_UPLOADS, readRuleSource } from "../uploads.ts";

export const BASE_ROUTES: Route[] = [
  defineRoute({
    name: "listBases",
    method: "GET",
    path: `${TENANT}/bases`,
    summary: "List the tenant's rule bases",
    access: { anyOf: ["read", "deploy"] },
    query: pageQuery,
    result: basesSchema,
    handle: async ({ api, path: { tenant }, query }) => {
      const { entries, cursor } = await readPaged(
        ["bases", tenant],
        query,
        (page: PageRequest): Promise<Page<ActivePointer & { base: string }>> => listPointers(api.table, tenant, page),
      );
      return {
        bases: entries.map((entry: ActivePointer & { base: string }): BaseInfo => describeBase(entry.base, entry)),
        cursor,
      };
    },
  }),
  defineRoute({
    name: "publish",
    method: "PUT",
    path: BASE,
    summary: "Publish rules as a new version, and make it the active one",
    access: { anyOf: ["deploy"] },
    query: publishQuery,
    uploads: { ...RULE_UPLOADS, "application/json": PUBLISH_JSON.schema },
    result: publishedSchema,
    handle: async ({ api, caller, request, path, query }): Promise<Published> => {
      const { given, ...source } = await readRuleSource(request, query, api.config.limits, PUBLISH_JSON);
      const fileWarnings: InputWarning[] = [];
      const onWarning = (warning: InputWarning): void => void fileWarnings.push(warning);
      const published = await publishRules(publisherOf(api, request), {
        ...path,
        ...source,
        data: given && ((rules, manifest) => readGivenData(api, path, rules, given, { stored: manifest, onWarning })),
        publishedBy: caller.kind === "tenant" ? caller.id : "admin",
        replacing: query.replacing,
        note: query.note,
      });
      return fileWarnings.length === 0
        ? published
        : { ...published, fileWarnings: fileWarnings.slice(0, MAX_WARNINGS) };
    },
  }),
  defineRoute({
    name: "getBase",
    method: "GET",
    path: BASE,
    summary: "The active version of a base",
    access: { anyOf: ["read", "deploy"] },
    result: baseSchema,
    handle: async ({ api, path }): Promise<BaseInfo> => describeBase(path.base, await findBase(api, path)),
  }),
  defineRoute({
    name: "deleteBase",
    method: "DELETE",
    path: BASE,
    summary: "Delete a base, with its versions, shared data and subjects",
    access: { anyOf: ["deploy"] },
    handle: ({ api, path }): Promise<void> => deleteBase(api, path),
  }),
  defineRoute({
    name: "getDeclarations",
    method: "GET",
    path: `${BASE}/declarations`,
    summary: "The attributes and facts of the active version",
    access: "key",
    result: declarationsSchema,
    handle: async ({ api, path }): Promise<BaseDeclarations> => {
      const { version, rules }: ActiveBase = await loadDeclared(api, path);
      const { byField }: Feeds = feedsOf(rules.program);
      const attributes: BaseDeclarations["attributes"] = rules.declarations.attributes.map((attribute: Attribute) => ({
        ...attribute,
        texts: [...(byField.get(attribute.name)?.texts ?? [])],
      }));
      const { facts, parameters, tables, zone } = rules.declarations;
      return { version, attributes, facts, parameters, tables, zone };
    },
  }),
  defineRoute({
    name: "getPartition",
    method: "GET",
    path: `${BASE}/partition`,
    summary: "The groups and profiles of the active version",
    access: { anyOf: ["read", "deploy"] },
    query: partitionQuery,
    result: partitionSchema,
    handle: async ({ api, path, query: { cursor, limit } }): Promise<PartitionPage> => {
      const { generation, version, rules }: ActiveBase = await loadDeclared(api, path);
      const list: ListName = ["partition", path.tenant, path.base, generation, String(version)];
      const from: number = Number(openCursor(list, cursor) ?? 0);
      const { next, ...report }: PartitionReport = describePartition(rules.program, rules.partition, { from, limit });
      return { version, ...report, cursor: sealCursor(list, next?.toString()) };
    },
  }),
];
