import type { JSX } from "preact";
import type { BaseClient } from "../../client/http.ts";
import type { BaseDeclarations, SubjectList as Listed } from "../../client/types.ts";
import { printName } from "../../shared/language/print/term.ts";
import { describeFact } from "../../shared/simulate/describe.ts";
import { Code } from "../parts/code.tsx";
import { Field } from "../parts/form.tsx";
import { More } from "../parts/long-list.tsx";
import { Panel } from "../parts/panel.tsx";
import { Empty, Loaded, Notice } from "../parts/states.tsx";
import { useArrowKeys } from "../parts/use-arrow-keys.ts";
import { useLoad } from "../parts/use-load.ts";
import { usePages } from "../parts/use-pages.ts";
import { localTime } from "../parts/wording.ts";
import { linkTo, type Route, redirectTo } from "../shell/route.ts";
import { useWorkspace } from "../shell/workspace.ts";

type Props = { declarations: BaseDeclarations; route: Route; sends: number };

const FACTS_SHOWN: number = 3;
const COUNT_EVERY_MS: number = 15_000;

export function SubjectList({ declarations: { attributes, facts }, route, sends }: Props): JSX.Element {
  const { base } = useWorkspace();
  const { prefix, subject: chosen } = route;
  const holds = route.holds?.trim() || undefined;
  const outputs = [...attributes, ...facts].filter(({ output }) => output).map(({ name }) => name);
  const filtered = prefix !== undefined || holds !== undefined;
  const listing = usePages(
    (page) => base.listSubjects({ ...page, prefix, holds, details: holds === undefined ? undefined : true }),
    [prefix, holds, sends],
    { first: 50, sizeOf: ({ subjects }) => subjects.length, delayMs: filtered ? 300 : 0, everyMs: 5000 },
  );
  const rows = listing.value?.flatMap(({ subjects }) => subjects) ?? [];
  const uncounted =
    listing.more && !prefix ? outputs.find((name) => [name, printName(name)].includes(holds ?? "")) : undefined;
  const total = useLoad(() => countHolders(base, uncounted), [uncounted], { everyMs: COUNT_EVERY_MS });
  const known = listing.more ? (total.busy ? undefined : total.value) : rows.length;
  const arrowKeys = useArrowKeys();
  return (
    <Panel
      title="Subjects"
      class="subject-list"
      aside={
        rows.length > 0 && (
          <small>
            {known === undefined && "the first "}
            {(known ?? rows.length).toLocaleString("en")}
          </small>
        )
      }
    >
      <div class="form">
        <Field
          label="Name starts with"
          type="search"
          value={prefix ?? ""}
          onChange={(next) => redirectTo({ ...route, prefix: next })}
        />
        <Field
          label="Output that holds"
          type="search"
          placeholder={outputs[0] && printName(outputs[0])}
          suggestions={outputs.map((name) => printName(name))}
          value={route.holds ?? ""}
          onChange={(next) => redirectTo({ ...route, holds: next })}
        />
      </div>
      <Loaded load={listing}>
        {([first]) => (
          <div aria-busy={listing.busy}>
            {first?.unmoved && <Unmoved {...first.unmoved} />}
            {rows.length === 0 && (
              <Empty title={filtered ? `No subject matches${listing.more ? " so far" : ""}` : "No subjects yet"}>
                {!filtered && "A subject begins with its first event."}
              </Empty>
            )}
            <ul class={rows[0]?.facts ? "holders" : "choices"} ref={arrowKeys}>
              {rows.map((row) => (
                <Row key={row.subject} {...row} isChosen={row.subject === chosen} />
              ))}
            </ul>
            <More onMore={listing.more}>Show more</More>
          </div>
        )}
      </Loaded>
    </Panel>
  );
}

/** The name leads to the fact as it holds now, and the time to the moment at which it began. */
function Row(row: Listed["subjects"][number] & { isChosen: boolean }): JSX.Element {
  const { subject, facts, factCount = 0, since, isChosen } = row;
  const fact = facts?.[0] && describeFact(facts[0]);
  return (
    <li>
      <a href={linkTo({ view: "subjects", subject, fact })} aria-current={isChosen || undefined}>
        <bdi>{subject}</bdi>
      </a>
      {facts && (
        <>
          <span>
            {facts.slice(0, FACTS_SHOWN).map((each) => (
              <Code key={describeFact(each)} text={describeFact(each)} />
            ))}
            {factCount > FACTS_SHOWN && <small>and {(factCount - FACTS_SHOWN).toLocaleString("en")} more</small>}
          </span>
          <small>
            {since === undefined ? (
              "start not on record"
            ) : (
              <a href={linkTo({ view: "subjects", subject, fact, at: since })}>
                since <time dateTime={since}>{localTime(since)}</time>
              </a>
            )}
          </small>
        </>
      )}
    </li>
  );
}

function Unmoved({ subject, version, active }: NonNullable<Listed["unmoved"]>): JSX.Element {
  return (
    <Notice tone="warning">
      {version === active
        ? `A subject that has yet to move to the current parameters and tables, such as ${subject}, is listed by its earlier outputs.`
        : `A subject that has yet to move to version ${active}, such as ${subject}, is listed by the outputs of its own version.`}
    </Notice>
  );
}

async function countHolders(base: BaseClient, output: string | undefined): Promise<number | undefined> {
  return output === undefined ? undefined : (await base.overview({ name: output })).outputs[0]?.count;
}
