import { fileURLToPath } from "node:url";
import { injectLambdaContext } from "@aws-lambda-powertools/logger/middleware";
import type { SecretsManagerClient } from "@aws-sdk/client-secrets-manager";
import middy from "@middy/core";
import type { APIGatewayProxyEventV2, APIGatewayProxyStructuredResultV2, Context } from "aws-lambda";
import { GOAL_SUPPORT } from "../../shared/engine/goals.ts";
import { fitResponse } from "../../shared/service/api/bodies.ts";
import type { HttpRequest, HttpResponse } from "../../shared/service/api/http.ts";
import { outOfTime, problemResponse } from "../../shared/service/api/problems.ts";
import { RateLimiter, readDefaultQuotas } from "../../shared/service/api/quotas.ts";
import type { Api } from "../../shared/service/api/route.ts";
import { type RequestLog, respond } from "../../shared/service/api/router.ts";
import type { Environment } from "../../shared/service/config.ts";
import { createWebhookSender } from "../../shared/service/destinations/webhook/send.ts";
import { createService, describeFault, type Service, type ServiceOptions } from "../../shared/service/service.ts";
import type { Quotas } from "../../shared/service/store/tenancy/tenants.ts";
import { UnmovedSearch } from "../../shared/service/unmoved.ts";
import { adminKeySource } from "./admin-key.ts";
import { type ConsoleAssets, readConsoleAssets } from "./assets.ts";
import { fromGateway, toGateway } from "./gateway.ts";

export type ApiOptions = ServiceOptions & { assets?: ConsoleAssets; secrets?: SecretsManagerClient };

type Result = APIGatewayProxyStructuredResultV2;
type Invocation = middy.Request<APIGatewayProxyEventV2, Result>;

export type ApiHandler = (event: APIGatewayProxyEventV2, context: Context) => Promise<Result>;

/** The handler times out this long before Lambda would, so that it can still send an error response. */
const TIMEOUT_EARLY_MS: number = 250;

/** Answers the HTTP API. */
export function createHandler(options: ApiOptions = {}): ApiHandler {
  const api: Api = createApi(options);
  const logs: WeakMap<APIGatewayProxyEventV2, RequestLog> = new WeakMap();

  const log = ({ event, response }: Invocation): void => {
    const { requestId } = event.requestContext;
    api.logger.info("request", { requestId, ...logs.get(event), status: response?.statusCode });
  };
  const answerProblem = (invocation: Invocation): void => {
    const { error, event }: Invocation = invocation;
    const { requestId } = event.requestContext;
    const response: HttpResponse = problemResponse(error, requestId);
    if (response.status >= 500) {
      api.logger.error("request failed", { requestId, ...logs.get(event), fault: describeFault(error) });
    }
    invocation.response = toGateway(response);
    log(invocation);
  };

  return (
    middy<APIGatewayProxyEventV2, Result>({ timeoutEarlyInMillis: TIMEOUT_EARLY_MS, timeoutEarlyResponse: giveUp })
      // The event holds a key, so it stays out of the log whatever the environment says.
      .use(injectLambdaContext(api.logger, { logEvent: false }))
      .after(log)
      .onError(answerProblem)
      .handler(async (event: APIGatewayProxyEventV2, context: Context): Promise<Result> => {
        const request: HttpRequest = fromGateway(event, context);
        const logged: RequestLog = {};
        logs.set(event, logged);
        return toGateway(fitResponse(request, await respond(api, request, logged)));
      })
  );
}

function giveUp(): never {
  throw outOfTime();
}

function createApi(options: ApiOptions): Api {
  const environment: Environment = options.environment ?? process.env;
  const service: Service = createService("api", { ...options, goals: GOAL_SUPPORT });
  const defaultQuotas: Quotas = readDefaultQuotas(environment, service.config.limits);
  return {
    ...service,
    adminKey: adminKeySource(environment, service.now, options.secrets),
    assets:
      options.assets ??
      readConsoleAssets(environment.PONENS_CONSOLE_DIR || fileURLToPath(new URL("console", import.meta.url))),
    defaultQuotas,
    rates: new RateLimiter(service.table, defaultQuotas),
    unmoved: new UnmovedSearch(),
    webhook: createWebhookSender({ allowHosts: service.config.allowHosts, now: service.now }),
  };
}
