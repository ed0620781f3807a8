import type { JSX } from "preact";
import { useState } from "preact/hooks";
import type { BaseDeclarations } from "../../client/types.ts";
import { Loaded } from "../parts/states.tsx";
import { type Load, useLoad } from "../parts/use-load.ts";
import type { Route } from "../shell/route.ts";
import { useWorkspace, type Workspace } from "../shell/workspace.ts";
import { Feed } from "./feed.tsx";
import { POLL_MS } from "./live.tsx";
import { Notices } from "./notices.tsx";
import { SendEvent } from "./send-event.tsx";
import { SubjectList } from "./subject-list.tsx";
import { SubjectPage } from "./subject-page.tsx";

export function SubjectsView({ route }: { route: Route }): JSX.Element {
  const { subject } = route;
  const { base, active }: Workspace = useWorkspace();
  const declaring: Load<BaseDeclarations> = useLoad((): Promise<BaseDeclarations> => base.declarations(), [active]);
  /** Counts the user's own sends, so that the panels reload at once instead of at their next poll. */
  const [sends, setSends] = useState<number>(0);
  return (
    <Loaded load={declaring}>
      {(declarations: BaseDeclarations): JSX.Element => (
        <div class={`columns subjects-view ${subject === undefined ? "" : "chosen"}`}>
          <div class="stack side">
            <SubjectList declarations={declarations} route={route} sends={sends} />
            <SendEvent declarations={declarations} chosen={subject} onSent={(): void => setSends(sends + 1)} />
          </div>
          {subject === undefined ? (
            <div class="stack">
              <Notices sends={sends} />
              <Feed title="Latest changes" everyMs={POLL_MS} />
            </div>
          ) : (
            <SubjectPage key={subject} declarations={declarations} subject={subject} route={route} sends={sends} />
          )}
        </div>
      )}
    </Loaded>
  );
}
