/** The variables that only some functions get, and Lambda's limit on their size. */
import { Lazy, Stack } from "aws-cdk-lib";
import type { IQueue } from "aws-cdk-lib/aws-sqs";
import type { Construct } from "constructs";
import { isRecord } from "../../shared/core/json.ts";
import { type Source, VARIABLES } from "../../shared/service/config.ts";
import type { AwsTarget, StackSubscription } from "../../shared/service/destinations/destination.ts";
import type { PonensProps } from "./props.ts";

/** What the construct's methods have added so far. The functions are told of it at synthesis. */
export type Listings = {
  /** By queue name. */
  sources: Map<string, Source>;
  /** Queue names, by tenant. */
  tenantOutputs: Map<string, string>;
  /** By destination. */
  stackSubscriptions: Map<string, Omit<StackSubscription, "name">>;
  stackTargets: Map<string, AwsTarget>;
};

export type Variable = keyof Listings | "sharedIntake" | "allowHosts";

const ENVIRONMENT_BYTES: number = 4096;
/** A queue's URL or an ARN, with the longest name that CloudFormation makes up. */
const REFERENCE_BYTES: number = 140;
/** A region, an account or a partition. */
const PSEUDO_PARAMETER_BYTES: number = 16;
const QUEUE_NAME_BYTES: number = 80;

export function createListings(): Listings {
  return { sources: new Map(), tenantOutputs: new Map(), stackSubscriptions: new Map(), stackTargets: new Map() };
}

export function pickVariables(
  variables: Variable[],
  listings: Listings,
  sharedIntake: IQueue,
  { allowHosts = [] }: PonensProps,
): Record<string, string> {
  const environment: Record<string, string> = {};
  for (const variable of variables) {
    const name = VARIABLES[variable];
    if (variable === "sharedIntake") environment[name] = sharedIntake.queueName;
    else if (variable !== "allowHosts") environment[name] = lazyJson(listings[variable]);
    else if (allowHosts.length > 0) environment[name] = allowHosts.join();
  }
  return environment;
}

/** Serializes the map at synthesis, after everything has been added. An empty map leaves its variable out. */
function lazyJson(entries: ReadonlyMap<string, unknown>): string {
  return Lazy.uncachedString({
    produce: () => (entries.size === 0 ? undefined : JSON.stringify(Object.fromEntries(entries))),
  });
}

/**
 * Checks the size at synthesis, because Lambda would reject an oversized environment only in the middle of a
 * deployment. Only the fullest function is reported.
 */
export function checkEnvironments(
  scope: Construct,
  functions: Record<string, { environment: Record<string, string> }>,
): string[] {
  let fullest = { name: "", bytes: 0 };
  for (const [name, { environment }] of Object.entries(functions)) {
    const resolved = Object.entries<unknown>(Stack.of(scope).resolve(environment));
    const standIns = Object.fromEntries(resolved.map(([variable, value]) => [variable, standIn(value)]));
    const bytes = Buffer.byteLength(JSON.stringify(standIns));
    if (bytes > fullest.bytes) fullest = { name, bytes };
  }
  if (fullest.bytes <= ENVIRONMENT_BYTES) return [];
  const [cause, remedy] =
    fullest.name === "deliver"
      ? ["destinations", "shorten their bodies, let some share an SNS topic or a bus"]
      : ["tenants' queues, sources and destinations", "let some tenants use the shared queues"];
  return [
    `the ${cause} take the ${fullest.name} function's environment to about ${fullest.bytes} bytes, and Lambda allows ` +
      `${ENVIRONMENT_BYTES}; ${remedy}, or add a second Ponens`,
  ];
}

/** Text that is as long as a resolved value can be once it is deployed. */
function standIn(value: unknown): string {
  if (!isRecord(value)) return String(value);
  const { "Fn::Join": join, "Fn::GetAtt": attribute, Ref: reference } = value;
  if (Array.isArray(join) && Array.isArray(join[1])) return join[1].map(standIn).join(join[0]);
  if (Array.isArray(attribute) && attribute[1] === "QueueName") return "x".repeat(QUEUE_NAME_BYTES);
  const isShort = reference === "AWS::Region" || reference === "AWS::AccountId" || reference === "AWS::Partition";
  return "x".repeat(isShort ? PSEUDO_PARAMETER_BYTES : REFERENCE_BYTES);
}
