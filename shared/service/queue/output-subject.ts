import type { Output } from "./messages.ts";

/** It is null for a rejected message that named no subject. */
export function subjectOfOutput(output: Output): string | null {
  return output.type === "change" ? output.change.subject : output.subject;
}
