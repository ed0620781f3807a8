import type { ITable } from "aws-cdk-lib/aws-dynamodb";
import { PolicyStatement, Role, ServicePrincipal } from "aws-cdk-lib/aws-iam";
import type { IKey } from "aws-cdk-lib/aws-kms";
import type { IQueue } from "aws-cdk-lib/aws-sqs";
import type { Construct } from "constructs";
import type { Index } from "../../shared/service/store/table.ts";

type TableAction = "GetItem" | "Query" | "PutItem" | "UpdateItem" | "BatchWriteItem" | "DeleteItem" | "Scan";
type QueueAction =
  "SendMessage" | "ReceiveMessage" | "DeleteMessage" | "ChangeMessageVisibility" | "GetQueueAttributes";

/**
 * A role with no default permissions, to which single actions are added. The CDK's own grants each allow several more.
 */
export class ServiceRole extends Role {
  /** One statement for each set of actions, so that many tenants' queues still fit in a policy. */
  readonly #statements: Map<string, PolicyStatement> = new Map();

  constructor(scope: Construct, id: string, service: "lambda" | "iot") {
    super(scope, id, { assumedBy: new ServicePrincipal(`${service}.amazonaws.com`) });
  }

  allow(actions: string[], resource: string): void {
    const known: PolicyStatement | undefined = this.#statements.get(actions.join());
    if (known === undefined) {
      const statement: PolicyStatement = new PolicyStatement({ actions, resources: [resource] });
      this.#statements.set(actions.join(), statement);
      this.addToPrincipalPolicy(statement);
    } else if (!known.resources.includes(resource)) {
      known.addResources(resource);
    }
  }

  allowTable(table: ITable, actions: TableAction[], indexes: Index[] = []): void {
    this.allow(
      actions.map((action: TableAction): string => `dynamodb:${action}`),
      table.tableArn,
    );
    for (const { name } of indexes) this.allow(["dynamodb:Query"], `${table.tableArn}/index/${name}`);
    this.allowKey(table.encryptionKey, "kms:Decrypt");
  }

  /** Allows the actions only on items whose partition key matches one of the patterns. */
  allowPartitions(table: ITable, patterns: string[], actions: TableAction[]): void {
    this.addToPrincipalPolicy(
      new PolicyStatement({
        actions: actions.map((action) => `dynamodb:${action}`),
        resources: [table.tableArn],
        conditions: { "ForAllValues:StringLike": { "dynamodb:LeadingKeys": patterns } },
      }),
    );
    this.allowKey(table.encryptionKey, "kms:Decrypt");
  }

  allowQueue(queue: IQueue, actions: QueueAction[]): void {
    this.allow(
      actions.map((action: QueueAction): string => `sqs:${action}`),
      queue.queueArn,
    );
    this.allowKey(queue.encryptionMasterKey, "kms:Decrypt");
    if (actions.includes("SendMessage")) this.allowKey(queue.encryptionMasterKey, "kms:GenerateDataKey");
  }

  allowSending(...queues: IQueue[]): void {
    for (const queue of queues) this.allowQueue(queue, ["SendMessage"]);
  }

  allowKey(key: IKey | undefined, action: string): void {
    if (key !== undefined) this.allow([action], key.keyArn);
  }
}
