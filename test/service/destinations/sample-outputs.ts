/** Outputs for the tests of templates and webhooks. */
import type { Change } from "../../../shared/engine/types.ts";
import type { ChangeOutput, RejectedOutput } from "../../../shared/service/queue/messages.ts";

export function changeOutput(change: Partial<Change> = {}): ChangeOutput {
  return {
    id: "9f2c41d07be35a68-12",
    type: "change",
    tenant: "acme",
    base: "plant",
    version: 3,
    change: {
      subject: "press-7",
      id: "r-1041",
      at: "2026-03-01T10:00:00.000Z",
      added: [{ attribute: "overheating", value: true, rule: "hot" }],
      removed: [],
      emitted: [],
      sent: [],
      stats: { firings: 1, rulesExamined: 1, profilesExamined: 1 },
      ...change,
    },
  };
}

export const REJECTION: RejectedOutput = {
  id: "9f2c41d07be35a68-13",
  type: "rejected",
  tenant: "acme",
  base: "plant",
  subject: "press-7",
  event: { at: "yesterday" },
  error: { code: "bad-event", field: "at", message: "at: is not a time" },
};
