import { readFileSync } from "node:fs";
import { join } from "node:path";
import { App, CfnResource, RemovalPolicy, Stack, Validations } from "aws-cdk-lib";
import { Match, Template } from "aws-cdk-lib/assertions";
import { Table } from "aws-cdk-lib/aws-dynamodb";
import { EventBus, Rule } from "aws-cdk-lib/aws-events";
import { AccountRootPrincipal, Role } from "aws-cdk-lib/aws-iam";
import { Key } from "aws-cdk-lib/aws-kms";
import { Topic } from "aws-cdk-lib/aws-sns";
import { Queue } from "aws-cdk-lib/aws-sqs";
import { AwsSolutionsChecks } from "cdk-nag";
import { describe, expect, test } from "vitest";
import { Ponens, type PonensProps } from "../../../infra/index.ts";
import { scratch } from "../../cli/ponens.ts";
import { sheet } from "../../formats/workbooks/build.ts";
import { addDestinations, addEverything, createApp, emptyHandlers, PLANT } from "./app.ts";

function create(props: PonensProps = {}, context = {}) {
  const path = scratch({});
  return createApp(path("out"), { handlers: emptyHandlers(path("handlers")), ...props }, context);
}

const propertiesOf = (template: Template, type: string) =>
  Object.values(template.findResources(type)).map(({ Properties }) => Properties);

describe("the template", () => {
  test("is encrypted, recoverable, watched, and grants no wildcard", () => {
    const { stack, ponens } = create();
    addEverything(ponens);
    const template = Template.fromStack(stack);

    template.hasResource("AWS::DynamoDB::Table", {
      DeletionPolicy: "Retain",
      UpdateReplacePolicy: "Retain",
      Properties: {
        DeletionProtectionEnabled: true,
        PointInTimeRecoverySpecification: { PointInTimeRecoveryEnabled: true },
        SSESpecification: { SSEEnabled: true },
        TimeToLiveSpecification: { AttributeName: "ttl", Enabled: true },
      },
    });
    const queues = propertiesOf(template, "AWS::SQS::Queue");
    expect(queues.map((queue) => queue.SqsManagedSseEnabled)).toEqual(Array(11).fill(true));
    expect(queues.filter((queue) => queue.FifoQueue).map((queue) => queue.FifoThroughputLimit)).toEqual(
      Array(5).fill("perMessageGroupId"),
    );
    const resources = template.toJSON().Resources;
    const mappings = propertiesOf(template, "AWS::Lambda::EventSourceMapping");
    expect(mappings).toHaveLength(7);
    for (const { EventSourceArn, FunctionName, FunctionResponseTypes } of mappings) {
      const queue = resources[EventSourceArn["Fn::GetAtt"][0]].Properties;
      expect(queue.VisibilityTimeout).toBeGreaterThanOrEqual(6 * resources[FunctionName.Ref].Properties.Timeout);
      expect(resources[queue.RedrivePolicy.deadLetterTargetArn["Fn::GetAtt"][0]].Properties.FifoQueue).toBe(
        queue.FifoQueue,
      );
      expect(FunctionResponseTypes).toEqual(["ReportBatchItemFailures"]);
    }
    for (const Description of ["Ponens infer", "Ponens timers", "Ponens deliver"]) {
      template.hasResourceProperties("AWS::Lambda::Function", { Description, RecursiveLoop: "Allow" });
    }
    template.hasResourceProperties("AWS::Events::Rule", { ScheduleExpression: "rate(1 minute)" });
    template.hasResourceProperties("AWS::SecretsManager::Secret", { GenerateSecretString: { PasswordLength: 48 } });
    template.hasResourceProperties("AWS::ApiGatewayV2::Stage", {
      AccessLogSettings: { Format: Match.stringLikeRegexp("^(?!.*[pP]ath).*requestId") },
    });
    template.resourceCountIs("AWS::CloudWatch::Dashboard", 1);
    expect(
      propertiesOf(template, "AWS::CloudWatch::Alarm")
        .flatMap(({ MetricName }) => MetricName ?? [])
        .sort(),
    ).toEqual([
      "5xx",
      ...Array(7).fill("ApproximateAgeOfOldestMessage"),
      ...Array(3).fill("ApproximateNumberOfMessagesVisible"),
      "DeliveriesFailed",
      "DestinationsFailing",
      ...Array(5).fill("Errors"),
      "MessagesGivenUp",
    ]);
    const statements = propertiesOf(template, "AWS::IAM::Policy").flatMap((each) => each.PolicyDocument.Statement);
    expect(JSON.stringify(statements.map(({ Action, Resource }) => [Action, Resource]))).not.toContain("*");
    template.allResourcesProperties("AWS::IAM::Role", { ManagedPolicyArns: Match.absent() });
    template.hasResourceProperties("AWS::IoT::TopicRule", {
      TopicRulePayload: {
        Sql: "SELECT *, topic(2) AS ponens_subject, timestamp() AS ponens_time FROM 'plant/+/data' WHERE isUndefined(ponens_subject)",
        ErrorAction: { Sqs: { QueueUrl: stack.resolve(ponens.undeliveredQueue.queueUrl) } },
      },
    });
  });

  test("takes the operator's key, topic, table and rule", () => {
    const path = scratch({});
    const stack = new Stack(new App({ outdir: path("out") }), "Test");
    const encryptionKey = new Key(stack, "Key");
    const ponens = new Ponens(stack, "Rules", {
      handlers: emptyHandlers(path("handlers")),
      encryptionKey,
      alarmTopic: new Topic(stack, "Topic"),
      table: Table.fromTableAttributes(stack, "Restored", { tableName: "restored", encryptionKey }),
      removalPolicy: RemovalPolicy.DESTROY,
      maxConcurrency: 50,
      maxDeliveryConcurrency: 20,
    });
    const rule = new Rule(stack, "Mine", { eventPattern: { source: ["shop"] } });
    ponens.addEventBridgeSource("Shop", { tenant: "acme", base: "orders", subject: "order.id", rule });
    const customer = new Role(stack, "Customer", { assumedBy: new AccountRootPrincipal() });
    const acme = ponens.addTenant("acme");
    acme.grantSendEvents(customer);
    acme.grantConsumeOutputs(customer);
    const template = Template.fromStack(stack);

    const keyArn = stack.resolve(encryptionKey.keyArn);
    template.allResourcesProperties("AWS::SQS::Queue", { KmsMasterKeyId: keyArn });
    template.allResourcesProperties("AWS::CloudWatch::Alarm", { AlarmActions: [Match.anyValue()] });
    template.allResources("AWS::Logs::LogGroup", { DeletionPolicy: "Delete" });
    template.resourceCountIs("AWS::DynamoDB::Table", 0);
    template.allResourcesProperties("AWS::Lambda::Function", {
      Environment: { Variables: { PONENS_TABLE: "restored" } },
    });
    for (const MaximumConcurrency of [50, 20]) {
      template.hasResourceProperties("AWS::Lambda::EventSourceMapping", { ScalingConfig: { MaximumConcurrency } });
    }
    template.hasResourceProperties("AWS::Events::Rule", {
      EventPattern: { source: ["shop"] },
      Targets: [Match.objectLike({ DeadLetterConfig: Match.anyValue() })],
    });
    const statementsOf = (role: string) =>
      propertiesOf(template, "AWS::IAM::Policy").find(({ PolicyName }) => PolicyName.startsWith(role)).PolicyDocument
        .Statement;
    for (const name of ["api", "infer", "intake", "timers", "deliver"]) {
      for (const Action of ["kms:Decrypt", "kms:GenerateDataKey"]) {
        expect(statementsOf(`Rules${name}`)).toContainEqual({ Action, Effect: "Allow", Resource: keyArn });
      }
    }
    expect(new Set(statementsOf("Customer").map(({ Resource }) => JSON.stringify(Resource)))).toEqual(
      new Set(
        [acme.intakeQueue.queueArn, acme.outputsQueue.queueArn, encryptionKey.keyArn].map((arn) =>
          JSON.stringify(stack.resolve(arn)),
        ),
      ),
    );
  });
});

describe("within AWS's quotas and defaults", () => {
  const source = { tenant: "acme", base: "plant", subject: "id", eventPattern: { source: ["mes"] } };

  test("22 EventBridge sources share one statement of the undelivered queue's policy", () => {
    const { stack, ponens } = create();
    const rules = Array.from({ length: 22 }, (_, n) => ponens.addEventBridgeSource(`S${n}`, source));
    const template = Template.fromStack(stack);
    const [url, arn] = stack.resolve([ponens.undeliveredQueue.queueUrl, ponens.undeliveredQueue.queueArn]);
    const policy = propertiesOf(template, "AWS::SQS::QueuePolicy").find(({ Queues }) => Queues[0].Ref === url.Ref);
    expect(policy.PolicyDocument.Statement).toMatchObject([
      { Effect: "Deny" },
      { Condition: { ArnEquals: { "aws:SourceArn": stack.resolve(rules.map(({ ruleArn }) => ruleArn)) } } },
    ]);
    template.resourcePropertiesCountIs("AWS::Events::Rule", { Targets: [{ DeadLetterConfig: { Arn: arn } }] }, 22);
  });

  test("rules whose names may not fit that policy stop synthesis", () => {
    const { stack, ponens } = create();
    const eventBus = EventBus.fromEventBusName(stack, "Bus", "b".repeat(250));
    for (let n = 0; n < 22; n++) ponens.addEventBridgeSource(`S${n}`, { ...source, eventBus });
    expect(() => Template.fromStack(stack)).toThrow(/22 EventBridge rules .* SQS allows 8192/);
  });

  test.each([
    [{ rateLimit: 100 }, [100, 100]],
    [{ rateLimit: 0.5 }, [0.5, 1]],
    [{ rateLimit: 9000 }, [9000, 1250]],
    [{ burstLimit: 40 }, [40, 40]],
    [{ rateLimit: 100, burstLimit: 7 }, [100, 7]],
    [{}, undefined],
  ])("the throttle %j sets both limits or neither", (throttle, limits) => {
    const { stack } = create({ throttle });
    const stage = stack.node.findAll().find((each) => each.cfnResourceType === "AWS::ApiGatewayV2::Stage");
    const settings = stage.defaultRouteSettings;
    expect(settings && [settings.throttlingRateLimit, settings.throttlingBurstLimit]).toEqual(limits);
  });

  test("an alarm goes off before a backlog can hide other groups", () => {
    const { stack, ponens } = create();
    const template = Template.fromStack(stack);
    template.hasResourceProperties("AWS::CloudWatch::Alarm", {
      MetricName: "ApproximateNumberOfMessagesVisible",
      Dimensions: [{ Name: "QueueName", Value: stack.resolve(ponens.factsQueue.queueName) }],
      Threshold: 60_000,
    });
  });
});

describe("monitoring", () => {
  const alarmOn = (template: Template, name: string) =>
    propertiesOf(template, "AWS::CloudWatch::Alarm").find((alarm) => JSON.stringify(alarm).includes(`"${name}"`));

  test("the dashboard shows every alarm and each queue that feeds a function, also those added later", () => {
    const { stack, ponens } = create();
    addEverything(ponens);
    const template = Template.fromStack(stack);
    const [{ DashboardBody }] = propertiesOf(template, "AWS::CloudWatch::Dashboard");
    const body = DashboardBody["Fn::Join"][1].map((part) => part["Fn::GetAtt"]?.[0] ?? part).join("");
    for (const id of Object.keys(template.findResources("AWS::CloudWatch::Alarm"))) expect(body).toContain(`"${id}"`);
    for (const { EventSourceArn } of propertiesOf(template, "AWS::Lambda::EventSourceMapping")) {
      expect(body).toContain(`"ApproximateNumberOfMessagesVisible","QueueName","${EventSourceArn["Fn::GetAtt"][0]}"`);
    }
    for (const metric of ["Delivered", "DeliveriesRetried"]) expect(body).toContain(`"${metric}","service","deliver"`);
    for (const [metric, service] of [
      ["Notices", "infer"],
      ["MessagesGivenUp", "infer"],
      ["WakeUpsHeld", "timers"],
      ["EventsRejected", "intake"],
      ["DeliveriesFailed", "deliver"],
      ["DestinationsFailing", "deliver"],
    ]) {
      expect(body).toContain(`["Ponens","${metric}","service","${service}"`);
      if (service !== "intake") expect(JSON.stringify(alarmOn(template, metric))).toContain(`"Value":"${service}"`);
    }
  });

  test.each([
    [undefined, 15],
    [3_600_000, 70],
    [7 * 86_400_000, 1440],
  ])(
    "with an allowed lateness of %s ms, held wake-ups raise an alarm after %i minutes",
    (allowedLatenessMs, minutes) => {
      const { stack } = create({ limits: { allowedLatenessMs } });
      const { EvaluationPeriods, Metrics } = alarmOn(Template.fromStack(stack), "WakeUpsHeld");
      expect((EvaluationPeriods * Metrics[1].MetricStat.Period) / 60).toBe(minutes);
    },
  );

  test("the manual names each alarm", () => {
    const manual = readFileSync("docs/operating.md", "utf8");
    for (const { node } of create().ponens.alarms) {
      expect(manual).toContain(
        `\`${node.id.replace(/^\w+Age$|^[a-z]+Errors$/, (id) => `…${/Age|Errors/.exec(id)}`)}\``,
      );
    }
  });
});

describe("cdk-nag and strict validation", () => {
  function check(change: (stack: Stack) => void) {
    const { app, stack, ponens } = create({}, JSON.parse(readFileSync("cdk.json", "utf8")).context);
    addEverything(ponens);
    addDestinations(ponens);
    change(stack);
    Validations.of(app).addPlugins(new AwsSolutionsChecks(app));
    app.synth();
    return app;
  }

  test("pass, and the manual gives the reason for each exception", () => {
    const app = check(() => {});
    const { pluginReports } = JSON.parse(readFileSync(join(app.outdir, "validation-report.json"), "utf8"));
    expect(pluginReports.flatMap(({ violations }) => violations)).toEqual([]);
    const excepted = app.node
      .findAll()
      .flatMap(({ node }) => node.metadata)
      .filter(({ type }) => type === Validations.ACKNOWLEDGED_RULES_METADATA_KEY)
      .flatMap(({ data }) => JSON.stringify(data).match(/AwsSolutions-\w+/g) ?? []);
    const documented = readFileSync("docs/operating.md", "utf8").match(/AwsSolutions-\w+/g);
    expect([...new Set(excepted)].sort()).toEqual(documented);
  });

  test("would catch a careless queue, and a value that CloudFormation refuses", () => {
    const misspelt = { type: "AWS::Logs::LogGroup", properties: { RetensionInDays: 1 } };
    expect(() => check((stack) => new Queue(stack, "Careless"))).toThrow(/AwsSolutions-SQS4/);
    expect(() => check((stack) => new CfnResource(stack, "Odd", misspelt))).toThrow(/Retension/);
  });
});

describe("synthesis stops at", () => {
  /** The longest subject path of a single source with which the first release synthesized. */
  const FIRST_RELEASE_ROOM = 2955;
  const source = { tenant: "acme", base: "plant", subject: "id" };

  test.each([
    [{ limits: { fact: 1 } }, 'unknown limit "fact"'],
    [{ limits: { facts: Infinity } }, 'the limit "facts" must be finite'],
    [{ quotas: { bases: -1 } }, "bases, rules, requestsPerSecond"],
    [{ throttle: { burstLimit: 1.5 } }, "throttle.burstLimit must be a whole number"],
    [{ historyDays: -1 }, "historyDays must be"],
    [{ bases: [{ ...PLANT, tenant: "Acme" }] }, 'the tenant "Acme" must match'],
    [{ bases: [{ ...PLANT, rules: "nowhere.rules" }] }, "nowhere.rules: no such file or folder"],
    [{ bases: [{ ...PLANT, rules: "infra" }] }, "the folder infra has no .rules"],
    [{ bases: [PLANT], limits: { rules: 2 } }, 'limit "rules"'],
    [{ allowHosts: ["https://hooks.internal/"] }, "it takes no scheme"],
    [{ allowHosts: "hooks.internal" }, "allowHosts must be a list"],
    [{ handlers: "nowhere" }, "is not built"],
  ])("%j", (props, message) => {
    expect(() => create(props)).toThrow(message);
  });

  test("bad rules, with their place", () => {
    const rules = scratch({ "bad.rules": "input rpm\nrule slow: if rmp < 9 then slow" })("bad.rules");
    expect(() => create({ bases: [{ ...PLANT, rules }] })).toThrow(/bad\.rules:2:15.*rmp/);
  });

  test("a sheet that a workbook of rules lacks, or a bad cell in one that it has", () => {
    const rules = scratch({
      "fees.xlsx": sheet([
        ["size", "fee"],
        ["> 8O", 1],
      ]),
    })();
    expect(() => create({ bases: [{ ...PLANT, rules, sheet: "Tax" }] })).toThrow('there is no sheet "Tax"');
    expect(() => create({ bases: [{ ...PLANT, rules }] })).toThrow(/fees\.xlsx\[Data\]:2:1.*cell A2/);
  });

  test("an empty rule file", () => {
    const rules = scratch({ "empty.rules": "\n" })("empty.rules");
    expect(() => create({ bases: [{ ...PLANT, rules }] })).toThrow(`there are no rules in ${rules}`);
  });

  test("a topic that is no filter, or lacks the subject's level", () => {
    const { ponens } = create();
    for (const topic of ["", "a/#/b", "a+/b", "a' OR 'b"]) {
      expect(() => ponens.addIotSource("Iot", { ...source, topic })).toThrow("is not a topic filter");
    }
    expect(() => ponens.addIotSource("Iot", { ...source, topic: "a/+", subject: { topicLevel: 3 } })).toThrow(
      "no level 3",
    );
  });

  test("nothing that the first release took, even with a full environment", () => {
    const fits = (length: number) => {
      const { ponens } = create();
      ponens.addSource("S", { ...source, subject: "s".repeat(length) });
      return ponens.node.validate().length === 0;
    };
    expect([fits(FIRST_RELEASE_ROOM), fits(FIRST_RELEASE_ROOM + 100)]).toEqual([true, false]);
  });

  test("more tenants' queues than a function's environment holds", () => {
    const { ponens } = create();
    const problems = () => ponens.node.findAll().flatMap(({ node }) => node.validate());
    for (let index = 0; index < 25; index++) ponens.addTenant(`tenant-${index}`);
    expect(problems()).toEqual([]);
    for (let index = 25; index < 35; index++) ponens.addTenant(`tenant-${index}`);
    expect(problems()).toEqual([expect.stringContaining("Lambda allows 4096")]);
  });
});

test("queue names are valid and distinct, however long or odd their labels", () => {
  const { stack, ponens } = create();
  const queues = [
    ...["a", "b"].map((last) => ponens.addTenant("t".repeat(62) + last).outputsQueue),
    ...["x y", "x-y", "x.y"].map((id) => ponens.addSource(id, { tenant: "acme", base: "plant", subject: "id" })),
  ];
  const names = queues.map(({ node }) => stack.resolve(node.defaultChild.queueName));
  expect(new Set(names).size).toBe(5);
  for (const name of names) expect(name).toMatch(/^(?=.{1,80}$)[\w-]+(\.fifo)?$/);
});

test("rules saved on Windows, in another folder, give the same deployment", () => {
  const text = readFileSync(join(PLANT.rules, "plant.rules"), "utf8");
  const copy = scratch({ "plant.rules": Buffer.from(`\ufeff${text.replaceAll("\n", "\r\n")}`, "utf16le") });
  const edited = scratch({ "plant.rules": text.replace("> 80", "> 81") });
  const [original, ...others] = [PLANT.rules, copy(), edited()].map((rules) => {
    const { ponens } = create();
    return ponens.addRuleBase({ ...PLANT, rules }).node.defaultChild._cfnProperties.Digest;
  });
  expect(others.map((digest) => digest === original)).toEqual([true, false]);
});
