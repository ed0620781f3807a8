import type { JSX } from "preact";
import { useRef } from "preact/hooks";
import type { BaseClient } from "../../client/http.ts";
import type { FeedPage, Output } from "../../client/types.ts";
import { Effects } from "../parts/effects.tsx";
import { SubjectLink } from "../parts/links.tsx";
import { Panel } from "../parts/panel.tsx";
import { Empty, Loaded } from "../parts/states.tsx";
import { type Load, useLoad } from "../parts/use-load.ts";
import { localTime } from "../parts/wording.ts";
import { useWorkspace, type Workspace } from "../shell/workspace.ts";
import { LiveBadge, POLL_MS } from "./live.tsx";

type Seen = { outputs: Output[]; cursor?: string };

const KEPT: number = 50;
const LOOK_BACK_MS: number = 15 * 60_000;

/** The base's latest changes and rejections, newest first. */
export function Feed(): JSX.Element {
  const { base }: Workspace = useWorkspace();
  const seen: { current: Seen | undefined } = useRef<Seen | undefined>(undefined);
  const follow = async (): Promise<Seen> => {
    seen.current = await readOn(base, seen.current);
    return seen.current;
  };
  const feed: Load<Seen> = useLoad(follow, [], { everyMs: POLL_MS });
  return (
    <Panel title="Latest changes" aside={<LiveBadge load={feed} />}>
      <Loaded load={feed}>
        {({ outputs }: Seen): JSX.Element =>
          outputs.length === 0 ? (
            <Empty title="No output has changed lately">Choose a subject to see its facts, or send an event.</Empty>
          ) : (
            <ul class="entries">
              {outputs.map(
                (output: Output): JSX.Element => (
                  <Entry key={output.id} output={output} />
                ),
              )}
            </ul>
          )
        }
      </Loaded>
    </Panel>
  );
}

/** A busy base produces outputs faster than anyone can read, so after a full page this skips to the present. */
async function readOn(base: BaseClient, seen: Seen | undefined): Promise<Seen> {
  const from: { since?: number; cursor?: string } =
    seen === undefined ? { since: Date.now() - LOOK_BACK_MS } : { cursor: seen.cursor };
  const { outputs, cursor }: FeedPage = await base.feed({ ...from, limit: KEPT });
  return {
    outputs: [...outputs.toReversed(), ...(seen?.outputs ?? [])].slice(0, KEPT),
    cursor: outputs.length < KEPT ? cursor : undefined,
  };
}

function Entry({ output }: { output: Output }): JSX.Element {
  const subject: string | null = output.type === "change" ? output.change.subject : output.subject;
  return (
    <li>
      <div class="row">
        {subject !== null && <SubjectLink subject={subject} />}
        <small class="end">{output.type === "change" ? localTime(output.change.at) : "rejected"}</small>
      </div>
      {output.type === "change" ? (
        <Effects change={output.change} subject={output.change.subject} />
      ) : (
        <p class="refusal">{output.error.message}</p>
      )}
    </li>
  );
}
