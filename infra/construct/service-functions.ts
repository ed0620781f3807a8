/** Each function of the service: what it is told, what feeds it, and what it may do. */
import { Duration } from "aws-cdk-lib";
import { Rule, Schedule } from "aws-cdk-lib/aws-events";
import { LambdaFunction } from "aws-cdk-lib/aws-events-targets";
import { type FunctionOptions, type ILayerVersion, RecursiveLoop } from "aws-cdk-lib/aws-lambda";
import type { Construct } from "constructs";
import { INTAKE_TIMEOUT_SECONDS, RULES_MIB, VARIABLES } from "../../shared/service/config.ts";
import { DUE_INDEX, LIST_INDEX } from "../../shared/service/store/table.ts";
import { RULES_FILE, RULES_PATH_VARIABLE } from "../publish/resource.ts";
import { type Listings, pickVariables, type Variable } from "./environment.ts";
import { type Bundle, ServiceFunction } from "./functions.ts";
import type { PonensProps } from "./props.ts";
import type { Resources } from "./resources.ts";
import type { Settings } from "./settings.ts";

export type Deployment = Resources & { props: PonensProps; settings: Settings; listings: Listings };

export type ServiceFunctions = Record<Exclude<Bundle, "publish">, ServiceFunction>;

const FORWARDER_MIB: number = 512;
/** API Gateway waits 30 s. */
const API_TIMEOUT: Duration = Duration.seconds(29);
/** The deliver function calls tenants' URLs, so it is kept away from subjects, rules, API keys and sources' secrets. */
const DELIVERY_PARTITIONS: string[] = ["destinations#*", "waiting#*", "failed#*", "parts#*"];

export function createFunctions(scope: Construct, deployment: Deployment): ServiceFunctions {
  const infer = createInfer(scope, deployment);
  const intake = createIntake(scope, deployment);
  const deliver = createDeliver(scope, deployment);
  // A deployment tells deliver of a new destination before any output is addressed to it.
  for (const { lambda } of [infer, intake]) lambda.node.defaultChild?.node.addDependency(deliver.lambda);
  return { api: createApi(scope, deployment), infer, intake, timers: createTimers(scope, deployment), deliver };
}

/** The function behind a rule base's custom resource. `layer` holds the rules. */
export function createPublish(scope: Construct, deployment: Deployment, layer: ILayerVersion): ServiceFunction {
  const publish = createFunction(scope, deployment, "publish", [], {
    layers: [layer],
    timeout: Duration.minutes(10),
    environment: { [RULES_PATH_VARIABLE]: `/opt/${RULES_FILE}` },
  });
  publish.role.allowTable(deployment.table, ["GetItem", "Query", "UpdateItem", "BatchWriteItem"]);
  publish.role.allowSending(deployment.queues.Timers);
  return publish;
}

function createInfer(scope: Construct, deployment: Deployment): ServiceFunction {
  const { table, queues, props } = deployment;
  // Facts for other subjects loop back through the queue. The service limits the hops itself, so Lambda's loop
  // detection is off.
  const infer = createFunction(scope, deployment, "infer", ["tenantOutputs", "stackSubscriptions"], {
    recursiveLoop: RecursiveLoop.ALLOW,
  });
  infer.consume("Facts", queues.Facts, props.maxConcurrency);
  infer.role.allowTable(table, ["GetItem", "Query", "PutItem", "UpdateItem", "BatchWriteItem"]);
  infer.role.allowSending(queues.Facts, queues.Outputs, queues.Timers, queues.DeadLetters, queues.Deliveries);
  return infer;
}

function createIntake(scope: Construct, deployment: Deployment): ServiceFunction {
  const { table, queues } = deployment;
  const variables: Variable[] = ["sharedIntake", "sources", "tenantOutputs", "stackSubscriptions"];
  const intake = createFunction(scope, deployment, "intake", variables, {
    memorySize: FORWARDER_MIB,
    timeout: Duration.seconds(INTAKE_TIMEOUT_SECONDS),
  });
  intake.consume("Shared", queues.Intake);
  intake.role.allowTable(table, ["GetItem", "BatchWriteItem"]);
  intake.role.allowSending(queues.Facts, queues.Outputs, queues.DeadLetters, queues.Deliveries);
  return intake;
}

function createTimers(scope: Construct, deployment: Deployment): ServiceFunction {
  const { table, queues } = deployment;
  // Each wake-up can schedule the next indefinitely, so Lambda's loop detection is off.
  const timers = createFunction(scope, deployment, "timers", ["sharedIntake", "sources"], {
    memorySize: FORWARDER_MIB,
    recursiveLoop: RecursiveLoop.ALLOW,
  });
  timers.consume("Timers", queues.Timers);
  timers.role.allowTable(table, ["GetItem", "Query", "UpdateItem", "BatchWriteItem"], [LIST_INDEX, DUE_INDEX]);
  // Only the deletion of a tenant uses these.
  timers.role.allowTable(table, ["Scan", "DeleteItem"]);
  // A wake-up waits for the events that are still on these queues.
  for (const queue of [queues.Facts, queues.Intake]) timers.role.allowQueue(queue, ["GetQueueAttributes"]);
  timers.role.allowSending(queues.Facts, queues.Timers, queues.Deliveries);
  new Rule(scope, "Sweep", {
    schedule: Schedule.rate(Duration.minutes(1)),
    targets: [new LambdaFunction(timers.lambda)],
  });
  return timers;
}

function createDeliver(scope: Construct, deployment: Deployment): ServiceFunction {
  const { table, queues, props } = deployment;
  // A destination's worker wakes itself until nothing waits, so Lambda's loop detection is off.
  const deliver = createFunction(scope, deployment, "deliver", ["stackSubscriptions", "stackTargets", "allowHosts"], {
    memorySize: FORWARDER_MIB,
    recursiveLoop: RecursiveLoop.ALLOW,
  });
  deliver.consume("Deliveries", queues.Deliveries, props.maxDeliveryConcurrency);
  deliver.role.allowPartitions(table, DELIVERY_PARTITIONS, [
    "GetItem",
    "Query",
    "PutItem",
    "UpdateItem",
    "DeleteItem",
    "BatchWriteItem",
  ]);
  deliver.role.allowSending(queues.Deliveries, queues.Timers);
  return deliver;
}

function createApi(scope: Construct, deployment: Deployment): ServiceFunction {
  const { table, queues, adminKey } = deployment;
  const variables: Variable[] = ["sources", "tenantOutputs", "stackSubscriptions", "allowHosts"];
  const api = createFunction(scope, deployment, "api", variables, {
    timeout: API_TIMEOUT,
    environment: { PONENS_ADMIN_KEY_SECRET: adminKey.secretArn },
  });
  api.role.allowTable(table, ["GetItem", "Query", "PutItem", "UpdateItem", "BatchWriteItem"], [LIST_INDEX]);
  api.role.allowSending(queues.Facts, queues.Timers, queues.Deliveries);
  for (const queue of [queues.DeadLetters, queues.Undelivered]) {
    api.role.allowQueue(queue, ["ReceiveMessage", "DeleteMessage", "ChangeMessageVisibility"]);
  }
  api.role.allowQueue(queues.Timers, ["GetQueueAttributes"]);
  api.role.allow(["secretsmanager:GetSecretValue"], adminKey.secretArn);
  api.role.allowKey(adminKey.encryptionKey, "kms:Decrypt");
  return api;
}

function createFunction(
  scope: Construct,
  { table, queues, props, settings, listings }: Deployment,
  bundle: Bundle,
  variables: Variable[],
  options: FunctionOptions,
): ServiceFunction {
  return new ServiceFunction(scope, bundle, props, {
    memorySize: props.memorySize ?? RULES_MIB,
    ...options,
    environment: {
      [VARIABLES.tableName]: table.tableName,
      [VARIABLES.factsQueueUrl]: queues.Facts.queueUrl,
      [VARIABLES.outputsQueueUrl]: queues.Outputs.queueUrl,
      // A name takes less of Lambda's 4 KB than a URL.
      [VARIABLES.deadLetterQueueUrl]: queues.DeadLetters.queueName,
      [VARIABLES.timersQueueUrl]: queues.Timers.queueName,
      [VARIABLES.deliveriesQueueUrl]: queues.Deliveries.queueName,
      ...settings.environment,
      ...pickVariables(variables, listings, queues.Intake, props),
      ...options.environment,
    },
  });
}
