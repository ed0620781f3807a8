/**
 * Counts the messages between subjects that follow from one event. In a single chain, the count travels in the message
 * at no cost. Once the chain branches, the branches share a pool: a counter in the table, which each adds to before it
 * commits.
 */

import type { LimitError } from "../../../core/errors.ts";
import type { Limits } from "../../../core/limits.ts";
import type { Sent } from "../../../engine/types.ts";
import { whyStopped } from "../../../simulate/budget.ts";
import type { Service } from "../../service.ts";
import { addToCount, readCount, spendingOf } from "../../store/counters.ts";

/**
 * `left` is how many more messages may follow from this one or, with a `pool`, from all the messages in that pool
 * together.
 */
export type MessageBudget = { hops: number; left: number; pool?: string };

/**
 * One batch's share of a pool. `others` is the last known amount that other batches have spent. `most` is the most that
 * they can have spent without invalidating a decision of this attempt.
 */
type Share = { others: number; paid: number; spent: number; most: number };

export function freshBudget(limits: Limits): MessageBudget {
  return { hops: 0, left: Math.min(limits.messages, Number.MAX_SAFE_INTEGER) };
}

/** It is kept across all attempts at a subject's batch, so that a repeated attempt does not pay twice. */
export class Spending {
  readonly #shares: Map<string, Share> = new Map();

  beginAttempt(): void {
    for (const share of this.#shares.values()) Object.assign(share, { spent: 0, most: Infinity });
  }

  /**
   * Returns the budget for each of the sent messages. If `error` is set, a limit is reached and only withdrawals may be
   * sent.
   */
  spend(
    sent: Sent[],
    budget: MessageBudget,
    limits: Limits,
    newPool: () => string,
  ): { next: MessageBudget; error?: LimitError } {
    const { hops, pool } = budget;
    const share = pool === undefined ? undefined : this.#shareOf(pool);
    const left = budget.left - (share === undefined ? 0 : share.others + share.spent);
    const error = whyStopped(sent, { hops, left }, limits);
    if (error !== undefined) return { next: { hops: hops + 1, left: 0, pool: pool ?? newPool() }, error };
    if (share === undefined) {
      const rest = left - sent.length;
      return {
        next: { hops: hops + 1, left: Math.max(0, rest), pool: sent.length > 1 || rest < 0 ? newPool() : undefined },
      };
    }
    const mayOverdraw = whyStopped(sent, { hops, left: 0 }, limits) === undefined;
    share.spent += sent.length;
    share.most = Math.min(share.most, budget.left + (mayOverdraw ? limits.messages : 0) - share.spent);
    return { next: { ...budget, hops: hops + 1 } };
  }

  /**
   * Adds this attempt's spending to the pools. Returns false if others have spent more than it assumed. The next
   * attempt then uses the new amount.
   */
  async pay({ table, now }: Service, tenant: string): Promise<boolean> {
    for (const [pool, share] of this.#shares) {
      const amount = share.spent - share.paid;
      if (amount <= 0) continue;
      const counter = spendingOf(tenant, pool);
      const total = await addToCount(table, counter, { amount, most: share.most + share.spent, now: now() });
      if (total !== undefined) share.paid = share.spent;
      share.others = (total ?? (await readCount(table, counter))) - share.paid;
      if (total === undefined) return false;
    }
    return true;
  }

  #shareOf(pool: string): Share {
    const share = this.#shares.get(pool) ?? { others: 0, paid: 0, spent: 0, most: Infinity };
    this.#shares.set(pool, share);
    return share;
  }
}
