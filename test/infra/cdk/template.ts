/** Reads a synthesized template as CloudFormation would, for the few functions that the construct uses. */
import { readFileSync } from "node:fs";
import { join } from "node:path";

const ACCOUNT = "000000000000";
const PSEUDO_PARAMETERS = { "AWS::Partition": "aws", "AWS::Region": "us-east-1", "AWS::AccountId": ACCOUNT };
const arn = (service: string, name: string) => `arn:aws:${service}:us-east-1:${ACCOUNT}:${name}`;

export const tableArn = (name: string) => arn("dynamodb", `table/${name}`);
export const queueArnOf = (url: string) => arn("sqs", url.slice(url.lastIndexOf("/") + 1));

export function readTemplate(directory: string, endpoint: string) {
  const { Resources } = JSON.parse(readFileSync(join(directory, "Test.template.json"), "utf8"));

  function attributesOf(id: string) {
    const { Type, Properties } = Resources[id] ?? {};
    if (Type === "AWS::SQS::Queue") {
      const QueueName = Properties.QueueName ?? id + (Properties.FifoQueue ? ".fifo" : "");
      return { Ref: `${endpoint}/${ACCOUNT}/${QueueName}`, Arn: arn("sqs", QueueName), QueueName };
    }
    if (Type === "AWS::SNS::Topic") return { Ref: arn("sns", id) };
    if (Type === "AWS::Events::EventBus") return { Ref: id, Arn: arn("events", `event-bus/${id}`) };
    if (Type === "AWS::DynamoDB::Table") return { Ref: id, Arn: tableArn(id) };
    if (Type === "AWS::SecretsManager::Secret") return { Ref: arn("secretsmanager", `secret:${id}`) };
    return { Ref: id, Arn: id };
  }

  function resolve(value) {
    if (typeof value !== "object" || value === null) return value;
    if (Array.isArray(value)) return value.map(resolve);
    if (value.Ref) return PSEUDO_PARAMETERS[value.Ref] ?? attributesOf(value.Ref).Ref;
    if (value["Fn::GetAtt"]) return attributesOf(value["Fn::GetAtt"][0])[value["Fn::GetAtt"][1]];
    if (value["Fn::Join"]) return resolve(value["Fn::Join"][1]).join(value["Fn::Join"][0]);
    return Object.fromEntries(Object.entries(value).map(([name, child]) => [name, resolve(child)]));
  }

  /** The resources of a type: their resolved properties, with `id` and the attributes beside them. */
  const all = (type: string) =>
    Object.keys(Resources)
      .filter((id) => Resources[id].Type === type)
      .map((id) => ({ id, ...resolve(Resources[id].Properties), ...attributesOf(id) }));

  const statementsOf = (role: string) =>
    all("AWS::IAM::Policy")
      .filter(({ Roles }) => Roles.includes(role))
      .flatMap(({ PolicyDocument }) => PolicyDocument.Statement);

  /** Each pair of an action and a resource that a role's policies allow. */
  const grantsOf = (role: string): string[] =>
    statementsOf(role).flatMap(({ Action, Resource }) =>
      [Action].flat().flatMap((action) => [Resource].flat().map((on) => `${action} ${on}`)),
    );

  const assetFolder = ({ S3Key }: { S3Key: string }) => join(directory, `asset.${S3Key.replace(".zip", "")}`);

  return { all, statementsOf, grantsOf, assetFolder };
}
