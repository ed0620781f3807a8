import type { SQSEvent } from "aws-lambda";
import { batchHandler, type Handler } from "../../shared/service/batches/handlers.ts";
import type { Retry } from "../../shared/service/batches/retries.ts";
import type { Worker } from "../../shared/service/infer/deliver.ts";
import { inferBatch } from "../../shared/service/infer/infer.ts";
import { SlowTenants } from "../../shared/service/infer/scheduler.ts";
import { WarmSubjects } from "../../shared/service/infer/warm.ts";
import { NoticeCounter } from "../../shared/service/notices/counter.ts";
import { createService, type Service, type ServiceOptions } from "../../shared/service/service.ts";
import { ProgressReporter } from "../../shared/service/timers/progress.ts";

/** The local stack sends this before it stops a container. Lambda never does. */
export type Shutdown = { shutdown: true };

/** Applies the facts queue's messages to their subjects. */
export function createHandler(options?: ServiceOptions): Handler<SQSEvent | Shutdown> {
  const service: Service = createService("infer", options);
  const worker: Worker = {
    ...service,
    warm: new WarmSubjects(service.config.serviceLimits.subjectCacheBytes),
    notices: new NoticeCounter(service),
    progress: new ProgressReporter(service),
    slowTenants: new SlowTenants(service.now),
  };
  return batchHandler(service, async (event: SQSEvent | Shutdown, remaining): Promise<Retry[]> => {
    if (!("shutdown" in event)) return inferBatch(worker, event.Records, remaining);
    await worker.notices.close();
    return [];
  });
}
