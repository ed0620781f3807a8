/** What the client sends and receives. Responses take their types from the schemas of the routes. */
import type { AskOptions } from "../shared/engine/backward/types.ts";
import type { BaseTypes, ListPart, Part } from "../shared/engine/base-types.ts";
import type { Change, DerivedFact, Fact } from "../shared/engine/types.ts";
import type { RuleFormat } from "../shared/formats/rules/rule-files.ts";
import type * as responses from "../shared/service/api/responses.ts";
import type { Output } from "../shared/service/queue/messages.ts";
import type { CaseFile } from "../shared/service/store/versions.ts";

export type { Change, DerivedFact, Emitted, Fact, Notice, NoticeCode } from "../shared/engine/types.ts";
export type {
  BaseDeclarations,
  BaseInfo,
  CallerInfo,
  CreatedKey,
  KeyInfo,
  Notices,
  Overview,
  PartitionPage,
  Problem,
  Published,
  Queues,
  Redriven,
  Reevaluation,
  SubjectList,
  TenantInfo,
  VersionInfo,
  VersionSource,
} from "../shared/service/api/responses.ts";
export type {
  Channel,
  Difference,
  DryRun,
  DryRunTotal,
  Followed,
  Forecast,
  Inbox,
  Moment,
} from "../shared/service/dry-run/schemas.ts";
export type { FeedEntry, LatestPage } from "../shared/service/overview/schemas.ts";
export type {
  Backtest,
  BacktestDifference,
  BacktestTotal,
  KeptEvent,
  KeptEvents,
} from "../shared/service/past/schemas.ts";
export type { Series, Span, Timeline } from "../shared/service/past/timeline/schemas.ts";
export type { ChangeOutput, Output, RejectedOutput } from "../shared/service/queue/messages.ts";
export type { HistoryEntry, RejectionEntry } from "../shared/service/store/subjects/history-entry.ts";
export type { Scope } from "../shared/service/store/tenancy/keys.ts";
export type { Quotas } from "../shared/service/store/tenancy/tenants.ts";
export type { CaseFile, RuleFile } from "../shared/service/store/versions.ts";
export type { NoticeTotal } from "../shared/simulate/notice-totals.ts";
export type { BaseTypes };

export type AddressedEvent<Types extends BaseTypes = BaseTypes> = {
  subject: string;
  id?: string;
  at?: string | number | Date;
  set?: Part<Types, "set", Record<string, unknown>>;
  payload?: Part<Types, "payload", Record<string, unknown>>;
  assert?: ListPart<Types, "assert", Fact>;
  retract?: ListPart<Types, "retract", Fact>;
};

export type Receipt<Types extends BaseTypes = BaseTypes> = Omit<responses.Receipt, "changes"> & {
  changes?: Change<Types>[] | undefined;
};

export type FeedPage<Types extends BaseTypes = BaseTypes> = Omit<responses.FeedPage, "outputs"> & {
  outputs: Output<Types>[];
};

export type SubjectState<Types extends BaseTypes = BaseTypes> = Omit<responses.SubjectState, "facts" | "outputs"> & {
  facts: Fact<Types>[];
  outputs: DerivedFact<Types>[];
};

export type PageOptions = { limit?: number; cursor?: string };

/** `cursor` is there unless this page is the last. */
export type Page<Name extends string, Entry> = Record<Name, Entry[]> & { cursor?: string };

export type SourceOptions = {
  format?: RuleFormat;
  hitPolicy?: string;
  /** The sheet of a workbook that is given as bytes, or several with `/` between them. */
  sheet?: string;
  strategy?: string;
  threshold?: number;
  criterion?: string;
};

/** What a version keeps beside its rules. Without `cases` it takes those of the active version, and `[]` gives it none. */
export type VersionOptions = { note?: string; cases?: readonly CaseFile[] };

/** The request fails with the code "conflict" unless this version is the active one. */
export type Replacing = { replacing?: number };

/** A time on the subject's clock: a Date, ISO 8601, epoch milliseconds, or how long ago, such as "7d". */
export type PastTime = Date | string | number;

/** `name` is that of an output or of an emitted event. */
export type LatestFilter = {
  kind?: "change" | "emit" | "rejection";
  name?: string;
  since?: PastTime;
  before?: PastTime;
};

export type GoalRequest<Types extends BaseTypes = BaseTypes> = Omit<
  AskOptions,
  "supply" | "confirm" | "set" | "assert"
> & {
  set?: Part<Types, "set", Record<string, unknown>>;
  assert?: ListPart<Types, "assert", Fact>;
  goal: string;
  subject?: string;
  version?: number;
  at?: PastTime;
};

export type RedriveOptions = { base?: string; limit?: number; dryRun?: boolean };
export type { ServiceAnswer as Answer } from "../shared/service/api/answer-schema.ts";
export type {
  ParameterList,
  ParametersSet,
  RowPage,
  RowsChanged,
  TableInfo,
  TableList,
  TableReplaced,
} from "../shared/service/shared-data/schemas.ts";
export type { ExportHeader } from "../shared/service/transfer/records.ts";
export type { TransferTotals } from "./transfer/totals.ts";
