/**
 * Counts the messages that follow from one event. Along a single chain the count travels with the message, at no cost.
 * Once the chain branches, its branches share a pool: one count in the table, which each adds to before it commits.
 */

import type { LimitError } from "../../core/errors.ts";
import type { Limits } from "../../core/limits.ts";
import type { Sent } from "../../engine/types.ts";
import { whyStopped } from "../../simulate/budget.ts";
import type { Service } from "../service.ts";
import { addToCount, readCount, spendingOf } from "../store/counters.ts";

/** `left` is how many messages may follow: from this one, or from all that name `pool` together. */
export type Budget = { hops: number; left: number; pool?: string };

/**
 * One batch's share of a pool. `others` is what the rest had spent when that was last known, and `most` is the most
 * that they may have spent for each decision of this attempt to stand.
 */
type Share = { others: number; paid: number; spent: number; most: number };

export function freshBudget(limits: Limits): Budget {
  return { hops: 0, left: Math.min(limits.messages, Number.MAX_SAFE_INTEGER) };
}

/** It lasts through all attempts at a subject's batch, so that one which is made again does not pay twice. */
export class Spending {
  readonly #shares: Map<string, Share> = new Map();

  beginAttempt(): void {
    for (const share of this.#shares.values()) Object.assign(share, { spent: 0, most: Infinity });
  }

  /** Gives the budget that each message carries on, and why only the withdrawals among them may go, if that is so. */
  spend(sent: Sent[], budget: Budget, limits: Limits, newPool: () => string): { next: Budget; error?: LimitError } {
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

  /** Gives false if others have spent more than this attempt allowed for. The next attempt knows how much. */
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
