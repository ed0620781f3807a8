/** What a route is. One definition validates its requests, types its handler and writes its OpenAPI entry. */
import * as z from "zod";
import type { Senders } from "../destinations/destination.ts";
import type { Service } from "../service.ts";
import type { Quotas } from "../store/tenancy/tenants.ts";
import type { UnmovedSearch } from "../unmoved.ts";
import type { Access, Caller } from "./access.ts";
import { JSON_BODY_LIMIT, readJson } from "./bodies.ts";
import type { ConsoleAssets } from "./console.ts";
import { type HttpRequest, type HttpResponse, jsonResponse } from "./http.ts";
import type { Publisher } from "./publish.ts";
import type { RateLimiter } from "./quotas.ts";
import { PATH_PARAMETERS, validate } from "./requests.ts";

export type Api = Service & {
  adminKey: () => Promise<string>;
  assets: ConsoleAssets;
  defaultQuotas: Quotas;
  rates: RateLimiter;
  unmoved: UnmovedSearch;
  webhook: Senders["webhook"];
};

type ParameterName = keyof typeof PATH_PARAMETERS;

type PathValues<Path extends string> = {
  [Name in ParameterName as Path extends `${string}{${Name}}${string}` ? Name : never]: z.infer<
    (typeof PATH_PARAMETERS)[Name]
  >;
};

export type Context = { api: Api; caller: Caller; request: HttpRequest };

export function publisherOf(api: Api, request: HttpRequest): Publisher {
  return { ...api, service: api, limits: api.config.limits, remainingMs: request.remainingMs };
}

type Description = {
  /** The OpenAPI operation id, and the route's name in logs. */
  name: string;
  method: "GET" | "PUT" | "PATCH" | "POST" | "DELETE";
  summary: string;
  access: Access;
  /** For a handler that reads the body itself: what it takes, by media type. */
  uploads?: Record<string, z.ZodType>;
  /** The request headers that the route reads, each with its description. */
  headers?: Record<string, string>;
  /** Each status of success, and what it means. The first is the usual one. */
  statuses?: [status: number, meaning: string][];
};

type Definition<Path extends string, Query, Body, Result> = Description & {
  path: Path;
  query?: z.ZodType<Query> & z.ZodObject;
  body?: z.ZodType<Body>;
  result?: z.ZodType<Result>;
  handle: (call: Context & { path: PathValues<Path>; query: Query; body: Body }) => Promise<NoInfer<Result>>;
  /** Picks one of `statuses`. */
  statusOf?: (result: NoInfer<Result>) => number;
};

export type Route = Description & {
  path: string;
  query: z.ZodObject;
  body?: z.ZodType;
  result?: z.ZodType;
  statuses: [status: number, meaning: string][];
  run: (context: Context, path: Record<string, string>, query: Record<string, unknown>) => Promise<HttpResponse>;
};

export const TENANT = "/v1/tenants/{tenant}";
export const BASE = `${TENANT}/bases/{base}` as const;

const NO_QUERY: z.ZodObject = z.strictObject({});
const pathSchema: z.ZodObject = z.object(PATH_PARAMETERS).partial();

export function defineRoute<const Path extends string, Query, Body, Result = void>(
  definition: Definition<Path, Query, Body, Result>,
): Route {
  const { handle, statusOf, query: querySchema = NO_QUERY, ...description } = definition;
  const statuses: Route["statuses"] = definition.statuses ?? [[definition.result ? 200 : 204, "Done"]];
  const run: Route["run"] = async (
    context: Context,
    path: Record<string, string>,
    query: Record<string, unknown>,
  ): Promise<HttpResponse> => {
    const result: Result = await handle({
      ...context,
      path: validate(pathSchema, path, "path") as PathValues<Path>,
      query: validate(querySchema, query, "query") as Query,
      body: (definition.body && validate(definition.body, readJson(context.request, JSON_BODY_LIMIT), "body")) as Body,
    });
    return jsonResponse(statusOf?.(result) ?? statuses[0]?.[0] ?? 200, result);
  };
  return { ...description, query: querySchema, statuses, run };
}
