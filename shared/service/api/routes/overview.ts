/** How many of a base's subjects each output holds in. */
import { countOutputs, outputsOf } from "../../overview/counts.ts";
import { openCursor, sealCursor } from "../cursors.ts";
import { waitingTime } from "../http.ts";
import { loadDeclared } from "../lookups.ts";
import { pageQuery } from "../requests.ts";
import { type Overview, overviewSchema } from "../responses.ts";
import { BASE, defineRoute, type Route } from "../route.ts";

export const OVERVIEW_ROUTES: Route[] = [
  defineRoute({
    name: "getOverview",
    method: "GET",
    path: `${BASE}/overview`,
    summary: "In how many subjects each output holds now",
    access: { anyOf: ["read"] },
    query: pageQuery.extend({
      limit: pageQuery.shape.limit.unwrap().default(1000).describe("The most outputs on a page"),
    }),
    result: overviewSchema,
    handle: async ({ api, request, path, query }): Promise<Overview> => {
      const base = await loadDeclared(api, path);
      const list = ["overview", base.tenant, base.base, base.generation];
      const after = openCursor(list, query.cursor);
      const left = outputsOf(base.rules.declarations).filter(({ name }) => after === undefined || name > after);
      const outputs = await countOutputs(api, base, left.slice(0, query.limit), waitingTime(request) / 2);
      return { outputs, cursor: outputs.length < left.length ? sealCursor(list, outputs.at(-1)?.name) : undefined };
    },
  }),
];
