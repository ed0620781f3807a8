import type { JSX } from "preact";
import { counted } from "../../shared/core/phrases.ts";
import { SubjectLink } from "../parts/links.tsx";
import { Panel } from "../parts/panel.tsx";
import { Failure } from "../parts/states.tsx";
import { useArrowKeys } from "../parts/use-arrow-keys.ts";
import { useLoad } from "../parts/use-load.ts";
import { localTime } from "../parts/wording.ts";
import { useWorkspace } from "../shell/workspace.ts";

const POLL_MS: number = 10_000;

/** The base's notices of the last day. It takes no room while there are none. */
export function Notices({ sends = 0 }: { sends?: number }): JSX.Element | null {
  const { base } = useWorkspace();
  const { value, error, reload } = useLoad(() => base.notices(), [sends], { everyMs: POLL_MS });
  const arrowKeys = useArrowKeys();
  if (error === undefined && !value?.notices.length) return null;
  return (
    <Panel title="Notices in the last day" class="fixed">
      <Failure error={error} retry={reload} />
      <ul class="entries" ref={arrowKeys}>
        {value?.notices.map(({ code, count, last }) => (
          <li key={code}>
            <div class="row">
              <span class="badge warning">{code}</span>
              <span>
                {counted(count, "event")}, the last of <SubjectLink subject={last.subject} />
              </span>
              <small class="end">{localTime(last.at)}</small>
            </div>
            <small>{last.message}</small>
          </li>
        ))}
      </ul>
    </Panel>
  );
}
