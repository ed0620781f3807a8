/** `ponens/cdk`: the whole service as one construct. */
export { Ponens } from "./construct/ponens.ts";
export type {
  EventBridgeSourceProps,
  IotSourceProps,
  PonensProps,
  RuleBaseProps,
  SourceProps,
  TableProps,
} from "./construct/props.ts";
export type { TenantQueues } from "./construct/tenant-queues.ts";
