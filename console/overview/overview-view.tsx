import type { JSX } from "preact";
import { linkTo, type Route } from "../shell/route.ts";
import { Feed } from "../subjects/feed.tsx";
import { Notices } from "../subjects/notices.tsx";
import { FailingDestinations } from "./failing-destinations.tsx";
import { FindSubject } from "./find-subject.tsx";
import { Holding } from "./holding.tsx";
import { isListName, LISTS, type ListName, WholeList } from "./whole-list.tsx";

const ENTRIES: number = 6;
const POLL_MS: number = 5000;

/** What holds now in the whole base, what has happened lately, and what needs attention. */
export function OverviewView({ route }: { route: Route }): JSX.Element {
  if (isListName(route.list)) return <WholeList list={route.list} route={route} />;
  return (
    <div class="overview">
      <FindSubject />
      <Holding />
      <div class="attention">
        <FailingDestinations />
        <Notices />
      </div>
      <div class="latest">
        <Latest list="emits" />
        <Latest list="changes" />
        <Latest list="rejections" />
      </div>
    </div>
  );
}

function Latest({ list }: { list: ListName }): JSX.Element {
  const whole = (
    <small>
      <a href={linkTo({ view: "overview", list })}>All {list}</a>
    </small>
  );
  return (
    <Feed title={`Latest ${list}`} filter={{ kind: LISTS[list].kind }} size={ENTRIES} everyMs={POLL_MS} whole={whole} />
  );
}
