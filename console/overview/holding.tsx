import type { JSX } from "preact";
import { useState } from "preact/hooks";
import type { BaseDeclarations, Overview } from "../../client/types.ts";
import { counted } from "../../shared/core/phrases.ts";
import { printName } from "../../shared/language/print/term.ts";
import { goalsOf } from "../ask/goal-ideas.tsx";
import { Code } from "../parts/code.tsx";
import { More } from "../parts/long-list.tsx";
import { Panel } from "../parts/panel.tsx";
import { Empty, Loaded } from "../parts/states.tsx";
import { useArrowKeys } from "../parts/use-arrow-keys.ts";
import { useLoad } from "../parts/use-load.ts";
import { usePages } from "../parts/use-pages.ts";
import { localTime } from "../parts/wording.ts";
import { linkTo } from "../shell/route.ts";
import { useWorkspace } from "../shell/workspace.ts";
import { LiveBadge } from "../subjects/live.tsx";

type Counted = Overview["outputs"][number];

const FIRST_ROWS: number = 12;
const OUTPUTS_READ: number = 100;
const POLL_MS: number = 10_000;

/** Each output, with the number of subjects in which it holds. Those that hold nowhere come last. */
export function Holding(): JSX.Element {
  const { base, active } = useWorkspace();
  const counting = usePages((page) => base.overview({ ...page, details: true }), [active], {
    first: OUTPUTS_READ,
    sizeOf: ({ outputs }) => outputs.length,
    everyMs: POLL_MS,
  });
  const declarations = useLoad(() => base.declarations(), [active]).value;
  const [showsAll, setShowsAll] = useState(false);
  const arrowKeys = useArrowKeys();
  return (
    <Panel title="Holds now" aside={<LiveBadge load={counting} />}>
      <Loaded load={counting}>
        {(pages) => {
          const outputs = pages.flatMap((page) => page.outputs).sort((a, b) => Number(!a.count) - Number(!b.count));
          if (outputs.length === 0)
            return <Empty title="These rules have no outputs">What they emit is listed below.</Empty>;
          const shown = showsAll ? outputs : outputs.slice(0, FIRST_ROWS);
          return (
            <>
              <table class="holding">
                <thead>
                  <tr>
                    <th scope="col">Output</th>
                    <th scope="col">Holds in</th>
                    <th scope="col">Longest</th>
                    <th scope="col">Newest</th>
                    <th scope="col">History</th>
                  </tr>
                </thead>
                <tbody ref={arrowKeys}>
                  {shown.map((output) => (
                    <Row key={output.name} {...output} goal={declarations && goalOf(output.name, declarations)} />
                  ))}
                </tbody>
              </table>
              <More onMore={shown.length < outputs.length ? () => setShowsAll(true) : undefined}>
                Show {counted(outputs.length - shown.length, "more output")}
              </More>
              <More onMore={counting.more}>
                Only the first {outputs.length} outputs by name are counted. Count more
              </More>
            </>
          );
        }}
      </Loaded>
    </Panel>
  );
}

function goalOf(output: string, declarations: BaseDeclarations): string | undefined {
  const attributes = declarations.attributes.filter(({ name }) => name === output);
  return goalsOf({ ...declarations, attributes, facts: declarations.facts.filter(({ name }) => name === output) })[0];
}

function Row({ name, count, oldest, newest, undated = 0, goal }: Counted & { goal: string | undefined }): JSX.Element {
  const holds = printName(name);
  return (
    <tr>
      <th scope="row">
        <Code text={holds} />
      </th>
      <td>
        <a class={count > 0 ? "count" : "count muted"} href={linkTo({ view: "subjects", holds })}>
          {counted(count, "subject")}
        </a>
      </td>
      <td data-label="Longest">
        <Since goal={goal} held={oldest} />
        {undated > 0 && <small>{counted(undated, "subject")} with no start on record</small>}
      </td>
      <td data-label="Newest">
        <Since goal={goal} held={newest} />
      </td>
      <td>
        <a href={linkTo({ view: "overview", list: "changes", name })} aria-label={`Changes of ${name}`}>
          Changes
        </a>
      </td>
    </tr>
  );
}

/** A link to the moment at which the output began to hold in that subject. */
function Since({ goal, held }: { goal: string | undefined; held: Counted["oldest"] }): JSX.Element | null {
  if (held === undefined) return null;
  const { subject, since } = held;
  return (
    <a href={linkTo({ view: "subjects", subject, fact: goal, at: since })}>
      <bdi>{subject}</bdi>{" "}
      <small>
        since <time dateTime={since}>{localTime(since)}</time>
      </small>
    </a>
  );
}
