import { createAwsSender } from "../../shared/service/destinations/aws/send.ts";
import { createHandler } from "./handler.ts";

export const handler: ReturnType<typeof createHandler> = createHandler({ senders: { aws: createAwsSender() } });
