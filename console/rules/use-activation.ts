import type { BaseInfo } from "../../client/types.ts";
import { type Task, useTask } from "../parts/use-task.ts";
import { useWorkspace } from "../shell/workspace.ts";

/** `first` says that no version was active before. */
export type Activation = Omit<Task<BaseInfo & { first: boolean }>, "run"> & {
  publish(): void;
  activate(version: number): void;
};

/**
 * The two ways to change the active version. Each fails if the active version is no longer the one that the user saw.
 */
export function useActivation(): Activation {
  const { base, active, draft, cases, note, setNote, refresh } = useWorkspace();
  const { run, ...task }: Task<BaseInfo & { first: boolean }> = useTask();
  const replacing: number | undefined = active?.version;
  const change = (work: () => Promise<BaseInfo>): void =>
    run(async () => ({ ...(await work().finally(refresh)), first: active === undefined }));
  return {
    ...task,
    publish: () =>
      change(async () => {
        const { files, format, hitPolicy, partition: strategy } = draft;
        const options = { format, hitPolicy, strategy, replacing, cases, note: note || undefined };
        const published = await base.publish(files, options);
        setNote("");
        return published;
      }),
    activate: (version: number): void => change(() => base.activate(version, { replacing })),
  };
}
