import type { ComponentChildren, JSX } from "preact";
import type { Change, FeedEntry, RejectedOutput } from "../../client/types.ts";
import { nameOf } from "../../shared/core/facts.ts";
import { printName } from "../../shared/language/print/term.ts";
import { describeFact } from "../../shared/simulate/describe.ts";
import { Effects } from "../parts/effects.tsx";
import { SubjectLink } from "../parts/links.tsx";
import { More } from "../parts/long-list.tsx";
import { Panel } from "../parts/panel.tsx";
import { Empty, Loaded } from "../parts/states.tsx";
import { useArrowKeys } from "../parts/use-arrow-keys.ts";
import { localTime } from "../parts/wording.ts";
import { linkTo } from "../shell/route.ts";
import { useWorkspace } from "../shell/workspace.ts";
import { LiveBadge } from "./live.tsx";
import { type Filter, useLatest } from "./use-latest.ts";

type Props = {
  title: string;
  filter?: Filter;
  size?: number;
  everyMs: number;
  /** A link to the whole list. It takes the place of the button for older entries. */
  whole?: ComponentChildren;
  /** The controls of the filter. */
  children?: ComponentChildren;
};

const EMPTY = {
  change: ["No output has changed lately", "An event shows here when it adds or removes an output."],
  emit: ["Nothing has been emitted lately", "An event shows here when a rule emits it."],
  rejection: ["No event has been rejected lately", "An event shows here when its subject cannot apply it."],
} as const;

/** The base's latest changes, emits and rejections, newest first. */
export function Feed({ title, filter = {}, size = 50, everyMs, whole, children }: Props): JSX.Element {
  const feed = useLatest(useWorkspace().base, filter, size, everyMs);
  const arrowKeys = useArrowKeys();
  const [empty, hint] = EMPTY[filter.kind ?? "change"];
  const isSearch = filter.name !== undefined || filter.before !== undefined || feed.more !== undefined;
  const status = feed.resume ? (
    <span class="row end">
      <span class="badge">paused</span>
      <More onMore={feed.resume}>Back to the newest</More>
    </span>
  ) : (
    filter.before === undefined && <LiveBadge load={feed} />
  );
  return (
    <Panel
      title={title}
      class="feed"
      aside={
        <>
          {whole}
          {status}
        </>
      }
    >
      {children}
      <Loaded load={feed}>
        {({ entries }) => (
          <div aria-busy={feed.busy}>
            {entries.length === 0 && (
              <Empty title={isSearch ? `Nothing matches${feed.more ? " so far" : ""}` : empty}>
                {!isSearch && hint}
              </Empty>
            )}
            <ul class="entries" ref={arrowKeys}>
              {(whole ? entries.slice(0, size) : entries).map((entry) => (
                <li key={entry.output.id}>
                  {entry.output.type === "change" ? (
                    <Changed change={partOf(entry.output.change, filter)} truncated={entry.truncated} />
                  ) : (
                    <Rejected rejection={entry.output} recordedAt={entry.recordedAt} />
                  )}
                </li>
              ))}
            </ul>
            {!whole && <More onMore={feed.more}>Show older</More>}
          </div>
        )}
      </Loaded>
    </Panel>
  );
}

/** What the filter asks for. */
function partOf(change: Change, { kind, name }: Filter): Change {
  if (kind === undefined && name === undefined) return change;
  const isNamed = (own: string): boolean => name === undefined || own === name;
  return {
    ...change,
    added: change.added.filter((fact) => kind !== "emit" && isNamed(nameOf(fact))),
    removed: change.removed.filter((fact) => kind !== "emit" && isNamed(nameOf(fact))),
    emitted: change.emitted.filter((event) => kind !== "change" && isNamed(event.name)),
    sent: [],
  };
}

function Changed({ change, truncated }: { change: Change } & Pick<FeedEntry, "truncated">): JSX.Element {
  const { subject, at, added, removed, emitted } = change;
  const first = added[0] ?? removed[0];
  const fact = first ? describeFact(first) : emitted[0] && printName(emitted[0].name);
  return (
    <>
      <div class="row">
        <a href={linkTo({ view: "subjects", subject, fact, at })}>
          <bdi>{subject}</bdi>
        </a>
        <Time at={at} />
      </div>
      <Effects change={change} subject={subject} at={at} />
      {truncated && <small>This change was too large to be kept with its facts.</small>}
    </>
  );
}

/** A rejected event has no time on its subject's clock, so this shows when the service rejected it. */
function Rejected({ rejection, recordedAt }: { rejection: RejectedOutput; recordedAt: string }): JSX.Element {
  const { subject, error, event } = rejection;
  return (
    <>
      <div class="row">
        {subject !== null && <SubjectLink subject={subject} />}
        <span class="badge bad">rejected: {error.code}</span>
        <Time at={recordedAt} />
      </div>
      <p class="refusal">{error.message}</p>
      {event != null && (
        <details>
          <summary>The event</summary>
          <code>{JSON.stringify(event)}</code>
        </details>
      )}
    </>
  );
}

function Time({ at }: { at: string }): JSX.Element {
  return (
    <small class="end">
      <time dateTime={at}>{localTime(at)}</time>
    </small>
  );
}
