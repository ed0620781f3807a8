import type { SQSEvent } from "aws-lambda";
import { batchHandler, type Handler } from "../../shared/service/batches/handlers.ts";
import { deliverBatch } from "../../shared/service/destinations/deliver/batch.ts";
import type { Senders } from "../../shared/service/destinations/destination.ts";
import { createWebhookSender } from "../../shared/service/destinations/webhook/send.ts";
import { createService, type ServiceOptions } from "../../shared/service/service.ts";

export type DeliverOptions = ServiceOptions & { senders?: Partial<Senders> };

/** Sends the deliveries queue's outputs to their destinations, and tries again those that wait. */
export function createHandler(options: DeliverOptions = {}): Handler<SQSEvent> {
  const service = createService("deliver", options);
  const { webhook = createWebhookSender({ allowHosts: service.config.allowHosts, now: service.now }), aws } =
    options.senders ?? {};
  const worker = { ...service, senders: { webhook, aws } };
  return batchHandler(service, (event, remaining) => deliverBatch(worker, event.Records, remaining));
}
