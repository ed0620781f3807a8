import type { JSX } from "preact";
import type { HistoryEntry, Page, PageOptions } from "../../client/types.ts";
import { eventLine } from "../engine/example.ts";
import { Effects } from "../parts/effects.tsx";
import { SubjectLink } from "../parts/links.tsx";
import { More } from "../parts/long-list.tsx";
import { Empty, Loaded } from "../parts/states.tsx";
import { type Pages, usePages } from "../parts/use-pages.ts";
import { localTime } from "../parts/wording.ts";
import { useWorkspace, type Workspace } from "../shell/workspace.ts";

type Listed = Page<"history", HistoryEntry>;

/** Newest first. It is read again when `newest` changes. */
export function Timeline({ subject, newest }: { subject: string; newest: string | undefined }): JSX.Element {
  const { base }: Workspace = useWorkspace();
  const listing: Pages<Listed> = usePages(
    (page: PageOptions): Promise<Page<"history", HistoryEntry>> => base.history(subject, page),
    [newest],
    {
      first: 20,
      sizeOf: ({ history }: Listed): number => history.length,
    },
  );
  if (newest === undefined)
    return <Empty title="No changes on record">An event shows here when it changes an output.</Empty>;
  return (
    <Loaded load={listing}>
      {(pages: Listed[]): JSX.Element => (
        <>
          <ol class="entries">
            {pages
              .flatMap(({ history }: Listed): HistoryEntry[] => history)
              .map(
                (entry: HistoryEntry): JSX.Element => (
                  <Entry key={entry.id} entry={entry} />
                ),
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
      <Effects change={change} subject={change.subject} />
      {truncated && <small>This change was too large to be kept with its facts.</small>}
      {reason.cause === "event" && reason.event !== undefined && (
        <details>
          <summary>The event</summary>
          <code>{eventLine(reason.event as object)}</code>
        </details>
      )}
    </li>
  );
}
