import { CustomResource, Duration } from "aws-cdk-lib";
import type { HttpApi } from "aws-cdk-lib/aws-apigatewayv2";
import type { Alarm, Dashboard } from "aws-cdk-lib/aws-cloudwatch";
import type { ITable } from "aws-cdk-lib/aws-dynamodb";
import { Rule } from "aws-cdk-lib/aws-events";
import type { Grant, IGrantable } from "aws-cdk-lib/aws-iam";
import type { CfnTopicRule } from "aws-cdk-lib/aws-iot";
import type { IFunction } from "aws-cdk-lib/aws-lambda";
import type { ISecret } from "aws-cdk-lib/aws-secretsmanager";
import type { IQueue, Queue } from "aws-cdk-lib/aws-sqs";
import { Construct } from "constructs";
import { parseEach } from "../../shared/core/records/batches.ts";
import type { Source } from "../../shared/service/config.ts";
import type { RuleBaseResource } from "../publish/resource.ts";
import { grantDelivery, planDestination } from "./destinations.ts";
import { checkEnvironments, createListings } from "./environment.ts";
import { EventBridgeTargets } from "./event-bridge.ts";
import type { Bundle } from "./functions.ts";
import { createHttpApi } from "./http.ts";
import { createTopicRule, planIotSource } from "./iot.ts";
import { Monitoring, type Watched } from "./monitoring.ts";
import type {
  DestinationProps,
  EventBridgeSourceProps,
  IotSourceProps,
  PonensProps,
  RuleBaseProps,
  SourceProps,
} from "./props.ts";
import { createOutputsQueue, createWorkQueue, shortQueueName } from "./queues.ts";
import { createResources } from "./resources.ts";
import { createRulesLayer, type RulesLayer } from "./rules-layer.ts";
import { createFunctions, createPublish, type Deployment, type ServiceFunctions } from "./service-functions.ts";
import { checkName, readSettings } from "./settings.ts";
import { TenantQueues } from "./tenant-queues.ts";

type SourceQueue = { scope: Construct; queue: Queue };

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

  readonly #deployment: Deployment;
  readonly #functions: ServiceFunctions;
  readonly #monitoring: Monitoring;
  readonly #eventBridge: EventBridgeTargets;

  constructor(scope: Construct, id: string, props: PonensProps = {}) {
    super(scope, id);
    const settings = readSettings(props);
    const { table, adminKey, queues } = createResources(this, props);
    this.#deployment = { table, adminKey, queues, props, settings, listings: createListings() };
    this.table = table;
    this.adminKey = adminKey;
    this.factsQueue = queues.Facts;
    this.intakeQueue = queues.Intake;
    this.outputsQueue = queues.Outputs;
    this.deadLetterQueue = queues.DeadLetters;
    this.undeliveredQueue = queues.Undelivered;
    this.#eventBridge = new EventBridgeTargets(queues.Undelivered);

    this.#functions = createFunctions(this, this.#deployment);
    const { api, infer, intake, timers, deliver } = this.#functions;
    this.functions = {
      api: api.lambda,
      infer: infer.lambda,
      intake: intake.lambda,
      timers: timers.lambda,
      deliver: deliver.lambda,
    };
    this.node.addValidation({ validate: () => checkEnvironments(this, this.#functions) });
    this.httpApi = createHttpApi(this, api.lambda, props);
    this.url = this.httpApi.apiEndpoint;

    const { allowedLatenessMs } = settings.serviceLimits;
    const watched: Watched = { table, api: this.httpApi, functions: this.functions, queues, allowedLatenessMs };
    this.#monitoring = new Monitoring(this, "Monitoring", watched, props.alarmTopic);
    this.#monitoring.watchIntake("Intake", this.intakeQueue);
    this.alarms = this.#monitoring.alarms;
    this.dashboard = this.#monitoring.dashboard;

    for (const base of props.bases ?? []) this.addRuleBase(base);
  }

  /** Publishes the files whenever a deployment changes them. The resource's `Version` attribute is the version. */
  addRuleBase(props: RuleBaseProps): CustomResource {
    const { tenant, base, reevaluate = false }: RuleBaseProps = props;
    checkName("tenant", tenant);
    checkName("base", base);
    const scope: Construct = new Construct(this, `Base.${tenant}.${base}`);
    const { layer, digest, dataDigests }: RulesLayer = createRulesLayer(scope, props, this.#deployment.settings.limits);
    const publish = createPublish(scope, this.#deployment, layer);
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
    const outputs: Queue = createOutputsQueue(scope, "Outputs", {
      name,
      encryptionKey: this.#deployment.props.encryptionKey,
    });
    this.#deployment.listings.tenantOutputs.set(tenant, name);
    for (const { role } of [this.#functions.infer, this.#functions.intake]) role.allowSending(outputs);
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

  /** Sends outputs to an SNS topic, an EventBridge bus, a Lambda function or an IoT Core topic, and grants that. */
  addDestination(name: string, props: DestinationProps): void {
    const { stackSubscriptions, stackTargets } = this.#deployment.listings;
    if (stackTargets.has(name)) throw new Error(`there is already a destination "${name}"`);
    const { subscription, target } = planDestination(name, props);
    grantDelivery(this.#functions.deliver.role, name, props);
    stackSubscriptions.set(name, subscription);
    stackTargets.set(name, target);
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
    const { encryptionKey }: PonensProps = this.#deployment.props;
    const queue: Queue = createWorkQueue(scope, "Intake", this.undeliveredQueue, { name, encryptionKey });
    this.#deployment.listings.sources.set(name, source);
    this.#functions.intake.consume(label, queue);
    this.#functions.timers.role.allowQueue(queue, ["GetQueueAttributes"]);
    this.#monitoring.watchIntake(label, queue);
    return queue;
  }
}
