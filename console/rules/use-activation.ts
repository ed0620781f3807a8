import type { BaseInfo } from "../../client/types.ts";
import { type Task, useTask } from "../parts/use-task.ts";
import { useWorkspace, type Workspace } from "../shell/workspace.ts";

/** `first` says that no version was active before. */
export type Activation = Omit<Task<BaseInfo & { first: boolean }>, "run"> & {
  publish(): void;
  activate(version: number): void;
};

/**
 * The two ways to change the active version. Each fails if the active version is no longer the one that the user saw.
 */
export function useActivation(): Activation {
  const { base, active, draft, refresh }: Workspace = useWorkspace();
  const { run, ...task }: Task<BaseInfo & { first: boolean }> = useTask();
  const replacing: number | undefined = active?.version;
  const change = (work: () => Promise<BaseInfo>): void =>
    run(async () => ({ ...(await work().finally(refresh)), first: active === undefined }));
  return {
    ...task,
    publish: (): void =>
      change(() =>
        base.publish(draft.files, {
          format: draft.format,
          hitPolicy: draft.hitPolicy,
          strategy: draft.partition,
          replacing,
        }),
      ),
    activate: (version: number): void => change(() => base.activate(version, { replacing })),
  };
}
