import { useState } from "preact/hooks";
import type { DestinationInfo } from "../../client/destinations.ts";
import { REFRESH_MS } from "../parts/settings/page.tsx";
import { type Load, useLoad } from "../parts/use-load.ts";

const LONG_BACKLOG: number = 500;
const SLOW_REFRESH_MS: number = 30_000;

/** Keeps destinations up to date. The service reads each stored output to count it, so a long backlog is read less often. */
export function useWatched<Value extends DestinationInfo | DestinationInfo[]>(read: () => Promise<Value>): Load<Value> {
  const [isLong, setLong] = useState(false);
  const load = async (): Promise<Value> => {
    const value = await read();
    const all: DestinationInfo[] = Array.isArray(value) ? value : [value];
    setLong(all.reduce((sum, { waiting, failed }) => sum + waiting + failed, 0) > LONG_BACKLOG);
    return value;
  };
  return useLoad(load, [isLong], { everyMs: isLong ? SLOW_REFRESH_MS : REFRESH_MS });
}
