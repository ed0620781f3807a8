/** `ponens/client`: a running service, over HTTP and through its queues. */
export { PonensError } from "../shared/core/errors.ts";
export { allDifferences } from "../shared/service/dry-run/totals.ts";
export type { BacktestAllOptions, BacktestOptions, BacktestPageOptions } from "./backtest.ts";
export type { Since, WatchOptions } from "./base.ts";
export type {
  DestinationInfo,
  DestinationsClient,
  Failures,
  Retried,
  Rotated,
  Rotation,
  SavedDestination,
  TestResult,
  WebhookSettings,
} from "./destinations.ts";
export type { DryRunAllOptions } from "./dry-run.ts";
export type { Batch, BatchNotice, Rejected, SendOptions } from "./events.ts";
export { ApiError, type BaseClient, Client, type ClientOptions, pages, type TenantClient } from "./http.ts";
export { QueueClient, type QueueClientOptions, UnsentError } from "./queue.ts";
export type { DataOptions, ParameterValues, Row, RowChanges, TableContent, TableFile } from "./shared-data.ts";
export type { SourceChange, SourceInfo, SourcesClient } from "./sources.ts";
export type { ExportOptions } from "./transfer/export.ts";
export type { ImportOptions } from "./transfer/import.ts";
export type * from "./types.ts";
