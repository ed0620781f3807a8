/** The main loop of `run`: applies each record to the network, and prints what it changed. */

import { formatTime, parseTime } from "../../shared/core/time.ts";
import type { RuleBase } from "../../shared/engine/rule-base.ts";
import type { Subject } from "../../shared/engine/subject.ts";
import type { Change, NearMatch } from "../../shared/engine/types.ts";
import type { Expected } from "../../shared/formats/events.ts";
import type { Attribute } from "../../shared/language/program.ts";
import { describeSubject } from "../../shared/simulate/describe.ts";
import { Network, type Outcome } from "../../shared/simulate/network.ts";
import { UsageError } from "../errors.ts";
import { type ClockFlags, finalTime } from "../flags/clock.ts";
import type { JsonFlag } from "../flags/flags.ts";
import type { InputFlags } from "../flags/input.ts";
import { type Findings, printOutcome, printTotals, type Totals } from "../output/run.ts";
import type { Terminal } from "../output/terminal.ts";
import type { CompileFlags } from "../rules.ts";
import { eachRecord, isAlone, reportRejection, type Tally, withRecordNotice } from "./feed.ts";
import { type GoodRecord, type Place, reportWarning } from "./input.ts";
import { NoticeLog } from "./notice-log.ts";
import { Scorer } from "./score.ts";
import { SpillStore } from "./spill-store.ts";

export type RunFlags = JsonFlag &
  CompileFlags &
  InputFlags &
  ClockFlags & {
    against?: string;
    trace?: boolean;
    until?: string;
    maxFirings?: number;
    nearMatches?: number;
    summary?: boolean;
  };

export class Replay {
  readonly #base: RuleBase;
  readonly #flags: RunFlags;
  readonly #terminal: Terminal;
  readonly #spillStore: SpillStore;
  readonly #network: Network;
  readonly #notices: NoticeLog;
  readonly #crosses: boolean;
  readonly #totals: Totals = {
    records: 0,
    rejected: 0,
    added: 0,
    removed: 0,
    emitted: 0,
    firings: 0,
    rulesExamined: 0,
    profilesExamined: 0,
  };
  /**
   * Created at the first record with an expected value, because only the reader knows whether a table has a decision
   * column.
   */
  #scorer: Scorer | undefined;
  #place: Place = { line: 0 };
  /** The latest deadline that was passed by the record of another subject. */
  #othersDeadline: number = Number.NEGATIVE_INFINITY;
  #warnedOfOrder: boolean = false;

  constructor(base: RuleBase, flags: RunFlags, terminal: Terminal) {
    const { trace, until, maxFirings, separateClocks }: RunFlags = flags;
    this.#base = base;
    this.#flags = flags;
    this.#terminal = terminal;
    this.#spillStore = new SpillStore(base);
    this.#network = new Network(base, {
      trace,
      until,
      maxFirings,
      separateClocks,
      dropRepeats: true,
      store: this.#spillStore,
    });
    this.#notices = new NoticeLog(flags, terminal);
    this.#crosses = base.crossesSubjects;
  }

  async run(): Promise<void> {
    try {
      const { records, bad }: Tally = await eachRecord(
        this.#base,
        this.#flags,
        this.#terminal,
        (subject) => this.#network.subject(subject).clock,
        (record: GoodRecord): Promise<void> => this.#take(record),
      );
      await this.#advance();
      this.#notices.finish();
      const totals: Totals = {
        ...this.#totals,
        records,
        rejected: this.#totals.rejected + bad,
        notices: this.#notices.totals,
      };
      printTotals(totals, this.#scorer?.score(), this.#flags, this.#terminal);
    } finally {
      this.#notices.finish();
      this.#spillStore.close();
      this.#scorer?.close();
    }
  }

  async #take(record: GoodRecord): Promise<void> {
    if (this.#network.isRepeat(record.subject, record.event)) {
      this.#totals.duplicates = (this.#totals.duplicates ?? 0) + 1;
      return;
    }
    this.#place = record;
    this.#warnOfOrder(record);
    const passing: boolean = !this.#crosses && isAlone(record, this.#network);
    for (const outcome of this.#network.applyInSteps(record.subject, record.event)) {
      if (outcome.cause === "deadline" && outcome.subject !== record.subject) {
        this.#othersDeadline = Math.max(this.#othersDeadline, parseTime(outcome.event.at));
      }
      this.#report(
        withRecordNotice(outcome, record),
        outcome.cause === "event" && outcome.type === "change" ? this.#examine(record) : {},
      );
      if (this.#terminal.congested) await this.#terminal.drain();
    }
    const waits: boolean = record.event.at !== undefined || this.#flags.advance !== undefined;
    if (!passing) return;
    if (waits && this.#network.subject(record.subject).nextDeadline() !== null) return;
    this.#network.forget(record.subject);
    this.#scorer?.forget(record.subject);
  }

  async #advance(): Promise<void> {
    const time = finalTime(this.#flags, this.#network, this.#terminal);
    if (time === null) return;
    for (const outcome of this.#network.advanceInSteps(time)) {
      this.#report(outcome, {});
      if (this.#terminal.congested) await this.#terminal.drain();
    }
  }

  #examine({ subject: id, event, expected }: GoodRecord): Findings {
    const { nearMatches: coverage }: RunFlags = this.#flags;
    if (coverage === undefined && expected === undefined) return {};
    const subject: Subject = this.#network.subject(id);
    const nearMatches: NearMatch[] | undefined = coverage === undefined ? undefined : subject.nearMatches(coverage);
    if (expected !== undefined) this.#scorer ??= new Scorer(this.#base, this.#scored(expected), this.#flags);
    return { nearMatches, verdict: this.#scorer?.judge(subject, event, expected?.value) };
  }

  #scored({ column, attribute }: Expected): Attribute {
    const derived: Attribute[] = this.#base.program.attributes.filter((each: Attribute): boolean => each.derived);
    const outputs: Attribute[] = derived.filter(({ output }: Attribute): boolean => output);
    const wanted: string | undefined =
      this.#flags.against ?? attribute ?? (outputs.length === 1 ? outputs[0]?.name : undefined);
    const found: Attribute | undefined = derived.find(({ name }: Attribute): boolean => name === wanted);
    if (found !== undefined) return found;
    const names: string = derived
      .slice(0, 20)
      .map(({ name }: Attribute): string => name)
      .join(", ");
    const problem: string = `no rule concludes ${JSON.stringify(wanted ?? column)}`;
    throw new UsageError(`${problem}; name the attribute to score with --against${names === "" ? "" : `: ${names}`}`);
  }

  #report(outcome: Outcome, findings: Findings): void {
    const totals: Totals = this.#totals;
    if (outcome.type === "rejected") {
      totals.rejected += 1;
      reportRejection(outcome, this.#place, this.#flags, this.#terminal);
      return;
    }
    const { added, removed, emitted, stats }: Change = outcome.change;
    totals.added += added.length;
    totals.removed += removed.length;
    totals.emitted += emitted.length;
    totals.firings += stats.firings;
    totals.rulesExamined += stats.rulesExamined;
    totals.profilesExamined += stats.profilesExamined;
    const timed: boolean = this.#network.clock !== null || outcome.cause === "deadline";
    if (!this.#flags.summary) printOutcome(outcome, findings, { json: this.#flags.json, timed }, this.#terminal);
    this.#notices.addChange(outcome.change, this.#place.line);
  }

  /**
   * Warns of an out-of-order record. Another subject's later record has already fired a deadline that this one might
   * have prevented.
   */
  #warnOfOrder({ subject, event: { at }, line }: GoodRecord): void {
    if (this.#warnedOfOrder || typeof at !== "number" || at >= this.#othersDeadline) return;
    if (at >= (this.#network.subject(subject).clock ?? at)) return;
    this.#warnedOfOrder = true;
    const message: string =
      `line ${line}: ${describeSubject(subject)} is at ${formatTime(at)}, but later records have already let ` +
      "deadlines pass; if the input is not in order of time, add --sort or --separate-clocks";
    reportWarning({ code: "out-of-order", message, line }, this.#flags, this.#terminal);
  }
}
