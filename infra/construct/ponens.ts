import { CustomResource, Duration, Lazy } from "aws-cdk-lib";
import type { HttpApi } from "aws-cdk-lib/aws-apigatewayv2";
import type { Alarm, Dashboard } from "aws-cdk-lib/aws-cloudwatch";
import type { ITable } from "aws-cdk-lib/aws-dynamodb";
import { Rule, Schedule } from "aws-cdk-lib/aws-events";
import { LambdaFunction } from "aws-cdk-lib/aws-events-targets";
import type { Grant, IGrantable } from "aws-cdk-lib/aws-iam";
import type { CfnTopicRule } from "aws-cdk-lib/aws-iot";
import { type FunctionOptions, type IFunction, RecursiveLoop } from "aws-cdk-lib/aws-lambda";
import type { ISecret } from "aws-cdk-lib/aws-secretsmanager";
import type { IQueue, Queue } from "aws-cdk-lib/aws-sqs";
import { Construct } from "constructs";
import { parseEach } from "../../shared/core/records/batches.ts";
import { INTAKE_TIMEOUT_SECONDS, RULES_MIB, type Source, VARIABLES } from "../../shared/service/config.ts";
import { DUE_INDEX, LIST_INDEX } from "../../shared/service/store/table.ts";
import { RULES_FILE, RULES_PATH_VARIABLE, type RuleBaseResource } from "../publish/resource.ts";
import { EventBridgeTargets } from "./event-bridge.ts";
import { type Bundle, ServiceFunction } from "./functions.ts";
import { createAdminKey, createHttpApi } from "./http.ts";
import { createTopicRule, planIotSource } from "./iot.ts";
import { Monitoring, type Watched } from "./monitoring.ts";
import type { EventBridgeSourceProps, IotSourceProps, PonensProps, RuleBaseProps, SourceProps } from "./props.ts";
import { createDeadLetterQueue, createOutputsQueue, createWorkQueue, shortQueueName } from "./queues.ts";
import { createRulesLayer, type RulesLayer } from "./rules-layer.ts";
import { checkEnvironmentSize, checkName, readSettings, type Settings } from "./settings.ts";
import { createTable } from "./table.ts";
import { TenantQueues } from "./tenant-queues.ts";

type SourceQueue = { scope: Construct; queue: Queue };

const FORWARDER_MIB: number = 512;
/** API Gateway waits 30 s. */
const API_TIMEOUT: Duration = Duration.seconds(29);

/** The whole service: queues, table, functions, HTTP API, alarms and dashboard. */
export class Ponens extends Construct {
  /** Of the HTTP API and the console. */
  readonly url: string;
  readonly httpApi: HttpApi;
  readonly adminKey: ISecret;
  readonly table: ITable;
  readonly factsQueue: IQueue;
  /** For senders that cannot write to a FIFO queue. Its messages may name any tenant. */
  readonly intakeQueue: IQueue;
  /** The outputs of every tenant that has no queue of its own. */
  readonly outputsQueue: IQueue;
  /** Rejected events, and messages of the facts queue that kept failing. */
  readonly deadLetterQueue: Queue;
  /** What the sources, the intake function and the timers could not deliver. */
  readonly undeliveredQueue: Queue;
  readonly functions: Readonly<Record<Exclude<Bundle, "publish">, IFunction>>;
  readonly alarms: readonly Alarm[];
  readonly dashboard: Dashboard;

  readonly #props: PonensProps;
  readonly #settings: Settings;
  readonly #timersQueue: IQueue;
  readonly #infer: ServiceFunction;
  readonly #intake: ServiceFunction;
  readonly #timers: ServiceFunction;
  readonly #monitoring: Monitoring;
  readonly #eventBridge: EventBridgeTargets;
  /** By queue name. */
  readonly #sources: Map<string, Source> = new Map();
  /** Queue names, by tenant. */
  readonly #tenantOutputs: Map<string, string> = new Map();

  constructor(scope: Construct, id: string, props: PonensProps = {}) {
    super(scope, id);
    const { encryptionKey }: PonensProps = props;
    this.#props = props;
    this.#settings = readSettings(props);

    this.table = props.table ?? createTable(this, props);
    this.adminKey = createAdminKey(this, encryptionKey);
    this.deadLetterQueue = createDeadLetterQueue(this, "DeadLetters", { fifo: true, encryptionKey });
    this.undeliveredQueue = createDeadLetterQueue(this, "Undelivered", { encryptionKey });
    this.factsQueue = createWorkQueue(this, "Facts", this.deadLetterQueue, { fifo: true, encryptionKey });
    this.intakeQueue = createWorkQueue(this, "Intake", this.undeliveredQueue, { encryptionKey });
    this.#timersQueue = createWorkQueue(this, "Timers", this.undeliveredQueue, { encryptionKey });
    this.outputsQueue = createOutputsQueue(this, "Outputs", { encryptionKey });

    this.#eventBridge = new EventBridgeTargets(this.undeliveredQueue);

    this.#infer = this.#createInfer();
    this.#intake = this.#createIntake();
    const api = this.#createApi();
    this.#timers = this.#createTimers();
    this.functions = {
      api: api.lambda,
      infer: this.#infer.lambda,
      intake: this.#intake.lambda,
      timers: this.#timers.lambda,
    };
    this.httpApi = createHttpApi(this, api.lambda, props);
    this.url = this.httpApi.apiEndpoint;

    const queues: Watched["queues"] = {
      Facts: this.factsQueue,
      Outputs: this.outputsQueue,
      Timers: this.#timersQueue,
      DeadLetters: this.deadLetterQueue,
      Undelivered: this.undeliveredQueue,
    };
    const { allowedLatenessMs } = this.#settings.serviceLimits;
    const watched: Watched = {
      table: this.table,
      api: this.httpApi,
      functions: this.functions,
      queues,
      allowedLatenessMs,
    };
    this.#monitoring = new Monitoring(this, "Monitoring", watched, props.alarmTopic);
    this.#monitoring.watchIntake("Intake", this.intakeQueue);
    this.alarms = this.#monitoring.alarms;
    this.dashboard = this.#monitoring.dashboard;

    // Only the api function is checked, because its environment includes all the other functions' variables.
    this.node.addValidation({ validate: () => checkEnvironmentSize(this, api.environment) });

    for (const base of props.bases ?? []) this.addRuleBase(base);
  }

  /** Publishes the files whenever a deployment changes them. The resource's `Version` attribute is the version. */
  addRuleBase(props: RuleBaseProps): CustomResource {
    const { tenant, base, reevaluate = false }: RuleBaseProps = props;
    checkName("tenant", tenant);
    checkName("base", base);
    const scope: Construct = new Construct(this, `Base.${tenant}.${base}`);
    const { layer, digest, dataDigests }: RulesLayer = createRulesLayer(scope, props, this.#settings.limits);
    const publish: ServiceFunction = this.#createFunction(scope, "publish", {
      layers: [layer],
      timeout: Duration.minutes(10),
      environment: { [RULES_PATH_VARIABLE]: `/opt/${RULES_FILE}` },
    });
    publish.role.allowTable(this.table, ["GetItem", "Query", "UpdateItem", "BatchWriteItem"]);
    publish.role.allowSending(this.#timersQueue);
    const properties: RuleBaseResource = { Tenant: tenant, Base: base, Digest: digest, Reevaluate: String(reevaluate) };
    if (dataDigests.length > 0) properties.Data = JSON.stringify(dataDigests);
    return new CustomResource(scope, "Version", {
      resourceType: "Custom::PonensRuleBase",
      serviceToken: publish.lambda.functionArn,
      serviceTimeout: Duration.minutes(11),
      properties,
    });
  }

  /** Gives a tenant an intake queue and an outputs queue of its own. */
  addTenant(tenant: string): TenantQueues {
    checkName("tenant", tenant);
    const scope: Construct = new Construct(this, `Tenant.${tenant}`);
    const name: string = `${shortQueueName(this, `out-${tenant}`)}.fifo`;
    const outputs: Queue = createOutputsQueue(scope, "Outputs", { name, encryptionKey: this.#props.encryptionKey });
    this.#tenantOutputs.set(tenant, name);
    for (const { role } of [this.#infer, this.#intake]) role.allowSending(outputs);
    return new TenantQueues(this.#addIntake(scope, `in-${tenant}`, { tenant }), outputs);
  }

  /** A standard queue of raw JSON payloads for one base, for any sender: SNS with raw delivery, a pipe, a function. */
  addSource(id: string, props: SourceProps): IQueue {
    return this.#addSource(id, props).queue;
  }

  addIotSource(id: string, props: IotSourceProps): CfnTopicRule {
    const { sql, source }: ReturnType<typeof planIotSource> = planIotSource(props);
    const { scope, queue }: SourceQueue = this.#addSource(id, source);
    return createTopicRule(scope, sql, queue, this.undeliveredQueue);
  }

  addEventBridgeSource(id: string, props: EventBridgeSourceProps): Rule {
    const { scope, queue }: SourceQueue = this.#addSource(id, props);
    const rule: Rule =
      "rule" in props
        ? props.rule
        : new Rule(scope, "Rule", { eventPattern: props.eventPattern, eventBus: props.eventBus });
    this.#eventBridge.add(rule, queue);
    return rule;
  }

  /** The grantee may send events in any tenant's name. `addTenant` gives a grant for one. */
  grantSendEvents(grantee: IGrantable): Grant {
    return this.factsQueue.grantSendMessages(grantee).combine(this.intakeQueue.grantSendMessages(grantee));
  }

  grantConsumeOutputs(grantee: IGrantable): Grant {
    return this.outputsQueue.grantConsumeMessages(grantee);
  }

  grantReadAdminKey(grantee: IGrantable): Grant {
    return this.adminKey.grantRead(grantee);
  }

  #addSource(
    id: string,
    { tenant, base, subject, time, id: idPath, each, topicLevel }: SourceProps & Source,
  ): SourceQueue {
    checkName("tenant", tenant);
    checkName("base", base);
    if (!subject) throw new Error(`the source "${id}" needs a subject: the field that names each payload's subject`);
    if (each !== undefined) parseEach(each);
    const scope: Construct = new Construct(this, `Source.${id}`);
    return {
      scope,
      queue: this.#addIntake(scope, `from-${id}`, { tenant, base, subject, time, id: idPath, each, topicLevel }),
    };
  }

  #addIntake(scope: Construct, label: string, source: Source): Queue {
    const name: string = shortQueueName(this, label);
    const { encryptionKey }: PonensProps = this.#props;
    const queue: Queue = createWorkQueue(scope, "Intake", this.undeliveredQueue, { name, encryptionKey });
    this.#sources.set(name, source);
    this.#intake.consume(label, queue);
    this.#timers.role.allowQueue(queue, ["GetQueueAttributes"]);
    this.#monitoring.watchIntake(label, queue);
    return queue;
  }

  #createInfer(): ServiceFunction {
    // Facts for other subjects loop back through the queue. The service limits the hops itself, so Lambda's loop
    // detection is off.
    const infer: ServiceFunction = this.#createFunction(this, "infer", {
      recursiveLoop: RecursiveLoop.ALLOW,
      environment: { [VARIABLES.tenantOutputs]: lazyJson(this.#tenantOutputs) },
    });
    infer.consume("Facts", this.factsQueue, this.#props.maxConcurrency);
    infer.role.allowTable(this.table, ["GetItem", "Query", "PutItem", "UpdateItem", "BatchWriteItem"]);
    infer.role.allowSending(this.factsQueue, this.outputsQueue, this.#timersQueue, this.deadLetterQueue);
    return infer;
  }

  #createIntake(): ServiceFunction {
    const intake: ServiceFunction = this.#createFunction(this, "intake", {
      memorySize: FORWARDER_MIB,
      timeout: Duration.seconds(INTAKE_TIMEOUT_SECONDS),
      environment: { ...this.#intakeVariables(), [VARIABLES.tenantOutputs]: lazyJson(this.#tenantOutputs) },
    });
    intake.consume("Shared", this.intakeQueue);
    intake.role.allowTable(this.table, ["BatchWriteItem"]);
    intake.role.allowSending(this.factsQueue, this.outputsQueue, this.deadLetterQueue);
    return intake;
  }

  #createTimers(): ServiceFunction {
    // Each wake-up can schedule the next indefinitely, so Lambda's loop detection is off.
    const timers: ServiceFunction = this.#createFunction(this, "timers", {
      memorySize: FORWARDER_MIB,
      recursiveLoop: RecursiveLoop.ALLOW,
      environment: this.#intakeVariables(),
    });
    timers.consume("Timers", this.#timersQueue);
    timers.role.allowTable(this.table, ["GetItem", "Query", "UpdateItem", "BatchWriteItem"], [LIST_INDEX, DUE_INDEX]);
    // Only the deletion of a tenant uses these.
    timers.role.allowTable(this.table, ["Scan", "DeleteItem"]);
    // A wake-up waits for the events that are still on these queues.
    for (const queue of [this.factsQueue, this.intakeQueue]) timers.role.allowQueue(queue, ["GetQueueAttributes"]);
    timers.role.allowSending(this.factsQueue, this.#timersQueue);
    new Rule(this, "Sweep", {
      schedule: Schedule.rate(Duration.minutes(1)),
      targets: [new LambdaFunction(timers.lambda)],
    });
    return timers;
  }

  #createApi(): ServiceFunction {
    const api: ServiceFunction = this.#createFunction(this, "api", {
      timeout: API_TIMEOUT,
      environment: {
        PONENS_ADMIN_KEY_SECRET: this.adminKey.secretArn,
        ...this.#intakeVariables(),
        [VARIABLES.tenantOutputs]: lazyJson(this.#tenantOutputs),
      },
    });
    api.role.allowTable(this.table, ["GetItem", "Query", "PutItem", "UpdateItem", "BatchWriteItem"], [LIST_INDEX]);
    api.role.allowSending(this.factsQueue, this.#timersQueue);
    for (const queue of [this.deadLetterQueue, this.undeliveredQueue]) {
      api.role.allowQueue(queue, ["ReceiveMessage", "DeleteMessage", "ChangeMessageVisibility"]);
    }
    api.role.allowQueue(this.#timersQueue, ["GetQueueAttributes"]);
    api.role.allow(["secretsmanager:GetSecretValue"], this.adminKey.secretArn);
    api.role.allowKey(this.adminKey.encryptionKey, "kms:Decrypt");
    return api;
  }

  #intakeVariables(): Record<string, string> {
    return { [VARIABLES.sharedIntake]: this.intakeQueue.queueName, [VARIABLES.sources]: lazyJson(this.#sources) };
  }

  #createFunction(scope: Construct, bundle: Bundle, options: FunctionOptions): ServiceFunction {
    return new ServiceFunction(scope, bundle, this.#props, {
      memorySize: this.#props.memorySize ?? RULES_MIB,
      ...options,
      environment: {
        [VARIABLES.tableName]: this.table.tableName,
        [VARIABLES.factsQueueUrl]: this.factsQueue.queueUrl,
        [VARIABLES.outputsQueueUrl]: this.outputsQueue.queueUrl,
        [VARIABLES.deadLetterQueueUrl]: this.deadLetterQueue.queueUrl,
        [VARIABLES.timersQueueUrl]: this.#timersQueue.queueUrl,
        ...this.#settings.environment,
        ...options.environment,
      },
    });
  }
}

/** Serializes the map at synthesis, after every tenant and source has been added. */
function lazyJson(entries: ReadonlyMap<string, unknown>): string {
  return Lazy.uncachedString({ produce: (): string => JSON.stringify(Object.fromEntries(entries)) });
}
