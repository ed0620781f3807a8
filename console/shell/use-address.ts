import { useLayoutEffect, useState } from "preact/hooks";
import { linkTo, type Route, readRoute } from "./route.ts";
import { forgetAll, recall, remember } from "./storage.ts";

export type Address = { route: Route; apiKey: string | undefined; signIn(apiKey: string): void; signOut(): void };

/** The route and the key. A key that comes in a link is taken out of the address bar and the tab's history. */
export function useAddress(): Address {
  const [apiKey, setApiKey] = useState<string | undefined>(
    (): string | undefined => takeKey() ?? recall<string>("key"),
  );
  const [route, setRoute] = useState<Route>(readRoute);
  useLayoutEffect((): (() => void) => {
    const follow = (): void => {
      const taken: string | undefined = takeKey();
      if (taken !== undefined) setApiKey(taken);
      setRoute(readRoute());
    };
    addEventListener("hashchange", follow);
    return (): void => removeEventListener("hashchange", follow);
  }, []);
  return {
    route,
    apiKey,
    signIn: (given: string): void => {
      remember("key", given);
      setApiKey(given);
    },
    signOut: (): void => {
      forgetAll();
      setApiKey(undefined);
    },
  };
}

function takeKey(): string | undefined {
  // In a key that was pasted into a link, "+" means a plus sign and not a space.
  const apiKey: string | null = new URLSearchParams(location.hash.slice(1).replaceAll("+", "%2B")).get("key");
  if (!apiKey) return undefined;
  remember("key", apiKey);
  history.replaceState(null, "", linkTo(readRoute()));
  return apiKey;
}
