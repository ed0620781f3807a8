import type { Fact, GoalRequest } from "../../client/types.ts";
import type { Value } from "../../shared/core/value.ts";
import type { QuestionOrder } from "../../shared/engine/backward/types.ts";
import { asEvent } from "../parts/as-event.ts";

/** The form, as it was typed. */
export type Inquiry = { goal: string; subject: string; suppose: string; order: QuestionOrder };

/** No `value` means that the user does not know. */
export type Reply = { attribute: string; value?: Value };

/** The service keeps no state between questions, so each request includes every reply so far, in order. */
export function toRequest({ goal, subject, order }: Inquiry, supposed: Fact[], replies: Reply[]): GoalRequest {
  const known: Fact[] = replies.flatMap(({ attribute, value }: Reply): { attribute: string; value: Value }[] =>
    value === undefined ? [] : [{ attribute, value }],
  );
  return {
    goal,
    subject: subject || undefined,
    ...asEvent([...supposed, ...known]),
    unknown: replies.flatMap(({ attribute, value }: Reply): string[] => (value === undefined ? [attribute] : [])),
    questionOrder: order,
  };
}
