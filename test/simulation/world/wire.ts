/** The way from a container to DynamoDB and SQS. Each call takes time, and any call can go wrong. */

import { awsError } from "../../../infra/memory/errors.ts";
import type { Dice } from "../../properties/harness/dice.ts";
import { TOO_NEW } from "../format-1/client.ts";
import type { Process } from "./scheduler.ts";
import { between, type World } from "./world.ts";

const CALL_FAULTS = [
  "throttled",
  "reply lost",
  "repeated",
  "partly failed",
  "slow",
  "killed before",
  "killed after",
] as const;
type Fault = (typeof CALL_FAULTS)[number];

/** The fields of a request that the wire looks at. */
type Request = {
  QueueUrl?: string;
  IndexName?: string;
  Key?: Keyed;
  Item?: Keyed;
  Entries?: { Id?: string }[];
  RequestItems?: Record<string, unknown>;
};
type Keyed = { pk?: { S?: string }; sk?: { S?: string } };

type Call = { operation: string; request: Request };

/** A container, as the wire knows it. `invokedAt` is when its latest invocation began. */
export type Caller = Process & { isSpared: boolean; invokedAt: number };

/** Is in the message of every error that the simulation has caused. */
const INJECTED: string = "injected";

/** The faults that a function may log or throw without having been given one: they follow from running out of time or tries. */
export const EXPECTED_FAULTS: RegExp = new RegExp(
  `${INJECTED}|${TOO_NEW}|OutOfTime|AbortError|"unavailable"|writes unprocessed|was dead-lettered`,
);

const SLOWEST_MS: number = 1500;

export class Wire {
  /** The share of calls that go wrong. */
  faultPercent: number = 0;
  /** The share for the deliver function alone. It excuses nothing that inference does. */
  deliveryFaultPercent: number = 0;
  /** When a call last went wrong, a container was killed, an acknowledgement was lost or a backlog of deliveries ends. */
  lastFaultAt: number = 0;
  readonly #world: World;
  readonly #dice: Dice;

  constructor(world: World) {
    this.#world = world;
    this.#dice = world.diceFor("wire");
  }

  /** `name` is that of a function, of one of its containers, or of its queue. */
  faultPercentOf(name: string): number {
    return Math.max(this.faultPercent, name.startsWith("deliver") ? this.deliveryFaultPercent : 0);
  }

  noteFault(forMs: number = 0): void {
    this.lastFaultAt = Math.max(this.lastFaultAt, this.#world.scheduler.now() + forMs);
  }

  /** Stands in for an SDK client. `service` has a method for each of its commands. */
  client<Client>(service: object, caller: Caller): Client {
    const send = (command: { input: Request }): Promise<unknown> => {
      // The bundler may put an underscore before a class's name, or a number after it.
      const operation = command.constructor.name.replace(/^_|Command\d*$/g, "");
      return this.#carry(service, caller, { operation, request: command.input });
    };
    return { send } as Client;
  }

  async #carry(service: object, caller: Caller, call: Call): Promise<unknown> {
    const { scheduler, trace } = this.#world;
    const fault = this.#chooseFault(caller, call);
    await scheduler.sleep(between(this.#dice, 1, fault === "slow" ? SLOWEST_MS : 8), caller);
    const outcome = this.#arrive(service, call, fault);
    const remarks = [outcome instanceof Error && outcome.name, fault && `(${fault})`];
    trace.note(caller.name, [call.operation, targetOf(call.request), ...remarks].filter(Boolean).join(" "));
    trace.count("calls");
    if (fault !== undefined) {
      trace.count(`fault: ${fault}`);
      this.noteFault();
    }
    if (fault === "killed before" || fault === "killed after") caller.kill(fault);
    await scheduler.sleep(between(this.#dice, 1, 8), caller);
    if (outcome instanceof Error) throw outcome;
    return outcome;
  }

  #chooseFault(caller: Caller, call: Call): Fault | undefined {
    if (caller.isSpared || !this.#dice.chance(this.faultPercentOf(caller.name))) return undefined;
    const isBatch = call.request.Entries !== undefined || call.operation === "BatchWriteItem";
    return this.#dice.pick(CALL_FAULTS.filter((fault) => isBatch || fault !== "partly failed"));
  }

  /** Gives the reply, or the error that the caller gets. */
  #arrive(service: object, { operation, request }: Call, fault: Fault | undefined): object {
    const perform = (given: Request): object => this.#perform(service, operation, given);
    switch (fault) {
      case "throttled":
      case "killed before":
        return awsError("ThrottlingException", INJECTED);
      case "reply lost":
        perform(request);
        return awsError("TimeoutError", INJECTED);
      case "repeated":
        // What the SDK does when a reply is lost and it has attempts left.
        perform(request);
        return perform(request);
      case "partly failed":
        return this.#performPart(request, perform);
      default:
        return perform(request);
    }
  }

  #performPart(request: Request, perform: (request: Request) => object): object {
    const [table = "", writes] = Object.entries(request.RequestItems ?? {})[0] ?? [];
    const entries = request.Entries ?? (writes as { Id?: string }[]);
    const certain = this.#dice.pick(entries);
    const refused = entries.filter((entry) => entry === certain || this.#dice.chance(30));
    const taken = entries.filter((entry) => !refused.includes(entry));
    const part = request.Entries ? { Entries: taken } : { RequestItems: { [table]: taken } };
    const reply: { Failed?: object[] } = taken.length === 0 ? {} : perform({ ...request, ...part });
    if (request.Entries === undefined) return { UnprocessedItems: { [table]: refused } };
    const failed = refused.map(({ Id }) => ({ Id, Code: INJECTED, SenderFault: false }));
    return { ...reply, Failed: [...(reply.Failed ?? []), ...failed] };
  }

  /** The product would take a malformed request for a passing fault, so it is reported from here. */
  #perform(service: object, operation: string, request: Request): object {
    try {
      const method: unknown = Reflect.get(service, operation);
      if (typeof method !== "function") throw new Error("test/simulation/aws has no such call yet");
      return method.call(service, request);
    } catch (thrown) {
      const error = thrown as Error;
      const isOrdinary = ["ConditionalCheckFailedException", "MessageNotInflight"].includes(error.name);
      if (!isOrdinary) this.#world.trace.problem(`${operation} was refused: ${error.message}`);
      return error;
    }
  }
}

function targetOf({ QueueUrl, IndexName, Key, Item }: Request): string | undefined {
  const keyed = Key ?? Item;
  return keyed ? `${keyed.pk?.S} ${keyed.sk?.S}` : (QueueUrl?.slice(QueueUrl.lastIndexOf("/") + 1) ?? IndexName);
}
