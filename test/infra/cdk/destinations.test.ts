import { Stack } from "aws-cdk-lib";
import { Annotations, Match, Template } from "aws-cdk-lib/assertions";
import { EventBus } from "aws-cdk-lib/aws-events";
import { Key } from "aws-cdk-lib/aws-kms";
import { Code, Function as LambdaFunction, Runtime } from "aws-cdk-lib/aws-lambda";
import { Topic } from "aws-cdk-lib/aws-sns";
import { beforeAll, describe, expect, test, vi } from "vitest";
import type { DestinationProps, PonensProps } from "../../../infra/index.ts";
import { readConfig } from "../../../shared/service/config.ts";
import { scratch } from "../../cli/ponens.ts";
import { addDestinations, createApp, emptyHandlers } from "./app.ts";
import { readTemplate } from "./template.ts";

const HERE = "us-east-1:000000000000";

// The construct's own tests validate a template with destinations, and the validator takes seconds to load.
beforeAll(() => void vi.stubEnv("CDK_VALIDATION", "false"));

function create(props: PonensProps = {}) {
  const path = scratch({});
  const created = createApp(path("out"), { handlers: emptyHandlers(path("handlers")), ...props });
  function synthesize() {
    const template = readTemplate(created.app.synth().directory, "http://127.0.0.1");
    const functionOf = (name: string) =>
      template.all("AWS::Lambda::Function").find(({ Description }) => Description === `Ponens ${name}`);
    const grantsOf = (name: string) =>
      template.grantsOf(functionOf(name).Role).filter((grant) => !/^(sqs|logs|dynamodb|secretsmanager):/.test(grant));
    const configOf = (name: string) => readConfig(functionOf(name).Environment.Variables);
    return { ...template, functionOf, grantsOf, configOf };
  }
  return { ...created, synthesize };
}

test("each destination gives deliver one action on one resource, and only deliver knows where it is", () => {
  const { ponens, synthesize } = create({ allowHosts: ["hooks.internal", "10.0.0.7:8080"] });
  addDestinations(ponens);
  const { all, grantsOf, configOf } = synthesize();
  const [[{ Ref: topicArn }], [{ Arn: busArn }]] = [all("AWS::SNS::Topic"), all("AWS::Events::EventBus")];
  const functionArn = `arn:aws:lambda:${HERE}:function:notify`;
  expect(grantsOf("deliver")).toEqual([
    `sns:Publish ${topicArn}`,
    `events:PutEvents ${busArn}`,
    `lambda:InvokeFunction ${functionArn}`,
    `iot:Publish arn:aws:iot:${HERE}:topic/devices/*/commands`,
  ]);
  expect(Object.fromEntries(configOf("deliver").stackTargets)).toEqual({
    pager: { type: "sns", topicArn },
    bus: { type: "eventbridge", busArn },
    notify: { type: "lambda", functionArn, body: { text: "{subject} is {added}" } },
    devices: { type: "iot", topic: "devices/{subject}/commands" },
  });
  const notify = { name: "notify", type: "lambda", tenant: "acme", base: "alerts", on: ["+hot"] };
  for (const name of ["infer", "intake", "api", "deliver"]) {
    expect(configOf(name).stackSubscriptions).toContainEqual(notify);
  }
  for (const name of ["infer", "intake", "api", "timers"]) {
    expect([grantsOf(name), configOf(name).stackTargets.size]).toEqual([[], 0]);
    expect(configOf(name).deliveriesQueueUrl).toMatch(/^http:.*\/RulesDeliveries\w+\.fifo$/);
  }
  for (const name of ["api", "deliver"]) expect(configOf(name).allowHosts).toEqual(["hooks.internal", "10.0.0.7:8080"]);
});

test("an encrypted topic's key is granted, and a topic's text is no wildcard", () => {
  const { stack, ponens, synthesize } = create();
  const topic = new Topic(stack, "Secret", { masterKey: new Key(stack, "Key") });
  ponens.addDestination("secret", { topic });
  ponens.addDestination("odd", {
    iotTopic: `${stack.region}/what?/{tenant}-{{subject}}/*`,
    iotEndpoint: "a1b2-ats.iot.us-east-1.amazonaws.com",
    body: { region: stack.region },
  });
  ponens.addDestination("shadow", { tenant: "acme", iotTopic: "$aws/things/{subject}/shadow/update" });
  const { all, grantsOf, configOf } = synthesize();
  const [{ Arn }] = all("AWS::KMS::Key");
  expect(grantsOf("deliver").slice(1)).toEqual([
    `kms:Decrypt ${Arn}`,
    `kms:GenerateDataKey ${Arn}`,
    `iot:Publish arn:aws:iot:${HERE}:topic/us-east-1/what\${?}/*-*/\${*}`,
    `iot:Publish arn:aws:iot:${HERE}:topic/$aws/things/*/shadow/update`,
  ]);
  expect(configOf("deliver").stackTargets.get("odd")).toMatchObject({
    endpoint: "https://a1b2-ats.iot.us-east-1.amazonaws.com",
    body: { region: "us-east-1" },
  });
  Annotations.fromStack(stack).hasNoWarning("*", Match.stringLikeRegexp("Every tenant"));
});

test("an IoT Core topic that all tenants share gets a warning", () => {
  const { stack, ponens } = create();
  ponens.addDestination("devices", { iotTopic: "devices/{subject}/commands" });
  Annotations.fromStack(stack).hasWarning("*", Match.stringLikeRegexp('Every tenant .* "devices"'));
});

test("a function that calls the service back, and a topic of another stack, make no cycle", () => {
  const { app, stack, ponens } = create();
  const answer = new LambdaFunction(stack, "Answer", {
    code: Code.fromInline("exports.handler = async () => {};"),
    handler: "index.handler",
    runtime: Runtime.NODEJS_24_X,
    environment: { PONENS_URL: ponens.url, QUEUE: ponens.factsQueue.queueUrl },
  });
  ponens.grantSendEvents(answer);
  ponens.addDestination("answer", { function: answer });
  ponens.addDestination("shared", { topic: new Topic(new Stack(app, "Shared"), "Topic") });
  // This throws if the resources depend on one another in a circle.
  const functions = Object.entries(Template.fromStack(stack).findResources("AWS::Lambda::Function"));
  const find = (name: string) => functions.find(([id]) => id.startsWith(`Rules${name}`)) ?? [];
  expect(JSON.stringify(find("deliver"))).toContain("Fn::ImportValue");
  expect(find("infer")[1]?.DependsOn).toContain(find("deliver")[0]);
});

describe("synthesis stops at", () => {
  const iotTopic = "devices/{subject}";

  test("a mistake in a destination", () => {
    const { stack, ponens } = create();
    const [topic, eventBus] = [new Topic(stack, "Topic"), new EventBus(stack, "Bus")];
    ponens.addDestination("taken", { topic });
    expect(() => ponens.addDestination("taken", { topic })).toThrow('there is already a destination "taken"');
    expect(() => ponens.addDestination("Alerts", { topic })).toThrow('the destination "Alerts" must match');
    const mistakes: [unknown, string][] = [
      [undefined, "give one of topic, eventBus, function, iotTopic"],
      [{ topic, eventBus }, "give one of"],
      [{ url: "https://example.com" }, "set it with ponens destinations"],
      [{ bus: eventBus }, 'there is no option "bus"'],
      [{ topic: iotTopic }, "for IoT Core, write iotTopic"],
      [{ eventBus: "default" }, "EventBus.fromEventBusName"],
      [{ function: undefined }, "must be a Lambda function"],
      [{ topic, tenant: "Acme" }, 'the tenant "Acme" must match'],
      [{ topic, base: "" }, 'the base "" must match'],
      [{ topic, on: [] }, "on: must name something"],
      [{ topic, on: "hot,cold" }, "write a list"],
      [{ topic, body: "{subject}" }, "body: must be a JSON object or list"],
      [{ topic, body: { text: "{subjet}" } }, 'body.text: {subjet} is not a placeholder; did you mean "subject"?'],
      [{ topic, body: { text: "{level}" } }, "write {added.level}"],
      [{ eventBus, body: ["{subject}"] }, "EventBridge takes an object"],
      [{ topic, iotEndpoint: "a.example.com" }, "goes only with iotTopic"],
      [{ iotTopic, iotEndpoint: "mqtts://a.example.com" }, "is not a host"],
      [{ iotTopic: "" }, "is empty"],
      [{ iotTopic: "devices/+/commands" }, "has +, #"],
      [{ iotTopic: "devices/{device}" }, "iotTopic: {device} is not a placeholder"],
      [{ iotTopic: "devices/{subject/commands" }, "has a brace that is no placeholder"],
      [{ iotTopic: "devices/$".concat("{subject}") }, "write one as {subject}"],
      [{ iotTopic: "$SYS/{subject}" }, "begins with $"],
      [{ iotTopic: "1/2/3/4/5/6/7/8/{subject}" }, "has 9 levels, and IoT Core takes 8"],
      [{ iotTopic: `${"é".repeat(128)}/{subject}` }, "has 258 bytes"],
    ];
    for (const [props, message] of mistakes) {
      const add = () => ponens.addDestination("alerts", props as DestinationProps);
      expect.soft(add).toThrow(message);
      expect.soft(add).toThrow(/^the destination "alerts": /);
    }
  });

  test("more destinations than deliver's environment holds", () => {
    const { stack, ponens } = create();
    const add = (n: number) =>
      ponens.addDestination(`topic-${n}`, { tenant: "acme", topic: new Topic(stack, `T${n}`) });
    for (let n = 0; n < 13; n++) add(n);
    expect(ponens.node.validate()).toEqual([]);
    add(13);
    expect(ponens.node.validate()).toEqual([expect.stringMatching(/^the destinations take the deliver function's/)]);
  });
});
