import { useState } from "preact/hooks";
import { useTask } from "../use-task.ts";

export type Submission = { run(work: () => Promise<void>): void; busy: boolean; error: Error | undefined };

/** Sends a form. An error is shown only until `draft`, which is what the user has typed, changes. */
export function useSubmit(draft: unknown): Submission {
  const { run, busy, error } = useTask<void>();
  const [sent, setSent] = useState<unknown>();
  const submit = (work: () => Promise<void>): void => {
    setSent(draft);
    run(work);
  };
  return { run: submit, busy, error: sent === draft ? error : undefined };
}
