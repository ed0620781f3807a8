import type { Command } from "commander";
import type { Batch } from "../../client/events.ts";
import type { BaseClient } from "../../client/http.ts";
import type { AddressedEvent } from "../../client/types.ts";
import { PonensError } from "../../shared/core/errors.ts";
import { counted } from "../../shared/core/phrases.ts";
import type { Declarations } from "../../shared/language/program.ts";
import { EXIT_FAILED } from "../errors.ts";
import { addCommand, type JsonFlag } from "../flags/flags.ts";
import { addInputFlags, type InputFlags } from "../flags/input.ts";
import { printChange } from "../output/print.ts";
import { Progress } from "../output/progress.ts";
import type { Terminal } from "../output/terminal.ts";
import { type BadRecord, type Place, readInput, reportBadRecord, reportWarning } from "../records/input.ts";
import { NoticeLog } from "../records/notice-log.ts";
import { addressOf, declarationsOf, labelOf, openBase } from "./connect.ts";
import { addServiceFlags, type ServiceFlags } from "./flags.ts";

type Flags = JsonFlag & ServiceFlags & InputFlags & { wait?: boolean };

/** `accepted` were queued. `applied` and `duplicates` are known only with `--wait`. */
type Totals = { records: number; accepted: number; rejected: number; applied: number; duplicates: number };

export function register(program: Command, terminal: Terminal): void {
  const command: Command = addCommand(program, "send", "Send records to a service as events, in order.", [
    "ponens send --base plant --input readings.csv --subject machine --time time",
    `echo '{"subject": "press-7", "set": {"rpm": 1300}}' | ponens send --base plant --input - --wait`,
  ])
    .option("--wait", "wait until the events are applied, and print their changes and notices")
    .action(async (flags: Flags): Promise<void> => new Sending(await openBase(flags, terminal), flags, terminal).run());
  addServiceFlags(addInputFlags(command));
}

class Sending {
  readonly #base: BaseClient;
  readonly #flags: Flags;
  readonly #terminal: Terminal;
  readonly #notices: NoticeLog;
  readonly #totals: Totals = { records: 0, accepted: 0, rejected: 0, applied: 0, duplicates: 0 };
  /** The place of each event that has been read but not yet confirmed by the service. */
  readonly #places: Map<AddressedEvent, Place> = new Map();

  constructor(base: BaseClient, flags: Flags, terminal: Terminal) {
    this.#base = base;
    this.#flags = flags;
    this.#terminal = terminal;
    this.#notices = new NoticeLog(flags, terminal);
  }

  async run(): Promise<void> {
    const terminal: Terminal = this.#terminal;
    const progress: Progress = new Progress(terminal);
    const events: AsyncGenerator<AddressedEvent> = this.#read(await declarationsOf(this.#base));
    try {
      for await (const batch of this.#base.sendAll(events, { wait: this.#flags.wait })) {
        this.#report(batch);
        if (terminal.congested) await terminal.drain();
        if (!this.#flags.json) progress.update((): string => `${counted(this.#totals.accepted, "event")} so far`);
      }
    } catch (error) {
      this.#noteStop();
      // A read that is still waiting would keep the process alive.
      if (this.#flags.input === "-") terminal.stdin.destroy();
      throw error;
    } finally {
      progress.finish();
      this.#notices.finish();
    }
    this.#printTotals();
  }

  async *#read(declarations: Declarations): AsyncGenerator<AddressedEvent> {
    let isNumbering: boolean = false;
    for await (const record of readInput(this.#flags, declarations, this.#terminal, this.#flags.wait)) {
      this.#totals.records++;
      if ("error" in record) {
        this.#reject(record);
        continue;
      }
      if (record.alone && !isNumbering) {
        isNumbering = true;
        this.#warn("numbered-subjects", "records that name no subject are numbered from 1; see --subject");
      }
      const event: AddressedEvent = { ...record.event, subject: record.subject };
      this.#places.set(event, { line: record.line, element: record.element });
      yield event;
    }
  }

  #report({ events, receipt, rejected, notices = [] }: Batch): void {
    for (const { event, error } of rejected) {
      this.#reject({ line: 0, ...this.#places.get(event), error: new PonensError(error.code, error.message) });
    }
    for (const { code, count, last, event } of notices) {
      const { subject, at, message } = last;
      this.#notices.add({ code, count, last: { subject, at, message, line: event && this.#places.get(event)?.line } });
    }
    for (const event of events) this.#places.delete(event);
    if (receipt === undefined) return;
    this.#totals.accepted += receipt.accepted;
    this.#totals.applied += receipt.applied ?? 0;
    this.#totals.duplicates += receipt.duplicates ?? 0;
    for (const change of receipt.changes ?? []) {
      if (this.#flags.json) this.#terminal.printJson(change);
      else printChange(this.#terminal, change);
    }
    if (receipt.truncated) this.#warn("changes-left-out", "some changes were too large to show; see `ponens watch`");
    if (receipt.status !== "timeout") return;
    this.#warn("still-queued", "some events are still queued after four minutes; they will be applied in their turn");
    this.#terminal.exitCode = EXIT_FAILED;
  }

  #reject(record: BadRecord): void {
    this.#totals.rejected++;
    reportBadRecord(record, this.#flags, this.#terminal);
  }

  #warn(code: string, message: string): void {
    reportWarning({ code, message }, this.#flags, this.#terminal);
  }

  /** Tells the user where to resume, because sending the whole file again would apply its first records twice. */
  #noteStop(): void {
    if (this.#totals.accepted === 0) return;
    const line = this.#places.values().next().value?.line;
    const order = this.#flags.sort ? ", in order of time," : "";
    const rest: string = line === undefined ? "" : `; those from line ${line} on${order} were not confirmed`;
    this.#warn("partly-sent", `${counted(this.#totals.accepted, "event")} sent before the error${rest}`);
  }

  #printTotals(): void {
    const { applied, duplicates, ...counts }: Totals = this.#totals;
    const { json, wait }: Flags = this.#flags;
    if (json) {
      this.#terminal.printJson({
        ...addressOf(this.#base),
        ...counts,
        ...(wait && { applied, duplicates }),
        notices: this.#notices.totals,
      });
      return;
    }
    const parts: string[] = [
      `${counted(counts.accepted, "event")} sent to ${labelOf(this.#base)}`,
      ...(wait ? [`${applied.toLocaleString("en-US")} applied`] : []),
      ...(duplicates > 0 ? [counted(duplicates, "duplicate")] : []),
      ...(counts.rejected > 0 ? [counted(counts.rejected, "error")] : []),
    ];
    this.#terminal.print(parts.join(", "));
  }
}
