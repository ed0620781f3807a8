/** One tenant's base, as its devices and its operator reach it. */
import type { APIGatewayProxyEventV2 } from "aws-lambda";
import type { Feature } from "../features.ts";
import type { History } from "../model/history.ts";
import { ADMIN_KEY, type Deployment } from "../world/deployment.ts";
import { SECOND, type World } from "../world/world.ts";

export type Fleet = {
  world: World;
  deployment: Deployment;
  features: ReadonlySet<Feature>;
  tenant: string;
  history: History;
};

export type Request = { method: string; path: string; body?: string | object; headers?: Record<string, string> };
export type Response<Body> = { status: number; body: Body };

/** Every tenant uses the same names, so a leak between tenants gives a false output. */
export const BASE: string = "plant";

/** A subject that is there only to give outputs to destinations, so the model of devices does not know it. */
export const PROBE: string = "probe";

const RETRY_MS: number = 0.2 * SECOND;

/** One try. `path` starts after the tenant. */
export async function call<Body>(fleet: Fleet, request: Request, isSpared: boolean = false): Promise<Response<Body>> {
  const { method, body } = request;
  const [path, query = ""] = request.path.split("?");
  const type = typeof body === "string" ? "text/plain" : "application/json";
  const event = {
    rawPath: `/v1/tenants/${fleet.tenant}${path}`,
    rawQueryString: query,
    headers: { authorization: `Bearer ${ADMIN_KEY}`, "content-type": type, ...request.headers },
    body: typeof body === "string" ? body : JSON.stringify(body),
    requestContext: { stage: "$default", requestId: "request", http: { method } },
  } as unknown as APIGatewayProxyEventV2;
  const result = await fleet.deployment.api.invoke(event, `${method} ${event.rawPath}`, isSpared);
  return { status: result?.statusCode ?? 500, body: JSON.parse(result?.body || "null") };
}

/** Tries again after a server error. The second try meets no faults by chance, so it ends well within a tick. */
export async function insist<Body>(fleet: Fleet, request: Request, ...expected: number[]): Promise<Response<Body>> {
  let response = await call<Body>(fleet, request);
  if (response.status >= 500) {
    await fleet.world.scheduler.sleep(RETRY_MS);
    response = await call<Body>(fleet, request, true);
  }
  if (expected.includes(response.status)) return response;
  throw new Error(`${request.method} ${request.path} gave ${response.status}: ${JSON.stringify(response.body)}`);
}

/** One try, since a second could come after the subject's next events. The history notes it if it reaches the queue. */
export function deleteSubject(fleet: Fleet, subject: string): void {
  void call(fleet, { method: "DELETE", path: `/bases/${BASE}/subjects/${subject}` });
}
