/** The transactional outbox. It collects everything that a batch will send, and gives each output a stable id. */

import { randomUUID } from "node:crypto";
import { PonensError } from "../../../core/errors.ts";
import { factKey, nameOf } from "../../../core/facts.ts";
import { parseTime } from "../../../core/time.ts";
import type { Change, Event, Sent } from "../../../engine/types.ts";
import { splitWithdrawal } from "../../../simulate/budget.ts";
import type { Config } from "../../config.ts";
import type { Subscription } from "../../destinations/destination.ts";
import { subscriptionsOf, wantedBy } from "../../destinations/subscriptions.ts";
import { subjectProblem } from "../../queue/address.ts";
import { factsMessage, PACK_BYTES } from "../../queue/enqueue.ts";
import type { ChangeOutput, Command, Output, Reason, RejectedOutput, RelayCause, Stamp } from "../../queue/messages.ts";
import {
  changesOutput,
  deadLetter,
  outputMessage,
  reasonFor,
  rejectedOutput,
  splitChange,
} from "../../queue/outputs.ts";
import { MESSAGE_BYTES, messageBytes, type Outgoing } from "../../queue/send.ts";
import { cutIntoRuns, jsonBytes } from "../../queue/sizes.ts";
import type { ActiveBase } from "../../store/bases.ts";
import type { Recorded } from "../../store/subjects/history.ts";
import type { Cause } from "../../store/subjects/history-entry.ts";
import type { SubjectMetadata } from "../../store/subjects/metadata.ts";
import type { OutboxStep } from "../../store/subjects/outbox.ts";
import type { LoggedEvent, Traffic } from "../../store/subjects/traffic.ts";
import type { SubjectId } from "../../store/table.ts";
import { freshBudget, type MessageBudget, type Spending } from "./spending.ts";
import { splitEvent } from "./split-event.ts";

type Relayed = { event: Event; budget: MessageBudget; cause: RelayCause };
type Content = Stamp & { events?: unknown[] };

const QUOTED_EVENT_BYTES: number = 4096;
/** An outbox of this size is committed and sent before more is put in it. */
const FULL_BYTES: number = 4 * 1024 * 1024;
const RECORDS_PER_STEP: number = 500;

export class Outbox {
  readonly #id: SubjectId;
  readonly #active: ActiveBase;
  readonly #metadata: SubjectMetadata;
  readonly #config: Config;
  readonly #spending: Spending;
  readonly #subscriptions: Subscription[];
  readonly #steps: OutboxStep[] = [];
  readonly #relayed: Map<string, Relayed[]> = new Map();
  #records: Recorded[] = [];
  #events: LoggedEvent[] = [];
  #reported: [time: number, name: string][] = [];
  #bytes: number = 0;
  /** Whether the subject has been deleted. */
  forgets: boolean = false;
  outputs: number = 0;
  readonly rejections: RejectedOutput[] = [];
  /** When each output was last added, by `factKey`. */
  readonly addedAt: Map<string, number> = new Map();

  constructor(id: SubjectId, active: ActiveBase, metadata: SubjectMetadata, config: Config, spending: Spending) {
    this.#id = id;
    this.#active = active;
    this.#metadata = metadata;
    this.#config = config;
    this.#spending = spending;
    this.#subscriptions = subscriptionsOf(config, active);
  }

  get isFull(): boolean {
    return this.#bytes > FULL_BYTES;
  }

  /** What the commit keeps for `eventDays`. */
  get traffic(): Traffic | undefined {
    if (this.#config.eventDays === 0 || this.#events.length + this.#reported.length === 0) return undefined;
    return { events: this.#events, reported: this.#reported.length === 0 ? undefined : this.#reported };
  }

  logEvent(logged: LoggedEvent): void {
    this.#events.push(logged);
  }

  add(step: OutboxStep): void {
    if (step.kind === "send") this.#bytes += step.message.body.length;
    this.#steps.push(step);
  }

  publish(change: Change, cause: Cause): void {
    if (!changesOutput(change)) return;
    const { tenant, base, version }: ActiveBase = this.#active;
    const time = parseTime(change.at);
    for (const fact of change.added) {
      this.#reported.push([time, nameOf(fact)]);
      this.addedAt.set(factKey(fact), time);
    }
    for (const { name } of change.emitted) this.#reported.push([time, name]);
    const { parts, omitted } = splitChange(change);
    const isQuotable: boolean = !("event" in cause) || jsonBytes(cause.event) <= QUOTED_EVENT_BYTES;
    for (const [index, part] of parts.entries()) {
      const place: Pick<ChangeOutput, "part"> | false = parts.length > 1 && {
        part: { index: index + 1, count: parts.length },
      };
      this.#output(
        { id: this.#nextId(), type: "change", tenant, base, version, change: part, ...place },
        isQuotable ? cause : ({ ...cause, event: undefined } as Cause),
      );
    }
    if (omitted > 0) this.#tooLarge(change, omitted);
  }

  /**
   * Publishes a rejection and a dead letter. `again` is the message that a redrive would send. If that is too large,
   * the letter holds `original` instead.
   */
  reject(event: unknown, error: PonensError, again: Content, original: string = "{}"): Reason {
    const output: RejectedOutput = this.#rejection(event, error);
    const letter: Outgoing = factsMessage(this.#id, output.id, again);
    this.#deadLetter(output, messageBytes(letter) <= MESSAGE_BYTES ? letter.body : original);
    return output.error;
  }

  /** Forwards what one change sent to other subjects. If the budget is used up, only the withdrawals are forwarded. */
  relay(sent: Sent[], cause: RelayCause, budget: MessageBudget = freshBudget(this.#config.limits)): void {
    if (sent.length === 0) return;
    const { next, error } = this.#spending.spend(sent, budget, this.#config.limits, randomUUID);
    const stopped: Sent[] = [];
    for (const each of sent) {
      const [withdrawal, rest]: [withdrawal: Event | undefined, rest: Event | undefined] = splitWithdrawal(each.event);
      const problem: string | undefined = subjectProblem(each.to);
      if (problem !== undefined) {
        const message: string = `the subject that rule ${each.rules.join(", ")} sends to ${problem}`;
        if (rest !== undefined) this.reject(each, new PonensError("bad-target", message), { events: [] });
      } else if (error === undefined) {
        this.#pass(each.to, each.event, next, cause);
      } else {
        if (withdrawal !== undefined) this.#pass(each.to, withdrawal, next, cause);
        if (rest !== undefined) stopped.push({ ...each, event: rest });
      }
    }
    if (error !== undefined && stopped.length > 0) this.#stop(stopped, error, cause);
  }

  command(to: string, command: Command): void {
    const message: Outgoing = factsMessage({ ...this.#id, subject: to }, this.#nextId(), { ...this.#stamp(), command });
    this.add({ kind: "send", queue: "facts", message });
  }

  forgetHistory(): void {
    this.#records = [];
    this.#events = [];
    this.#reported = [];
    this.forgets = true;
    this.#metadata.historyFrom = this.#metadata.sequence + 1;
    this.add({ kind: "forget", life: this.#metadata.life, keepFrom: this.#metadata.historyFrom });
  }

  /**
   * Returns every step, in execution order. Replies come last, so that a waiting request finds everything else done.
   */
  close(): OutboxStep[] {
    const { life }: SubjectMetadata = this.#metadata;
    const history: OutboxStep[] = cutIntoRuns(this.#records, (): number => 0, 0, RECORDS_PER_STEP).map(
      (records: Recorded[]): OutboxStep => ({ kind: "history", life, records }),
    );
    const relays: OutboxStep[] = [...this.#relayed].flatMap(([to, relayed]: [string, Relayed[]]): OutboxStep[] =>
      this.#pack(relayed).map((run: Relayed[]): OutboxStep => {
        const receipt: string = this.#nextId();
        const content: Content = this.#relayContent(run, this.#metadata.sequence);
        return { kind: "send", queue: "facts", message: factsMessage({ ...this.#id, subject: to }, receipt, content) };
      }),
    );
    const isReply = (step: OutboxStep): boolean => step.kind === "reply";
    return [
      ...history,
      ...this.#steps.filter((step: OutboxStep): boolean => !isReply(step)),
      ...relays,
      ...this.#steps.filter(isReply),
    ];
  }

  #pass(to: string, event: Event, budget: MessageBudget, cause: RelayCause): void {
    const { pieces, omitted } = splitEvent(event);
    const relayed: Relayed[] = this.#relayed.get(to) ?? [];
    const shared = pieces.length > 1 ? { ...budget, pool: budget.pool ?? randomUUID() } : budget;
    for (const piece of pieces) relayed.push({ event: piece, budget: shared, cause });
    this.#relayed.set(to, relayed);
    this.#bytes += jsonBytes(pieces);
    if (omitted > 0) this.#tooLarge({ to }, omitted);
  }

  /** Publishes one rejection for all the stopped messages. Each gets a dead letter with a new budget, for a redrive. */
  #stop(stopped: Sent[], error: PonensError, cause: RelayCause): void {
    const output: RejectedOutput = this.#rejection({ sent: stopped }, error);
    const budget = freshBudget(this.#config.limits);
    for (const { to, event } of stopped) {
      for (const piece of splitEvent(event).pieces) {
        const id: string = this.#nextId();
        const content: Content = { ...this.#relayContent([{ event: piece, budget, cause }], 0), redriven: true };
        this.#deadLetter({ ...output, id, subject: to }, factsMessage({ ...this.#id, subject: to }, id, content).body);
      }
    }
  }

  #tooLarge(about: unknown, omitted: number): void {
    const message: string = `${omitted} of the facts or events of this change are each larger than an SQS message (1 MiB), and were left out`;
    this.reject(about, new PonensError("output-too-large", message), { events: [] });
  }

  #pack(relayed: Relayed[]): Relayed[][] {
    return cutIntoRuns(relayed, jsonBytes, PACK_BYTES, this.#config.serviceLimits.eventsPerMessage);
  }

  #relayContent(run: Relayed[], sequence: number): Content {
    const budgets = run.map(({ budget }): [number, number] => [budget.hops, budget.left]);
    const causes = run.map(({ budget, cause }) => ({ ...cause, pool: budget.pool }));
    return {
      ...this.#stamp(),
      relay: { from: this.#id.subject, life: this.#metadata.life, sequence, budgets, causes },
      events: run.map(({ event }: Relayed): Event => event),
    };
  }

  #stamp(): Stamp {
    return { generation: this.#active.generation, activation: this.#active.activation };
  }

  #rejection(event: unknown, error: PonensError): RejectedOutput {
    const output: RejectedOutput = rejectedOutput(this.#nextId(), this.#id, event, reasonFor(error));
    this.#output(output, undefined);
    this.rejections.push(output);
    return output;
  }

  #deadLetter(output: RejectedOutput, body: string): void {
    this.add({ kind: "send", queue: "dead-letters", message: deadLetter(output, body) });
  }

  #output(output: Output, cause: Cause | undefined): void {
    this.outputs++;
    const to = wantedBy(this.#subscriptions, output);
    this.add({ kind: "send", queue: "outputs", message: outputMessage(output), ...(to.length > 0 && { to }) });
    if (this.#config.historyDays > 0) this.#records.push({ sequence: this.#metadata.sequence, output, cause });
  }

  #nextId(): string {
    return `${this.#metadata.life}-${++this.#metadata.sequence}`;
  }
}
