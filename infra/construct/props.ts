import type { RemovalPolicy } from "aws-cdk-lib";
import type { ThrottleSettings } from "aws-cdk-lib/aws-apigatewayv2";
import type { ITable } from "aws-cdk-lib/aws-dynamodb";
import type { EventPattern, IEventBus, Rule } from "aws-cdk-lib/aws-events";
import type { IKey } from "aws-cdk-lib/aws-kms";
import type { IFunction } from "aws-cdk-lib/aws-lambda";
import type { RetentionDays } from "aws-cdk-lib/aws-logs";
import type { ITopic } from "aws-cdk-lib/aws-sns";
import type { PartitionOptions } from "../../shared/compiler/partition/options.ts";
import type { Limits } from "../../shared/core/limits.ts";
import type { Value } from "../../shared/core/value.ts";
import type { ReadSettings } from "../../shared/formats/options.ts";
import type { RuleFormat } from "../../shared/formats/rules/rule-files.ts";
import type { ServiceLimits } from "../../shared/service/limits.ts";
import type { Quotas } from "../../shared/service/store/tenancy/tenants.ts";

export type PonensProps = {
  /** Published when the stack is deployed. */
  bases?: RuleBaseProps[];
  limits?: Partial<Limits & ServiceLimits>;
  /** For tenants that have none of their own. */
  quotas?: Partial<Quotas>;
  /** How long a subject's changes are kept, by default 30 days. 0 keeps none. */
  historyDays?: number;
  /** How long subjects' events and past states are kept. The default is 7, and 0 keeps none. */
  eventDays?: number;
  /** For the table, the queues and the admin key. By default they are encrypted under AWS's keys. */
  encryptionKey?: IKey;
  /** Notified when an alarm goes off, and when it clears. */
  alarmTopic?: ITopic;
  /** For the table and the logs, which by default outlive the stack. */
  removalPolicy?: RemovalPolicy;
  /** By default one month. */
  logRetention?: RetentionDays;
  /** MiB for the functions that compile or run rules, by default 2048. */
  memorySize?: number;
  /** The most `infer` invocations at once, from 2 to 1000. */
  maxConcurrency?: number;
  /** The most `deliver` invocations at once, from 2 to 1000. */
  maxDeliveryConcurrency?: number;
  /** Hosts that every tenant's webhooks may call even though they are private, or use HTTP. */
  allowHosts?: string[];
  /**
   * For all HTTP requests together, before any key is checked. If one limit is left out, it is derived from the other.
   */
  throttle?: ThrottleSettings;
  /** A table of an earlier deployment, or one restored from a backup, in place of a new one. */
  table?: ITable;
  /** A folder of the functions' bundles, in place of those in the package. */
  handlers?: string;
};

export type RuleBaseProps = {
  tenant: string;
  base: string;
  /** Files or folders, as `ponens deploy` takes them. */
  rules: string | string[];
  format?: RuleFormat;
  /** For decision tables that name none, such as `F` or `C+`. */
  hitPolicy?: string;
  encoding?: string;
  /** The sheet of a workbook of rules, or several with `/` between them. By default, every sheet that holds a table. */
  sheet?: string;
  partition?: PartitionOptions;
  /** A deployment sets only those that differ from the last one's. One that is taken out goes back to its default. */
  parameters?: Record<string, Value | null>;
  /** A deployment replaces a table's rows only if these differ from the last one's. */
  tables?: Record<string, TableProps>;
  /** Move idle subjects to a new version or new data too, without waiting for their next event. */
  reevaluate?: boolean;
};

/** The path of a file, a file with settings for reading it, or the rows. */
export type TableProps = string | (ReadSettings & { file: string }) | Record<string, Value | null | undefined>[];

/** `subject`, `time` and `id` are paths in each payload. `each` splits a batch, as `Records[*]` does. */
export type SourceProps = { tenant: string; base: string; subject: string; time?: string; id?: string; each?: string };

export type IotSourceProps = Omit<SourceProps, "subject"> & {
  /** A topic filter, in which `+` stands for one level and `#` for the rest. */
  topic: string;
  /** A field of the payload, or a level of the topic, counted from 1. */
  subject: string | { topicLevel: number };
};

/** Rules read the event whole, or by the fields of its `detail`. By default its time and id are the event's own. */
export type EventBridgeSourceProps = SourceProps &
  ({ rule: Rule } | { eventPattern: EventPattern; eventBus?: IEventBus });

/** Which outputs a destination gets, and in what form. */
export type DestinationOptions = {
  /** By default, every tenant. */
  tenant?: string;
  /** By default, every base. */
  base?: string;
  /**
   * Outputs and emitted events, `+name` or `-name` for only additions or removals, `*`, or `rejected`. By default, every
   * change.
   */
  on?: string | string[];
  /** A JSON template, such as `{ text: "{subject} is {added}" }`. By default, the output as on the queue. */
  body?: Record<string, unknown> | unknown[];
};

/** A standard or a FIFO topic. */
export type SnsDestinationProps = DestinationOptions & { topic: ITopic };

export type EventBridgeDestinationProps = DestinationOptions & { eventBus: IEventBus };

/** The function is invoked synchronously, and has ten seconds to return. */
export type LambdaDestinationProps = DestinationOptions & { function: IFunction };

export type IotDestinationProps = DestinationOptions & {
  /** A template, such as `devices/{subject}/commands`. */
  iotTopic: string;
  /** The account's data endpoint, as `aws iot describe-endpoint` prints it. By default, the region's shared one. */
  iotEndpoint?: string;
};

export type DestinationProps =
  SnsDestinationProps | EventBridgeDestinationProps | LambdaDestinationProps | IotDestinationProps;
