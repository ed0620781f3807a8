import { Logger } from "@aws-lambda-powertools/logger";
import { DynamoDBClient } from "@aws-sdk/client-dynamodb";
import { GetSecretValueCommand, SecretsManagerClient } from "@aws-sdk/client-secrets-manager";
import { SQSClient } from "@aws-sdk/client-sqs";
import type { APIGatewayProxyEventV2 } from "aws-lambda";
import { mockClient } from "aws-sdk-client-mock";
import { afterAll, beforeAll, expect, test, vi } from "vitest";
import { readConsoleAssets } from "../../../functions/api/assets.ts";
import { type ApiOptions, createHandler } from "../../../functions/api/handler.ts";
import { type Emulators, localClientConfig, startEmulators } from "../../../infra/local/emulators.ts";
import { createContext } from "../../../infra/local/lambda.ts";
import { scratch } from "../../cli/ponens.ts";

let emulators: Emulators;
beforeAll(async () => {
  emulators = await startEmulators();
});
afterAll(() => emulators.stop());

const B = "/v1/tenants/acme/bases/plant";

/** The function as API Gateway invokes it, with what it logs. */
function api({ environment, ...options }: ApiOptions = {}) {
  const logger = new Logger({ logLevel: "SILENT" });
  const spies = [vi.spyOn(logger, "info"), vi.spyOn(logger, "error")];
  const handler = createHandler({
    ...emulators,
    quiet: true,
    logger,
    environment: { ...emulators.environment, PONENS_API_KEY: "admin-key", ...environment },
    ...options,
  });
  const call = async (
    method: string,
    rawPath: string,
    { key = "admin-key", body = "", stage = "$default", seconds = 60 } = {},
  ) => {
    const requestContext = { requestId: "request-1", stage, http: { method } };
    const event = { rawPath, body, requestContext, headers: { Authorization: `Bearer ${key}` } };
    const answer = await handler(event as unknown as APIGatewayProxyEventV2, createContext("api", seconds));
    return { status: answer.statusCode, headers: answer.headers, json: JSON.parse(answer.body || "null") };
  };
  return { call, logged: () => JSON.stringify(spies.flatMap((spy) => spy.mock.calls)) };
}

test("the admin key comes from Secrets Manager, and a rotated one takes over within five minutes", async () => {
  const secrets = new SecretsManagerClient(localClientConfig(emulators.sqsEndpoint));
  const mock = mockClient(secrets);
  mock
    .on(GetSecretValueCommand, { SecretId: "admin" })
    .resolvesOnce({ SecretString: "old" })
    .resolves({ SecretString: "new" });
  let now = 0;
  const { call } = api({ secrets, now: () => now, environment: { PONENS_ADMIN_KEY_SECRET: "admin" } });
  const statuses = async () => [
    (await call("GET", "/v1/tenants", { key: "old" })).status,
    (await call("GET", "/v1/tenants", { key: "new" })).status,
    (await call("GET", "/v1/tenants", { key: "admin-key" })).status,
  ];
  expect(await statuses()).toEqual([200, 401, 401]);
  now = 5 * 60_000;
  expect(await statuses()).toEqual([401, 200, 401]);
  expect(mock.calls()).toHaveLength(2);
});

test("a named stage is not part of the route", async () => {
  expect((await api().call("GET", "/prod/health", { stage: "prod" })).json).toEqual({ status: "ok" });
});

test.each([
  ["ThrottlingException", 503, "unavailable"],
  ["AccessDeniedException", 500, "internal"],
])("a %s from the table is a %d, whose cause goes only to the log", async (name, status, code) => {
  const dynamodb = new DynamoDBClient(localClientConfig(emulators.dynamodbEndpoint));
  mockClient(dynamodb).rejects(Object.assign(new Error("table ponens-prod"), { name }));
  const { call, logged } = api({ dynamodb });
  const { json } = await call("GET", B);
  expect(json).toMatchObject({ status, code, requestId: "request-1" });
  expect(JSON.stringify(json)).not.toContain("ponens-prod");
  expect(logged()).toMatch(/request-1.*ponens-prod/);
});

test("events that the queue does not take are answered 503, to be sent again", async () => {
  const sqs = new SQSClient(localClientConfig(emulators.sqsEndpoint));
  mockClient(sqs).rejects(new Error("down"));
  const { call } = api({ sqs });
  await call("PUT", B, { body: "input rpm: number rule a: if rpm > 1 then fast" });
  expect(await call("POST", `${B}/events`, { body: '{"subject": "s", "set": {}}' })).toMatchObject({
    status: 503,
    headers: { "retry-after": "1" },
  });
});

test("a publish that is about to time out does not activate its version", async () => {
  const { call } = api();
  const path = "/v1/tenants/acme/bases/slow";
  await call("PUT", path, { body: "rule a: if rpm > 1 then fast" });
  const { json } = await call("PUT", path, { body: "rule a: if rpm > 2 then fast", seconds: 0.99 });
  expect(json).toMatchObject({ status: 503, detail: expect.stringContaining("ran out of time") });
  expect((await call("GET", path)).json.version).toBe(1);
});

test("a request that hangs is answered before Lambda ends it", async () => {
  const dynamodb = new DynamoDBClient(localClientConfig(emulators.dynamodbEndpoint));
  mockClient(dynamodb).callsFake(() => new Promise(() => {}));
  const { json } = await api({ dynamodb }).call("GET", B, { seconds: 0.3 });
  expect(json).toMatchObject({ status: 503, detail: expect.stringContaining("ran out of time") });
});

test("the log names the route, the tenant and the key's id, and holds no key, subject or value", async () => {
  const { call, logged } = api();
  await call("PUT", B, { body: "input rpm: number rule a: if rpm > 1 then fast" });
  const { id, key } = (await call("POST", "/v1/tenants/acme/keys", { body: '{"scopes": ["ingest", "read"]}' })).json;
  await call("POST", `${B}/events`, { key, body: '{"subject": "patient-7", "set": {"rpm": "private"}}' });
  await call("GET", `${B}/subjects/patient-7`, { key });
  expect(logged()).toContain(`"route":"sendEvents","keyId":"${id}","tenant":"acme","status":422`);
  expect(logged()).not.toMatch(new RegExp(`${key.slice(-64)}|admin-key|patient-7|private`));
});

test("the operator sets the default quotas, and a misspelt one stops the function from starting", async () => {
  const { json } = await api({ environment: { PONENS_QUOTAS: '{"bases": 7}' } }).call("GET", "/v1/tenants/acme/quotas");
  expect(json.quotas).toEqual({ bases: 7, rules: 100_000, requestsPerSecond: null, tableBytes: 128 * 2 ** 20 });
  expect(() => api({ environment: { PONENS_QUOTAS: '{"base": 7}' } })).toThrow("PONENS_QUOTAS must be");
});

test("without history there is no feed, and the answer says where to look", async () => {
  const { call } = api({ environment: { PONENS_HISTORY_DAYS: "0" } });
  await call("PUT", B, { body: "input rpm: number rule a: if rpm > 1 then fast" });
  expect((await call("GET", `${B}/feed`)).json).toMatchObject({ status: 409, code: "no-history" });
});

test("only the console's own kinds of file are read from its folder", () => {
  const path = scratch({ "index.html": "", "fonts/a.woff2": "", ".env": "", "notes.txt": "" });
  expect([...readConsoleAssets(path()).keys()].sort()).toEqual(["/fonts/a.woff2", "/index.html"]);
  expect(readConsoleAssets(path("missing")).size).toBe(0);
});
