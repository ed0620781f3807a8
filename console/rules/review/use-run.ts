import { useEffect, useState } from "preact/hooks";
import type { Rules } from "../../engine/compiled.ts";
import { asError } from "../../parts/use-load.ts";
import { useWorkspace } from "../../shell/workspace.ts";

/** Reports a result so far, and says whether to go on. */
export type Report<Result> = (result: Result) => boolean;

export type Run<Result> = {
  /** Only what was found for the draft as it is now. */
  result: Result | undefined;
  error: Error | undefined;
  busy: boolean;
  /** There was a run, but the draft or the active version has changed since. */
  isStale: boolean;
  start(work: (report: Report<Result>) => Promise<void>, from?: Result): void;
  stop(): void;
};

type Entry = { draft: Rules; active: object | undefined; busy: boolean; result?: unknown; error?: Error };

/** A result outlives its view, so it is still there after the user has followed a link to a subject. */
const latest: Map<string, Entry> = new Map();

/** Work on the stored subjects, under the draft. It ends when the draft changes or the review is left. */
export function useRun<Result>(name: "dry run" | "backtest"): Run<Result> {
  const { draft, active } = useWorkspace();
  const [, redraw] = useState({});
  const isCurrent = (entry: Entry): boolean => entry.draft === draft && entry.active === active;
  useState(() => {
    const earlier = latest.get(name);
    // What is out of date when the review opens is no news, and may be of another base.
    if (earlier && (!isCurrent(earlier) || earlier.result === undefined)) latest.delete(name);
  });
  const stop = (): void => {
    const running = latest.get(name);
    if (running?.busy && isCurrent(running)) running.busy = false;
    redraw({});
  };
  useEffect(() => stop, [draft, active]);

  const entry = latest.get(name);
  const current = entry && isCurrent(entry) ? entry : undefined;
  return {
    result: current?.result as Result | undefined,
    error: current?.error,
    busy: current?.busy ?? false,
    isStale: entry !== undefined && current === undefined,
    stop,
    start: (work, from) => {
      const own: Entry = { draft, active, busy: true, result: from };
      const update = (part: Partial<Entry>): boolean => {
        if (!own.busy || latest.get(name) !== own) return false;
        Object.assign(own, part);
        redraw({});
        return true;
      };
      latest.set(name, own);
      redraw({});
      work((result) => update({ result })).then(
        () => update({ busy: false }),
        (error: unknown) => update({ busy: false, error: asError(error) }),
      );
    },
  };
}
