/** Sources: addresses that a third party calls with a signature or a token, and no API key. */
import * as z from "zod";
import { formatTime } from "../../../core/time.ts";
import { quote } from "../../../formats/input-error.ts";
import { authenticateSender } from "../../sources/authenticate.ts";
import { receive } from "../../sources/receive.ts";
import {
  type SourceDescription,
  sourceChangeSchema,
  sourceReceiptSchema,
  sourceSchema,
  sourcesSchema,
} from "../../sources/schemas.ts";
import { saveSource, validSecrets, warningsFor } from "../../sources/settings.ts";
import type { BaseName } from "../../store/pointers.ts";
import { deleteSource, listSources, readSource, type StoredSource } from "../../store/sources/sources.ts";
import { type Access, hasScope } from "../access.ts";
import { findBase } from "../lookups.ts";
import { Refusal } from "../problems.ts";
import { fields } from "../requests.ts";
import { BASE, type Context, defineRoute, type Route } from "../route.ts";

const SOURCE = `${BASE}/sources/{source}` as const;
const READS: Access = { anyOf: ["read", "deploy"] };

/** Some senders add parameters of their own. */
const deliveryQuery = z.object({
  token: z.string().optional().describe("For a token source whose sender can set only a URL"),
});

export const SOURCE_ROUTES: Route[] = [
  defineRoute({
    name: "listSources",
    method: "GET",
    path: `${BASE}/sources`,
    summary: "List the base's sources",
    access: READS,
    result: sourcesSchema,
    handle: async (call) => {
      const stored = await listSources(call.api.table, await findBase(call.api, call.path));
      return { sources: stored.map((source) => describeSource(call, source)) };
    },
  }),
  defineRoute({
    name: "setSource",
    method: "PUT",
    path: SOURCE,
    summary: "Create a source, or replace its settings. Without a secret, it keeps the one that it has",
    // Whoever sets a source's secret can send events.
    access: { allOf: ["deploy", "ingest"] },
    body: sourceChangeSchema,
    result: sourceSchema,
    handle: async (call) => {
      const { api, path, body } = call;
      const saved = await saveSource(api, { ...(await findBase(api, path)), ...path }, body);
      return { ...describeSource(call, saved), warnings: warningsFor(body) };
    },
  }),
  defineRoute({
    name: "getSource",
    method: "GET",
    path: SOURCE,
    summary: "A source's settings, and what it last accepted and refused",
    access: READS,
    result: sourceSchema,
    handle: async (call) => {
      const { api, path } = call;
      const stored = await readSource(api.table, { ...(await findBase(api, path)), ...path });
      if (stored === undefined) throw unknownSource(path);
      return describeSource(call, stored);
    },
  }),
  defineRoute({
    name: "deleteSource",
    method: "DELETE",
    path: SOURCE,
    summary: "Delete a source and its secrets",
    access: { anyOf: ["deploy"] },
    handle: async ({ api, path }) => {
      const id = { ...(await findBase(api, path)), ...path };
      const stored = await readSource(api.table, id);
      await deleteSource(api.table, id);
      if (stored === undefined) throw unknownSource(path);
    },
  }),
  defineRoute({
    name: "receiveFromSource",
    method: "POST",
    path: `${SOURCE}/events`,
    summary: "What a source's sender calls, with the signature or token that the source verifies",
    access: "public",
    query: deliveryQuery,
    uploads: { "application/json": z.union([fields, z.array(fields)]), "application/x-www-form-urlencoded": fields },
    result: sourceReceiptSchema,
    statuses: [
      [202, "Queued"],
      [200, "Verified, and a repeat, a ping, or of no use to the rules. Sending it again would not help"],
    ],
    statusOf: ({ status }) => (status === "queued" ? 202 : 200),
    handle: async ({ api, request, path, query: { token } }) => {
      const source = await authenticateSender(api, path, { ...request, token });
      await api.rates.admit(path.tenant, api.now());
      return receive(api, source, request);
    },
  }),
];

function describeSource(
  { api, caller, path }: Context & { path: BaseName },
  { name, document, activity }: StoredSource,
): SourceDescription {
  const { lastVerifiedAt, lastAccepted, lastRefused, ...counts } = activity;
  const ends = validSecrets(document, api.now()).flatMap(({ until }) => until ?? []);
  return {
    name,
    path: `/v1/tenants/${path.tenant}/bases/${path.base}/sources/${name}/events`,
    ...document.settings,
    oldSecretUntil: ends.length === 0 ? undefined : formatTime(Math.max(...ends)),
    ...counts,
    lastVerifiedAt: lastVerifiedAt === undefined ? undefined : formatTime(lastVerifiedAt),
    lastAccepted: lastAccepted && { ...lastAccepted, at: formatTime(lastAccepted.at) },
    lastRefused: lastRefused && {
      ...lastRefused,
      at: formatTime(lastRefused.at),
      // The message may quote a value from the payload.
      message: hasScope(caller, "read") ? lastRefused.message : undefined,
    },
  };
}

function unknownSource({ base, source }: BaseName & { source: string }): Refusal {
  return new Refusal("unknown-source", `the base ${quote(base)} has no source ${quote(source)}`);
}
