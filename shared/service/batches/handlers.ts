/** What the queue-driven functions have in common. */
import { injectLambdaContext } from "@aws-lambda-powertools/logger/middleware";
import middy from "@middy/core";
import type { Context, SQSBatchResponse } from "aws-lambda";
import { count, type Service } from "../service.ts";
import { hasten, type Retry } from "./retries.ts";

export type Handler<Trigger> = (event: Trigger, context: Context) => Promise<SQSBatchResponse>;

/** `work` returns the records that must be retried. */
export function batchHandler<Trigger>(
  service: Service,
  work: (event: Trigger, remaining: () => number) => Promise<Retry[]>,
): Handler<Trigger> {
  const publishMetrics = (): void => {
    if (service.metrics?.hasStoredMetrics()) service.metrics.publishStoredMetrics();
  };
  return (
    middy<Trigger, SQSBatchResponse>()
      // The event holds tenants' facts, so it stays out of the log whatever the environment says.
      .use(injectLambdaContext(service.logger, { logEvent: false }))
      .after(publishMetrics)
      .onError(publishMetrics)
      .handler(async (event: Trigger, context: Context): Promise<SQSBatchResponse> => {
        const retries: Retry[] = await work(event, (): number => context.getRemainingTimeInMillis());
        count(service, "MessagesRetried", retries.length);
        await hasten(service, retries);
        return {
          batchItemFailures: retries.map(({ record }: Retry): { itemIdentifier: string } => ({
            itemIdentifier: record.messageId,
          })),
        };
      })
  );
}
