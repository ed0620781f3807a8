import { useEffect, useMemo, useState } from "preact/hooks";

/** While it is `busy`, `value` is still the result for the previous inputs, so that the page does not flicker. */
export type Load<Value> = { value: Value | undefined; error: Error | undefined; busy: boolean; reload(): void };

export type LoadOptions = {
  /** A debounce: wait this long before loading, until typing pauses. */
  delayMs?: number;
  /** Load again this long after each answer, while the page is in view. */
  everyMs?: number;
};

type Settled<Value> = { request?: object; value?: Value; error?: Error };

/** Calls `load` whenever one of `inputs` changes. An answer that comes after they have changed again is dropped. */
export function useLoad<Value>(load: () => Promise<Value>, inputs: unknown[], options: LoadOptions = {}): Load<Value> {
  const [round, setRound] = useState<number>(0);
  const [settled, setSettled] = useState<Settled<Value>>({});
  /** The last value for these inputs, which stays in view if loading it again fails. */
  const last: { value?: Value } = useMemo(() => ({}), inputs);
  const request: object = useMemo((): object => ({}), [last, round]);
  useEffect((): (() => void) => {
    let wanted: boolean = true;
    const run = async (): Promise<void> => {
      try {
        const value: Value = await load();
        if (!wanted) return;
        last.value = value;
        setSettled({ request, value });
      } catch (error) {
        if (wanted) setSettled({ request, value: last.value, error: asError(error) });
      }
      if (wanted) poll();
    };
    const poll = (): void => {
      if (options.everyMs !== undefined)
        timer = setTimeout((): void | Promise<void> => (document.hidden ? poll() : run()), options.everyMs);
    };
    let timer: ReturnType<typeof setTimeout> = setTimeout(run, options.delayMs);
    return (): void => {
      wanted = false;
      clearTimeout(timer);
    };
  }, [request]);
  const busy: boolean = settled.request !== request;
  const reload = (): void => setRound((before: number): number => before + 1);
  return { value: settled.value, error: busy ? undefined : settled.error, busy, reload };
}

export function asError(thrown: unknown): Error {
  return thrown instanceof Error ? thrown : new Error(String(thrown));
}
