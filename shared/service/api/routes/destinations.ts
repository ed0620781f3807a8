/** Where a base's outputs are delivered. */
import { formatTime } from "../../../core/time.ts";
import { deleteWebhook, putWebhook, retryNow, rotateSecret } from "../../destinations/manage/change.ts";
import { describeDestination, describeFailures } from "../../destinations/manage/describe.ts";
import { findDestination, findDestinations } from "../../destinations/manage/find.ts";
import { checkFit } from "../../destinations/manage/fit.ts";
import { withKeptHeaders } from "../../destinations/manage/headers.ts";
import { testDestination } from "../../destinations/manage/test.ts";
import {
  destinationSchema,
  destinationsSchema,
  failuresSchema,
  retriedSchema,
  rotatedSchema,
  rotationSchema,
  savedDestinationSchema,
  testResultSchema,
  webhookSchema,
} from "../../destinations/schemas.ts";
import { checkWebhook } from "../../destinations/webhook/check.ts";
import { checkSecret, newSecret } from "../../destinations/webhook/signature.ts";
import { countOutputs } from "../../store/destinations/contents.ts";
import { type Caller, hasScope } from "../access.ts";
import { JSON_BODY_LIMIT, readJson } from "../bodies.ts";
import { readPaged } from "../cursors.ts";
import { findBase, loadDeclared } from "../lookups.ts";
import { pageQuery, validate } from "../requests.ts";
import { BASE, defineRoute, type Route } from "../route.ts";

const DESTINATION = `${BASE}/destinations/{destination}` as const;

export const DESTINATION_ROUTES: Route[] = [
  defineRoute({
    name: "listDestinations",
    method: "GET",
    path: `${BASE}/destinations`,
    summary: "List the base's destinations, with their state",
    access: { anyOf: ["read", "deploy"] },
    result: destinationsSchema,
    handle: async ({ api, caller, path }) => {
      const base = await loadDeclared(api, path);
      const described = (await findDestinations(api, base)).map((found) =>
        describeDestination(api, found, base.rules, rightsOf(caller)),
      );
      return { destinations: await Promise.all(described) };
    },
  }),
  defineRoute({
    name: "putDestination",
    method: "PUT",
    path: DESTINATION,
    summary: "Create a webhook, or replace its settings",
    // Whoever chooses the URL can read the outputs.
    access: { allOf: ["read", "deploy"] },
    body: webhookSchema,
    result: savedDestinationSchema,
    handle: async ({ api, path, body }) => {
      const before = await loadDeclared(api, path);
      const settings = { ...body, headers: await withKeptHeaders(api, before, path.destination, body) };
      checkFit(settings, before.rules);
      await checkWebhook(settings, { allowHosts: api.config.allowHosts });
      const { secret } = await putWebhook(api, path, path.destination, settings);
      const base = await loadDeclared(api, path);
      const found = await findDestination(api, base, path.destination);
      return { ...(await describeDestination(api, found, base.rules, { mayChange: true, mayRead: true })), secret };
    },
  }),
  defineRoute({
    name: "getDestination",
    method: "GET",
    path: DESTINATION,
    summary: "A destination's settings and state",
    access: { anyOf: ["read", "deploy"] },
    result: destinationSchema,
    handle: async ({ api, caller, path }) => {
      const base = await loadDeclared(api, path);
      const found = await findDestination(api, base, path.destination);
      return describeDestination(api, found, base.rules, rightsOf(caller));
    },
  }),
  defineRoute({
    name: "deleteDestination",
    method: "DELETE",
    path: DESTINATION,
    summary: "Delete a webhook, with its waiting and failed outputs",
    access: { anyOf: ["deploy"] },
    handle: async ({ api, path }): Promise<void> => void (await deleteWebhook(api, path, path.destination)),
  }),
  defineRoute({
    name: "testDestination",
    method: "POST",
    path: `${DESTINATION}/test`,
    summary: "Send a made-up output, and tell how the receiver answered",
    access: { anyOf: ["deploy"] },
    result: testResultSchema,
    handle: async ({ api, path }) => {
      const base = await loadDeclared(api, path);
      return testDestination(api, base, await findDestination(api, base, path.destination));
    },
  }),
  defineRoute({
    name: "retryDestination",
    method: "POST",
    path: `${DESTINATION}/retry`,
    summary: "Send the failed outputs again, and try the waiting ones at once",
    access: { anyOf: ["deploy"] },
    result: retriedSchema,
    handle: async ({ api, path }) => {
      const { id } = await findDestination(api, await findBase(api, path), path.destination);
      const { count, truncated } = await countOutputs(api.table, id, "failed", api.now());
      await retryNow(api, id, { resendUpTo: api.now() });
      return { retried: count, truncated: truncated || undefined };
    },
  }),
  defineRoute({
    name: "rotateDestinationSecret",
    method: "POST",
    path: `${DESTINATION}/rotate`,
    summary: "Give a webhook a new secret. The body may be left out",
    access: { anyOf: ["deploy"] },
    uploads: { "application/json": rotationSchema },
    result: rotatedSchema,
    handle: async ({ api, request, path }) => {
      const given = request.body.length === 0 ? {} : readJson(request, JSON_BODY_LIMIT);
      const { secret = newSecret(), overlapSeconds } = validate(rotationSchema, given, "body");
      checkSecret(secret);
      const oldSecretUntil = formatTime(api.now() + overlapSeconds * 1000);
      await rotateSecret(api, path, path.destination, secret, overlapSeconds * 1000);
      return { secret, oldSecretUntil };
    },
  }),
  defineRoute({
    name: "listDestinationFailures",
    method: "GET",
    path: `${DESTINATION}/failures`,
    summary: "The outputs that were given up, newest first",
    access: { anyOf: ["read"] },
    query: pageQuery,
    result: failuresSchema,
    handle: async ({ api, path, query }) => {
      const found = await findDestination(api, await findBase(api, path), path.destination);
      const list = ["failures", ...Object.values(found.id)];
      const { entries, cursor } = await readPaged(list, query, (page) => describeFailures(api, found, page));
      return { failures: entries, cursor };
    },
  }),
];

function rightsOf(caller: Caller): { mayChange: boolean; mayRead: boolean } {
  return { mayChange: hasScope(caller, "deploy"), mayRead: hasScope(caller, "read") };
}
