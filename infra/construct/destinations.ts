/** Checks the arguments of `addDestination`, and gives the deliver function the one permission that each needs. */
import { Annotations, Stack, Token, Validations } from "aws-cdk-lib";
import { isRecord } from "../../shared/core/json.ts";
import { iotTopicProblem } from "../../shared/service/destinations/aws/iot-topic.ts";
import type { AwsTarget, StackSubscription } from "../../shared/service/destinations/destination.ts";
import { webhookSchema } from "../../shared/service/destinations/schemas.ts";
import { parseTemplate } from "../../shared/service/destinations/template/syntax.ts";
import { checkTemplate } from "../../shared/service/destinations/template.ts";
import type { DestinationProps, IotDestinationProps } from "./props.ts";
import type { ServiceRole } from "./role.ts";
import { checkName } from "./settings.ts";

export type PlannedDestination = { subscription: Omit<StackSubscription, "name">; target: AwsTarget };

const KINDS: readonly string[] = ["topic", "eventBus", "function", "iotTopic"];
const OPTIONS: readonly string[] = ["tenant", "base", "on", "body", "iotEndpoint"];
/** How the CDK marks a value that is known only at deployment. It has braces, but is no placeholder. */
const TOKEN: RegExp = /\$\{Token\[[^\]]+\]\}/g;
const HOST: RegExp = /^[a-z0-9-]+(\.[a-z0-9-]+)+(:\d+)?$/i;

export function planDestination(name: string, props: DestinationProps): PlannedDestination {
  checkName("destination", name);
  try {
    checkOptions(props);
    const { tenant, base } = props;
    if (tenant !== undefined) checkName("tenant", tenant);
    if (base !== undefined) checkName("base", base);
    const { on, body } = readFilterAndBody(props);
    const target = { ...targetOf(props), body };
    return { subscription: { type: target.type, tenant, base, on }, target };
  } catch (cause) {
    throw new Error(`the destination "${name}": ${cause instanceof Error ? cause.message : cause}`, { cause });
  }
}

export function grantDelivery(role: ServiceRole, name: string, props: DestinationProps): void {
  if ("topic" in props) {
    role.allow(["sns:Publish"], props.topic.topicArn);
    for (const action of ["kms:Decrypt", "kms:GenerateDataKey"]) role.allowKey(props.topic.masterKey, action);
  } else if ("eventBus" in props) role.allow(["events:PutEvents"], props.eventBus.eventBusArn);
  else if ("function" in props) role.allow(["lambda:InvokeFunction"], props.function.functionArn);
  else grantIot(role, name, props);
}

function checkOptions(props: DestinationProps): void {
  const given = Object.keys(props ?? {});
  if (given.includes("url")) throw new Error("a webhook is not part of the stack; set it with ponens destinations");
  const unknown = given.find((key) => !KINDS.includes(key) && !OPTIONS.includes(key));
  if (unknown !== undefined) {
    throw new Error(`there is no option "${unknown}"; the options are ${[...KINDS, ...OPTIONS].join(", ")}`);
  }
  if (given.filter((key) => KINDS.includes(key)).length !== 1) throw new Error(`give one of ${KINDS.join(", ")}`);
  if ("iotEndpoint" in props && !("iotTopic" in props)) throw new Error("iotEndpoint goes only with iotTopic");
}

/** They are the same as a webhook's. */
function readFilterAndBody(props: DestinationProps): { on?: string[]; body?: unknown } {
  const { data, error } = webhookSchema.pick({ on: true, body: true }).safeParse({ on: props.on, body: props.body });
  if (error) throw new Error(error.issues.map(({ path, message }) => `${path.join(".")}: ${message}`).join("; "));
  const misspelt = data.on?.find((entry) => /^[+-]?$|^[+-]?\s|\s$|,/.test(entry));
  if (misspelt !== undefined) {
    throw new Error(`on: ${JSON.stringify(misspelt)} is not one name; write a list, such as ["+fault", "alert"]`);
  }
  if (data.body !== undefined) checkTemplate(JSON.parse(JSON.stringify(data.body).replace(TOKEN, "x")), "body");
  return data;
}

function targetOf(props: DestinationProps): AwsTarget {
  if ("topic" in props) {
    const hint = "an SNS topic, as from Topic.fromTopicArn; for IoT Core, write iotTopic";
    return { type: "sns", topicArn: arnOf(props.topic, "topicArn", `topic must be ${hint}`) };
  }
  if ("eventBus" in props) {
    if (Array.isArray(props.body)) throw new Error("body: EventBridge takes an object, and no list");
    const hint = "an EventBridge bus, as from EventBus.fromEventBusName";
    return { type: "eventbridge", busArn: arnOf(props.eventBus, "eventBusArn", `eventBus must be ${hint}`) };
  }
  if ("function" in props) {
    const hint = "a Lambda function, as from Function.fromFunctionArn";
    return { type: "lambda", functionArn: arnOf(props.function, "functionArn", `function must be ${hint}`) };
  }
  checkIotTopic(props.iotTopic);
  return { type: "iot", topic: props.iotTopic, endpoint: endpointOf(props) };
}

function arnOf(resource: unknown, field: string, problem: string): string {
  const arn = isRecord(resource) ? resource[field] : undefined;
  if (typeof arn !== "string") throw new Error(problem);
  return arn;
}

function checkIotTopic(template: string): void {
  if (typeof template !== "string") throw new Error('iotTopic must be text, such as "devices/{subject}/commands"');
  const known = template.replace(TOKEN, "x");
  checkTemplate(known, "iotTopic");
  const shortest = parseTemplate(known).map((part) => (typeof part === "string" ? part : "x"));
  // In a body a lone brace is ordinary text. In a topic it is nearly always a placeholder that was mistyped.
  const problem =
    /[{}]/.test(shortest.join("")) || known.includes("${")
      ? "has a brace that is no placeholder; write one as {subject}"
      : iotTopicProblem(shortest.join(""));
  if (problem !== undefined) throw new Error(`iotTopic: ${JSON.stringify(template)} ${problem}`);
}

function endpointOf({ iotEndpoint }: IotDestinationProps): string | undefined {
  const host = iotEndpoint?.replace(/^https:\/\/|\/$/g, "");
  if (host === undefined) return undefined;
  if (Token.isUnresolved(host) || HOST.test(host)) return `https://${host}`;
  throw new Error(
    `iotEndpoint: ${JSON.stringify(iotEndpoint)} is not a host, such as a1b2-ats.iot.eu-west-1.amazonaws.com`,
  );
}

function grantIot(role: ServiceRole, name: string, { iotTopic, tenant }: IotDestinationProps): void {
  const parts = parseTemplate(iotTopic);
  // IAM reads * and ? as wildcards unless they are written as ${*} and ${?}.
  const pattern = parts.map((part) => (typeof part === "string" ? part.replace(/[*?]/g, "$${$&}") : "*")).join("");
  role.allow(["iot:Publish"], Stack.of(role).formatArn({ service: "iot", resource: "topic", resourceName: pattern }));
  if (pattern.includes("*")) {
    Validations.of(role).acknowledge({
      id: "AwsSolutions-IAM5",
      reason: "A wildcard in an IoT Core topic stands for a placeholder, such as the subject.",
    });
  }
  if (tenant === undefined && !parts.some((part) => typeof part !== "string" && part.path[0] === "tenant")) {
    Annotations.of(role).addWarningV2(
      "ponens:iotTopicOfEveryTenant",
      `Every tenant can publish to any topic of the destination "${name}". Give it a tenant, or put {tenant} in iotTopic.`,
    );
  }
}
