import type { JSX } from "preact";
import { Panel } from "../parts/panel.tsx";
import { Failure } from "../parts/states.tsx";
import { useArrowKeys } from "../parts/use-arrow-keys.ts";
import { useLoad } from "../parts/use-load.ts";
import { localTime } from "../parts/wording.ts";
import { linkTo } from "../shell/route.ts";
import { useWorkspace } from "../shell/workspace.ts";

const POLL_MS: number = 15_000;

/** The destinations that fail or are slow, or that have given up on some output. It takes no room while none does. */
export function FailingDestinations(): JSX.Element | null {
  const { base } = useWorkspace();
  const { value = [], error, reload } = useLoad(() => base.destinations.list(), [], { everyMs: POLL_MS });
  const arrowKeys = useArrowKeys();
  const failing = value.filter(({ status, failed }) => status !== "ok" || failed > 0);
  if (error === undefined && failing.length === 0) return null;
  return (
    <Panel title="Failing destinations">
      <Failure error={error} retry={reload} />
      <ul class="entries" ref={arrowKeys}>
        {failing.map(({ name, status, waiting, failed, truncated, lastError }) => {
          const href = linkTo({ view: "destinations", destination: name });
          return (
            <li key={name}>
              <div class="row">
                <a href={href}>{name}</a>
                {status !== "ok" && <span class={`badge ${status === "slow" ? "warning" : "bad"}`}>{status}</span>}
                <a href={href}>
                  {truncated && "at least "}
                  {waiting.toLocaleString("en")} waiting, {failed.toLocaleString("en")} given up
                </a>
                {lastError && <small class="end">{localTime(lastError.at)}</small>}
              </div>
              {lastError && <p class="refusal">{lastError.message}</p>}
            </li>
          );
        })}
      </ul>
    </Panel>
  );
}
