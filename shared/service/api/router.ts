/** Dispatches a request: finds its route, authenticates, authorizes, applies the rate limit and runs the handler. */

import { quote } from "../../formats/input-error.ts";
import { authenticate, authorize, type Caller } from "./access.ts";
import { serveConsole } from "./console.ts";
import type { HttpRequest, HttpResponse } from "./http.ts";
import { Refusal } from "./problems.ts";
import type { Api, Route } from "./route.ts";
import { ROUTES } from "./routes.ts";

/** What may be logged of a request. Subjects and queries are left out, since they hold tenants' data. */
export type RequestLog = { route?: string; tenant?: string; keyId?: string };

type Match = { route: Route; path: Record<string, string> };

/** Pass any error that this throws to `problemResponse`. `logged` is filled in as far as the request got. */
export async function respond(api: Api, request: HttpRequest, logged: RequestLog): Promise<HttpResponse> {
  const asset: HttpResponse | undefined = serveConsole(api.assets, request);
  if (asset !== undefined) return asset;

  const { route, path }: Match = findRoute(request);
  logged.route = route.name;
  const caller: Caller =
    route.access === "public" ? { kind: "anonymous" } : await authenticate(request, api.table, api.adminKey);
  if (caller.kind === "tenant") logged.keyId = caller.id;
  authorize(caller, route.access, path.tenant);
  logged.tenant = path.tenant?.slice(0, 64);
  // The admin key has no rate limit. It must still work while a tenant floods the API, to revoke a key or raise the
  // limit.
  if (caller.kind === "tenant") await api.rates.admit(caller.tenant, api.now());
  return route.run({ api, caller, request }, path, readQuery(request.query));
}

function findRoute({ method, path }: HttpRequest): Match {
  // Split before decoding, so that an escaped "/" stays inside its name.
  const segments: string[] = path.replace(/(?<=.)\/$/, "").split("/");
  const matches: Match[] = ROUTES.flatMap((route: Route): Match[] => matchRoute(route, segments));
  const match: Match | undefined = matches.find(
    ({ route }: Match): boolean => route.method === (method === "HEAD" ? "GET" : method),
  );
  if (match !== undefined) return match;
  if (matches.length === 0) {
    throw new Refusal("unknown-route", `there is nothing at ${quote(path)}; /openapi.json lists the routes`);
  }
  const allow: string = matches.map(({ route }: Match): string => route.method).join(", ");
  throw new Refusal("method-not-allowed", `this path takes ${allow}`, {}, { allow });
}

function matchRoute(route: Route, segments: string[]): Match[] {
  const template: string[] = route.path.split("/");
  const fits = (part: string, index: number): boolean => part.startsWith("{") || part === segments[index];
  if (template.length !== segments.length || !template.every(fits)) return [];
  const path: Record<string, string> = {};
  for (const [index, part] of template.entries()) {
    if (part.startsWith("{")) path[part.slice(1, -1)] = decode(segments[index] ?? "");
  }
  return [{ route, path }];
}

/** A parameter that is given more than once becomes a list. */
function readQuery(query: string): Record<string, string | string[]> {
  const values: Map<string, string | string[]> = new Map();
  for (const pair of query.split("&").filter(Boolean)) {
    const [name = "", ...rest]: string[] = pair.replaceAll("+", " ").split("=").map(decode);
    const earlier: string | string[] | undefined = values.get(name);
    values.set(name, earlier === undefined ? rest.join("=") : [earlier, rest.join("=")].flat());
  }
  return Object.fromEntries(values);
}

/** Rejects invalid UTF-8. `URLSearchParams` would read every bad byte as the same character, so names could collide. */
function decode(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    throw new Refusal("bad-request", `${quote(text)} is not percent-encoded UTF-8; write a "%" itself as %25`);
  }
}
