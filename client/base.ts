/** The routes of one rule base. */
import type { RowPart, TableName, TableOf } from "../shared/engine/base-types.ts";
import { type BacktestAllOptions, type BacktestOptions, type BacktestPageOptions, backtestAll } from "./backtest.ts";
import { DestinationsClient } from "./destinations.ts";
import { type DryRunAllOptions, type DryRunCalls, dryRunAll } from "./dry-run.ts";
import { pathSegment, type Query } from "./encoding.ts";
import { type Batch, type SendOptions, sendInBatches, sendInOneRequest } from "./events.ts";
import { filesOf, type RuleSource } from "./rule-source.ts";
import {
  type DataOptions,
  onlyOnce,
  type ParameterValues,
  type RowChanges,
  replaceTable,
  sendAhead,
  type TableContent,
  tablePath,
} from "./shared-data.ts";
import { SourcesClient } from "./sources.ts";
import type { Call, Transport } from "./transport.ts";
import type {
  AddressedEvent,
  Answer,
  Backtest,
  BaseDeclarations,
  BaseInfo,
  BaseTypes,
  DryRun,
  FeedPage,
  Followed,
  GoalRequest,
  HistoryEntry,
  Inbox,
  KeptEvents,
  LatestFilter,
  LatestPage,
  Notices,
  Output,
  Overview,
  Page,
  PageOptions,
  ParameterList,
  ParametersSet,
  PartitionPage,
  PastTime,
  Published,
  Receipt,
  Reevaluation,
  RejectionEntry,
  Replacing,
  RowPage,
  RowsChanged,
  SourceOptions,
  SubjectList,
  SubjectState,
  TableList,
  TableReplaced,
  Timeline,
  VersionInfo,
  VersionOptions,
  VersionSource,
} from "./types.ts";

/** ISO 8601 or epoch milliseconds. By default, now. */
export type Since = { since?: Date | string | number };

/** `idleMs` ends the watch once nothing has come for so long. */
export type WatchOptions = Since & { idleMs?: number; signal?: AbortSignal };

const POLL_MS: number = 500;
/** The feed lags by a second, so a shorter silence does not show that the base is idle. */
const LEAST_IDLE_MS: number = 1500;

type Rows<Table> = Omit<RowPage, "rows"> & { rows: RowPart<Table, "held", RowPage["rows"][number]>[] };

export class BaseClient<Types extends BaseTypes = BaseTypes> {
  readonly tenant: string;
  readonly name: string;
  readonly sources: SourcesClient;
  readonly destinations: DestinationsClient;
  readonly #transport: Transport;
  readonly #path: string;

  constructor(transport: Transport, tenant: string, name: string) {
    this.tenant = tenant;
    this.name = name;
    this.#transport = transport;
    this.#path = `/v1/tenants/${pathSegment("tenant", tenant)}/bases/${pathSegment("base", name)}`;
    this.sources = new SourcesClient(transport, this.#path);
    this.destinations = new DestinationsClient(transport, this.#path);
  }

  /** Makes these rules the active version. Bad rules throw `ApiError`, with `problem.diagnostics`. */
  async publish(
    source: RuleSource,
    { cases, ...options }: SourceOptions & DataOptions & VersionOptions & Replacing = {},
  ): Promise<Published> {
    const { query, body } = await this.#withRules(source, options);
    return this.#call("PUT", "", { query, body: { ...body, cases } });
  }

  /** What these rules would change, on one page of the stored subjects. */
  async dryRun(source: RuleSource, options: SourceOptions & DataOptions & PageOptions = {}): Promise<DryRun> {
    return this.#call("POST", "/dry-run", await this.#withRules(source, options));
  }

  /** What these rules would change in subjects that are sent the `channels` of a dry run. */
  async followDryRun(
    source: RuleSource,
    request: { deployedAt: string; inboxes: Inbox[] },
    options: SourceOptions & DataOptions = {},
  ): Promise<Followed> {
    const { query, body } = await this.#withRules(source, options);
    return this.#call("POST", "/dry-run/follow", { query, body: { ...body, ...request } });
  }

  /** All that a deploy of these rules would do: every page as one, with the messages between subjects followed. */
  async dryRunAll(
    source: RuleSource,
    { maxSubjects, onPage, ...options }: SourceOptions & DataOptions & DryRunAllOptions = {},
  ): Promise<DryRun> {
    const { query, body } = await this.#withRules(source, options);
    const calls: DryRunCalls = {
      page: (page) => this.#call("POST", "/dry-run", { query: { ...query, ...page }, body }),
      follow: (deployedAt, inboxes) =>
        this.#call("POST", "/dry-run/follow", { query, body: { ...body, deployedAt, inboxes } }),
    };
    return dryRunAll(calls, { maxSubjects, onPage });
  }

  /** What these rules would have reported over the kept events of one page of subjects. */
  async backtest(
    source: RuleSource,
    { state, ...options }: BacktestOptions & BacktestPageOptions = {},
  ): Promise<Backtest> {
    const { query, body } = await this.#withRules(source, options);
    return this.#call("POST", "/backtest", { query, body: { ...body, state } });
  }

  /** Every page of a backtest, as one. */
  async backtestAll(
    source: RuleSource,
    { onPage, ...options }: BacktestOptions & BacktestAllOptions = {},
  ): Promise<Backtest> {
    const { query, body } = await this.#withRules(source, options);
    const readPage = ({ state, ...page }: BacktestPageOptions): Promise<Backtest> =>
      this.#call("POST", "/backtest", { query: { ...query, ...page }, body: { ...body, state } });
    return backtestAll(readPage, { onPage });
  }

  describe(): Promise<BaseInfo> {
    return this.#get("");
  }

  delete(): Promise<void> {
    return this.#call("DELETE", "", { once: true });
  }

  declarations(): Promise<BaseDeclarations> {
    return this.#get("/declarations");
  }

  partition(page: PageOptions = {}): Promise<PartitionPage> {
    return this.#get("/partition", page);
  }

  /** Newest first. */
  listVersions(page: PageOptions = {}): Promise<Page<"versions", VersionInfo>> {
    return this.#get("/versions", page);
  }

  version(version: number): Promise<VersionSource> {
    return this.#get(`/versions/${Number(version)}`);
  }

  activate(version: number, options: Replacing = {}): Promise<BaseInfo> {
    return this.#call("POST", "/activate", { body: { version, ...options } });
  }

  /** Starts to move idle subjects to the active version. */
  reevaluate(): Promise<Reevaluation> {
    return this.#call("POST", "/reevaluate", {});
  }

  parameters(): Promise<ParameterList> {
    return this.#get("/parameters", { details: true });
  }

  /** `null` goes back to the default. A parameter that is left out keeps its value. */
  setParameters(values: ParameterValues<Types>): Promise<ParametersSet> {
    return this.#call("PUT", "/parameters", { ...onlyOnce(), body: values as ParameterValues });
  }

  listTables(): Promise<TableList> {
    return this.#get("/tables");
  }

  /** In order of key. */
  rows<Name extends TableName<Types>>(table: Name, page: PageOptions = {}): Promise<Rows<TableOf<Types, Name>>> {
    return this.#get(tablePath(table), page);
  }

  /** Replaces all its rows at once, with a list of rows or with those of a file. If any is bad, nothing changes. */
  replaceTable<Name extends TableName<Types>>(
    table: Name,
    content: TableContent<TableOf<Types, Name>>,
  ): Promise<TableReplaced> {
    return replaceTable(this.#transport, this.#path, table, content as TableContent);
  }

  /** An added row replaces the one that has its key. To remove a row, give its key. */
  changeRows<Name extends TableName<Types>>(
    table: Name,
    changes: RowChanges<TableOf<Types, Name>>,
  ): Promise<RowsChanged> {
    return this.#call("PATCH", tablePath(table), { ...onlyOnce(), body: changes });
  }

  deleteTable(table: string): Promise<void> {
    return this.#call("DELETE", tablePath(table), onlyOnce());
  }

  /** One request: if any event is bad, none is queued. A retry queues nothing twice. */
  send(events: AddressedEvent<Types> | AddressedEvent<Types>[], options: SendOptions = {}): Promise<Receipt<Types>> {
    return sendInOneRequest(
      this.#transport,
      `${this.#path}/events`,
      Array.isArray(events) ? events : [events],
      options,
    ) as Promise<Receipt<Types>>;
  }

  /** Any number of events, in order, a batch at a time. Bad ones are set aside in their batch's `rejected`. */
  sendAll(
    events: Iterable<AddressedEvent<Types>> | AsyncIterable<AddressedEvent<Types>>,
    options: SendOptions = {},
  ): AsyncGenerator<Batch<Types>> {
    return sendInBatches(this.#transport, `${this.#path}/events`, events, options) as AsyncGenerator<Batch<Types>>;
  }

  /** The last day's, with one total for each code. */
  notices(): Promise<Notices> {
    return this.#get("/notices");
  }

  /** In how many subjects each output holds now. */
  overview(page: PageOptions & { name?: string; details?: boolean } = {}): Promise<Overview> {
    return this.#get("/overview", page);
  }

  /** With `holds`, `details` adds the facts that hold in each subject, and since when. */
  listSubjects(
    options: PageOptions & { prefix?: string; holds?: string; details?: boolean } = {},
  ): Promise<SubjectList> {
    return this.#get("/subjects", options);
  }

  subject(name: string): Promise<SubjectState<Types>> {
    return this.#get("/subjects/-", { name });
  }

  /** "queued" if the deletion still waits behind the subject's events. */
  async deleteSubject(name: string): Promise<"deleted" | "queued"> {
    const pending: object | undefined = await this.#call("DELETE", "/subjects/-", { query: { name }, once: true });
    return pending === undefined ? "deleted" : "queued";
  }

  /** Newest first. */
  history(name: string, page?: PageOptions & { rejections?: false }): Promise<Page<"history", HistoryEntry<Types>>>;
  history(
    name: string,
    page: PageOptions & { rejections: boolean },
  ): Promise<Page<"history", HistoryEntry<Types> | RejectionEntry>>;
  history(name: string, page: PageOptions = {}): Promise<Page<"history", HistoryEntry<Types> | RejectionEntry>> {
    return this.#get("/subjects/-/history", { name, ...page });
  }

  /** Its readings and outputs over time. With `more`, the page is only the newest part of the range. */
  timeline(name: string, options: { since?: PastTime; until?: PastTime; limit?: number } = {}): Promise<Timeline> {
    return this.#get("/subjects/-/timeline", { name, ...options });
  }

  /** What the subject was sent, oldest first. Both ends of the range are included. */
  events(name: string, options: PageOptions & { since?: PastTime; until?: PastTime } = {}): Promise<KeptEvents> {
    return this.#get("/subjects/-/events", { name, ...options });
  }

  feed(options: PageOptions & Since = {}): Promise<FeedPage<Types>> {
    return this.#get("/feed", options);
  }

  /** The feed, newest first. Its times are those at which the service recorded each output. */
  latest(options: PageOptions & LatestFilter = {}): Promise<LatestPage> {
    return this.#get("/feed/latest", options);
  }

  /** Follows the feed. It takes nothing from the outputs queue. */
  async *watch({ since, idleMs = Number.POSITIVE_INFINITY, signal }: WatchOptions = {}): AsyncGenerator<Output<Types>> {
    let query: Query = { since };
    let heard: number = performance.now();
    for (;;) {
      const asked: number = performance.now();
      const { outputs, cursor }: FeedPage<Types> = await this.#call("GET", "/feed", { query, signal });
      yield* outputs;
      if (cursor !== query.cursor) heard = performance.now();
      else if (asked - heard >= Math.max(idleMs, LEAST_IDLE_MS)) return;
      else await this.#transport.pause(POLL_MS, signal);
      query = { cursor };
    }
  }

  ask(request: GoalRequest<Types>): Promise<Answer> {
    return this.#call("POST", "/ask", { body: request });
  }

  async #withRules(
    source: RuleSource,
    { parameters, tables, ...query }: SourceOptions & DataOptions,
  ): Promise<{ query: Query; body: object }> {
    const data = await sendAhead(this.#transport, this.#path, { parameters, tables });
    return { query, body: { ...filesOf(source), ...data } };
  }

  #get<Result>(path: string, query?: Query): Promise<Result> {
    return this.#call("GET", path, { query });
  }

  #call<Result>(method: Call["method"], path: string, rest: Omit<Call, "method" | "path">): Promise<Result> {
    return this.#transport.call({ method, path: this.#path + path, ...rest });
  }
}
