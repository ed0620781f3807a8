import { existsSync } from "node:fs";
import { join } from "node:path";
import { Duration, RemovalPolicy, Validations } from "aws-cdk-lib";
import { Architecture, Code, type FunctionOptions, Function as LambdaFunction, Runtime } from "aws-cdk-lib/aws-lambda";
import { LogGroup, RetentionDays } from "aws-cdk-lib/aws-logs";
import type { IQueue } from "aws-cdk-lib/aws-sqs";
import { Construct } from "constructs";
import { FUNCTION_TIMEOUT_SECONDS } from "../../shared/service/config.ts";
import { builtHandlers } from "../built.ts";
import type { PonensProps } from "./props.ts";
import { ServiceRole } from "./role.ts";

export type Bundle = "api" | "infer" | "intake" | "timers" | "deliver" | "publish";

/** A prebuilt handler, with a role and a log group of its own. */
export class ServiceFunction extends Construct {
  readonly lambda: LambdaFunction;
  readonly role: ServiceRole;
  readonly environment: Record<string, string>;

  constructor(scope: Construct, bundle: Bundle, props: PonensProps, options: FunctionOptions) {
    super(scope, bundle);
    const folder: string = join(props.handlers ?? builtHandlers(), bundle);
    if (!existsSync(join(folder, "index.mjs"))) {
      throw new Error(`the ${bundle} function is not built: ${folder} has no index.mjs; run "npm run build" in ponens`);
    }
    const logGroup: LogGroup = createLogGroup(this, "Logs", props);
    this.role = new ServiceRole(this, "Role", "lambda");
    this.role.allow(["logs:CreateLogStream", "logs:PutLogEvents"], logGroup.logGroupArn);
    this.lambda = new LambdaFunction(this, "Function", {
      description: `Ponens ${bundle}`,
      code: Code.fromAsset(folder),
      handler: "index.handler",
      runtime: Runtime.NODEJS_24_X,
      architecture: Architecture.ARM_64,
      timeout: Duration.seconds(FUNCTION_TIMEOUT_SECONDS),
      role: this.role,
      logGroup,
      ...options,
    });
    Validations.of(this.lambda).acknowledge({
      id: "AwsSolutions-L1",
      reason: "The runtime is pinned to Node 24, a long-term release, so that upgrading the CDK does not change it.",
    });
    this.environment = options.environment ?? {};
  }

  /**
   * Lambda's poller uses the function's role. The function itself also changes the visibility timeout of failed
   * messages.
   */
  consume(id: string, queue: IQueue, maxConcurrency?: number): void {
    this.role.allowQueue(queue, ["ReceiveMessage", "DeleteMessage", "GetQueueAttributes", "ChangeMessageVisibility"]);
    this.lambda.addEventSourceMapping(id, {
      eventSourceArn: queue.queueArn,
      batchSize: 10,
      reportBatchItemFailures: true,
      maxConcurrency,
    });
  }
}

export function createLogGroup(scope: Construct, id: string, props: PonensProps): LogGroup {
  const { logRetention = RetentionDays.ONE_MONTH, removalPolicy = RemovalPolicy.RETAIN }: PonensProps = props;
  return new LogGroup(scope, id, { retention: logRetention, removalPolicy });
}
