/** The custom resource that publishes a rule base while the stack deploys. */
import { readFileSync } from "node:fs";
import { dirname } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import type { CloudFormationCustomResourceEvent, CloudFormationCustomResourceResponse } from "aws-lambda";
import { PonensError } from "../../shared/core/errors.ts";
import { publishRules } from "../../shared/service/api/publish.ts";
import { readDefaultQuotas } from "../../shared/service/api/quotas.ts";
import type { Environment } from "../../shared/service/config.ts";
import { createService, describeFault, type Service, type ServiceOptions } from "../../shared/service/service.ts";
import { type ActivePointer, type BaseName, readPointer } from "../../shared/service/store/pointers.ts";
import { digest } from "../../shared/service/store/table.ts";
import { reevaluateSubjects } from "../../shared/service/timers/jobs.ts";
import { RULES_PATH_VARIABLE, type RuleBaseResource, type RulesDocument } from "./resource.ts";
import { changeOfStack, type StackChange } from "./shared-data.ts";

type Request = CloudFormationCustomResourceEvent<RuleBaseResource>;
type Outcome = { Status: "SUCCESS"; Data?: { Version: string } } | { Status: "FAILED"; Reason: string };

/** The whole answer may be 4,096 bytes. */
const REASON_CHARACTERS: number = 500;
const ANSWER_ATTEMPTS: number = 4;

export function createHandler(options: ServiceOptions = {}): (request: Request) => Promise<void> {
  return async (request: Request): Promise<void> => {
    const { RequestType, StackId, RequestId, LogicalResourceId, ResourceProperties: resource }: Request = request;
    // Removing a base from the stack keeps the base and its subjects. Only an explicit API request deletes data.
    const outcome: Outcome =
      RequestType === "Delete" ? { Status: "SUCCESS" } : await publish(request, options).catch(toFailure);
    const PhysicalResourceId: string =
      request.RequestType === "Delete" ? request.PhysicalResourceId : `${resource.Tenant}/${resource.Base}`;
    await answer(request.ResponseURL, { StackId, RequestId, LogicalResourceId, PhysicalResourceId, ...outcome });
  };
}

async function publish(request: Request, options: ServiceOptions): Promise<Outcome> {
  const resource: RuleBaseResource = request.ResourceProperties;
  const environment: Environment = options.environment ?? process.env;
  const service: Service = createService("publish", options);
  const { table, config, logger }: Service = service;
  const path: string = environment[RULES_PATH_VARIABLE] ?? "";
  const document: string = readFileSync(path, "utf8");
  if (digest(document) !== resource.Digest) throw new Error("the function holds other rules than the template names");

  const name: BaseName = { tenant: resource.Tenant, base: resource.Base };
  const { data = [], ...source }: RulesDocument = JSON.parse(document);
  const earlier = request.RequestType === "Update" ? request.OldResourceProperties : undefined;
  const isSameBase = earlier?.Tenant === name.tenant && earlier.Base === name.base;
  const change: StackChange = {
    data,
    before: JSON.parse((isSameBase && earlier.Data) || "[]"),
    folder: dirname(path),
    onWarning: ({ code, line }) => logger.warn("A table's file has a warning", { ...name, code, line }),
  };
  const { version }: { version: number } = await publishRules(
    { table, service, limits: config.limits, defaultQuotas: readDefaultQuotas(environment, config.limits) },
    { ...source, ...name, data: (rules, stored) => changeOfStack(change, rules, stored) },
  );
  const active: ActivePointer | undefined = resource.Reevaluate === "true" ? await readPointer(table, name) : undefined;
  if (active !== undefined) await reevaluateSubjects(service, { ...name, ...active });
  logger.info("published", { ...name, version });
  return { Status: "SUCCESS", Data: { Version: String(version) } };
}

/** The reason goes to whoever deploys the stack, and not to the log, so it may quote a bad row. */
function toFailure(error: unknown): Outcome {
  const reason = error instanceof PonensError ? `${error.code}: ${error.message}` : describeFault(error).message;
  return { Status: "FAILED", Reason: reason.slice(0, REASON_CHARACTERS) || "unknown fault" };
}

/** Without an answer the deployment waits until the resource times out. */
async function answer(url: string, response: CloudFormationCustomResourceResponse): Promise<void> {
  for (let attempt = 1; ; attempt++) {
    try {
      // The body is sent as bytes so that fetch adds no content type, because the URL was signed without one.
      const body: Uint8Array<ArrayBuffer> = new TextEncoder().encode(JSON.stringify(response));
      const { ok, status }: Response = await fetch(url, { method: "PUT", body, signal: AbortSignal.timeout(10_000) });
      if (ok) return;
      throw new Error(`CloudFormation refused the answer with status ${status}`);
    } catch (error) {
      if (attempt === ANSWER_ATTEMPTS) throw error;
      await sleep(100 * 2 ** attempt);
    }
  }
}
