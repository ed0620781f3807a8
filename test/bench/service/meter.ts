/** Counts what AWS would bill, and prices it. */
import type { DynamoDBClient, WriteRequest } from "@aws-sdk/client-dynamodb";
import type { SQSClient } from "@aws-sdk/client-sqs";
import type { Emulators } from "../../../infra/local/emulators.ts";
import { RULES_MIB } from "../../../shared/service/config.ts";
import type { Item } from "../../../shared/service/store/table.ts";
import { itemBytes } from "../../service/item-size.ts";

/** Dollars for a millisecond of 1 GiB in Lambda, on arm64. */
export const ARM_GIB_MS = 13.3334e-9;

/** Dollars for one of each, in us-east-1. A millisecond is of the infer function as deployed, on arm64. */
export const PRICES = {
  sqs: 0.5e-6,
  writes: 0.625e-6,
  reads: 0.125e-6,
  invocations: 0.2e-6,
  ms: (ARM_GIB_MS * RULES_MIB) / 1024,
};
export type Usage = typeof PRICES;

/** Assumed for each call that must wait for the one before it. */
const ROUND_TRIP_MS = 8;

export function dollarsFor(usage: Usage): number {
  return Object.entries(usage).reduce((sum, [name, used]) => sum + used * PRICES[name as keyof Usage], 0);
}

// biome-ignore lint/suspicious/noExplicitAny: the input and output of any AWS command
type Wire = any;

/** Clients that count what AWS would bill for each call. */
export class Meter {
  readonly sqs: SQSClient;
  readonly dynamodb: DynamoDBClient;
  usage: Usage = { sqs: 0, writes: 0, reads: 0, invocations: 0, ms: 0 };
  readonly #sizes = new Map<string, number>();
  /** Each head's time in the index of waiting subjects. */
  readonly #dues = new Map<string, string | undefined>();
  /** The longest chain of calls, each begun after the one before had ended. */
  #chain = 0;

  constructor({ sqs, dynamodb }: Emulators) {
    const metered = (client: Wire, bill: (name: string, input: Wire, output: Wire) => void): Wire => ({
      send: async (command: Wire) => {
        const place = this.#chain + 1;
        const output = await client.send(command);
        this.#chain = Math.max(this.#chain, place);
        bill(command.constructor.name, command.input, output);
        return output;
      },
    });
    this.sqs = metered(sqs, (_, input, output) => {
      const bodies: string[] = (input.Entries ?? output.Messages ?? []).map(
        (each: Wire) => each.MessageBody ?? each.Body ?? "",
      );
      this.usage.sqs += Math.max(1, Math.ceil(Buffer.byteLength(bodies.join("")) / 65_536));
    });
    this.dynamodb = metered(dynamodb, (name, input, output) => this.#billStore(name, input, output));
  }

  reset(): void {
    this.usage = { sqs: 0, writes: 0, reads: 0, invocations: 0, ms: 0 };
  }

  /** The processor time includes the emulators', so it errs on the high side. */
  async invocation<Result>(work: () => Promise<Result>): Promise<Result> {
    const [before, chain] = [process.cpuUsage(), this.#chain];
    const result = await work();
    const { user, system } = process.cpuUsage(before);
    this.usage.invocations++;
    this.usage.ms += Math.ceil((user + system) / 1000 + (this.#chain - chain) * ROUND_TRIP_MS);
    return result;
  }

  #billStore(name: string, input: Wire, output: Wire): void {
    if (name === "PutItemCommand") this.#write(input.Item, input.Item);
    else if (name === "UpdateItemCommand") this.#write(input.Key, undefined);
    else if (name === "BatchWriteItemCommand") {
      for (const { PutRequest, DeleteRequest } of Object.values(input.RequestItems).flat() as WriteRequest[]) {
        this.#write((PutRequest?.Item ?? DeleteRequest?.Key) as Item, PutRequest?.Item);
      }
    } else {
      const items: Item[] = output.Items ?? [output.Item ?? {}];
      this.usage.reads += Math.max(1, Math.ceil(items.reduce((sum, item) => sum + itemBytes(item), 0) / 4096));
    }
  }

  /** A write is billed by the larger of the item before and after. A new item in a list is written to its index too. */
  #write({ pk, sk }: Item, after: Item | undefined): void {
    const key = `${pk?.S} ${sk?.S}`;
    const before = this.#sizes.get(key) ?? 0;
    const bytes = after === undefined ? 0 : itemBytes(after);
    this.usage.writes += Math.max(1, Math.ceil(Math.max(before, bytes) / 1024));
    if (after?.list !== undefined && !this.#sizes.has(key)) this.usage.writes++;
    if (after !== undefined) {
      // A change of an index's key is billed as a delete and a put.
      const dues = [this.#dues.get(key), after.due?.N];
      if (dues[0] !== dues[1]) this.usage.writes += dues.filter((due) => due !== undefined).length;
      this.#dues.set(key, dues[1]);
    }
    // Clearing an outbox only shrinks the head, to no more than its next write.
    this.#sizes.set(key, bytes);
  }
}
