/** The table, the admin key and the queues that every deployment has. */
import type { ITable } from "aws-cdk-lib/aws-dynamodb";
import type { ISecret } from "aws-cdk-lib/aws-secretsmanager";
import type { Queue } from "aws-cdk-lib/aws-sqs";
import type { Construct } from "constructs";
import { createAdminKey } from "./http.ts";
import type { PonensProps } from "./props.ts";
import { createDeadLetterQueue, createOutputsQueue, createWorkQueue } from "./queues.ts";
import { createTable } from "./table.ts";

export type QueueId = "Facts" | "Intake" | "Timers" | "Deliveries" | "Outputs" | "DeadLetters" | "Undelivered";

export type Resources = { table: ITable; adminKey: ISecret; queues: Record<QueueId, Queue> };

export function createResources(scope: Construct, props: PonensProps): Resources {
  const { encryptionKey } = props;
  const DeadLetters = createDeadLetterQueue(scope, "DeadLetters", { fifo: true, encryptionKey });
  const Undelivered = createDeadLetterQueue(scope, "Undelivered", { encryptionKey });
  return {
    table: props.table ?? createTable(scope, props),
    adminKey: createAdminKey(scope, encryptionKey),
    queues: {
      DeadLetters,
      Undelivered,
      Facts: createWorkQueue(scope, "Facts", DeadLetters, { fifo: true, encryptionKey }),
      Deliveries: createWorkQueue(scope, "Deliveries", DeadLetters, { fifo: true, encryptionKey }),
      Intake: createWorkQueue(scope, "Intake", Undelivered, { encryptionKey }),
      Timers: createWorkQueue(scope, "Timers", Undelivered, { encryptionKey }),
      Outputs: createOutputsQueue(scope, "Outputs", { encryptionKey }),
    },
  };
}
