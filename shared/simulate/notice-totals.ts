/** Sums notices into one total for each code, however many events there were. */

import { clip } from "../core/phrases.ts";
import type { Change, NoticeCode } from "../engine/types.ts";

/** `index` and `line` say where the event was, in the totals of a request or a file. */
export type LastNotice = { subject: string; at: string; message: string; index?: number; line?: number };

export type NoticeTotal = { code: NoticeCode; count: number; last: LastNotice };

/** A message may name many fields. This keeps a stored total within one write unit. */
const MESSAGE_CHARACTERS: number = 500;

/** A total of one for each notice of the change. */
export function noticesOf({ subject, at, notices = [] }: Change, place?: Partial<LastNotice>): NoticeTotal[] {
  return notices.map(({ code, message }) => ({
    code,
    count: 1,
    last: { subject, at, message: clip(message, MESSAGE_CHARACTERS), ...place },
  }));
}

/** Codes stay in the order in which they first came. Each keeps the `last` of its last total. */
export function sumNotices<Total extends NoticeTotal>(totals: Iterable<Total>): Total[] {
  const sums = new Map<NoticeCode, Total>();
  for (const total of totals)
    sums.set(total.code, { ...total, count: total.count + (sums.get(total.code)?.count ?? 0) });
  return [...sums.values()];
}
