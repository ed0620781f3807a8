/** `ponens/cdk`: the whole service as one construct. */
export { Ponens } from "./construct/ponens.ts";
export type {
  DestinationOptions,
  DestinationProps,
  EventBridgeDestinationProps,
  EventBridgeSourceProps,
  IotDestinationProps,
  IotSourceProps,
  LambdaDestinationProps,
  PonensProps,
  RuleBaseProps,
  SnsDestinationProps,
  SourceProps,
  TableProps,
} from "./construct/props.ts";
export type { TenantQueues } from "./construct/tenant-queues.ts";
