import type { JSX } from "preact";
import type { HistoryEntry, RejectionEntry } from "../../client/types.ts";
import { isRecord } from "../../shared/core/json.ts";
import { eventLine } from "../engine/example.ts";
import { Effects } from "../parts/effects.tsx";
import { SubjectLink } from "../parts/links.tsx";
import { More } from "../parts/long-list.tsx";
import { Empty, Loaded } from "../parts/states.tsx";
import { useArrowKeys } from "../parts/use-arrow-keys.ts";
import { usePages } from "../parts/use-pages.ts";
import { localTime } from "../parts/wording.ts";
import { useWorkspace } from "../shell/workspace.ts";

/** Changes and rejections, newest first. It is read again when `newest` changes. */
export function Timeline({ subject, newest }: { subject: string; newest: string | undefined }): JSX.Element {
  const { base } = useWorkspace();
  const listing = usePages((page) => base.history(subject, { ...page, rejections: true }), [newest], {
    first: 20,
    sizeOf: ({ history }) => history.length,
  });
  const arrowKeys = useArrowKeys();
  if (newest === undefined)
    return (
      <Empty title="No output has changed">
        Changes, emitted events and rejections show here. To see why an output did not hold, click its row in the chart.
      </Empty>
    );
  return (
    <Loaded load={listing}>
      {(pages) => (
        <>
          <ol class="entries" ref={arrowKeys}>
            {pages
              .flatMap(({ history }) => history)
              .map((entry) =>
                "error" in entry ? <Rejection key={entry.id} entry={entry} /> : <Entry key={entry.id} entry={entry} />,
              )}
          </ol>
          <More onMore={listing.more}>Show older changes</More>
        </>
      )}
    </Loaded>
  );
}

function Entry({ entry: { change, reason, version, truncated } }: { entry: HistoryEntry }): JSX.Element {
  return (
    <li>
      <small>
        <time dateTime={change.at}>{localTime(change.at)}</time>
        {reason.cause === "deadline" && ", at a deadline"}
        {reason.cause === "version" && `, on moving to version ${version}`}
        {reason.cause === "data" && ", on a change of parameters or tables"}
        {reason.cause === "subject" && (
          <>
            , from <SubjectLink subject={reason.from} />
          </>
        )}
      </small>
      <Effects change={change} subject={change.subject} at={change.at} />
      {truncated && <small>This change was too large to be kept with its facts.</small>}
      {reason.cause === "event" && <SentEvent event={reason.event} />}
    </li>
  );
}

/** A rejected event does not move the subject's clock, so its time here is that of the service. */
function Rejection({ entry: { recordedAt, error, event } }: { entry: RejectionEntry }): JSX.Element {
  return (
    <li>
      <small>
        <time dateTime={recordedAt}>{localTime(recordedAt)}</time>, when it arrived
      </small>
      <p>
        <span class="badge bad">rejected</span> <span class="refusal">{error.message}</span> <small>{error.code}</small>
      </p>
      <SentEvent event={event} />
    </li>
  );
}

function SentEvent({ event }: { event: unknown }): JSX.Element | null {
  if (event === undefined || event === null) return null;
  return (
    <details>
      <summary>The event</summary>
      <code>{isRecord(event) ? eventLine(event) : JSON.stringify(event)}</code>
    </details>
  );
}
