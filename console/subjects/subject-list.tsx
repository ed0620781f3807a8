import type { JSX } from "preact";
import { useState } from "preact/hooks";
import type { BaseDeclarations, SubjectList as Listed, PageOptions } from "../../client/types.ts";
import { printName } from "../../shared/language/print/term.ts";
import type { Attribute, FactType } from "../../shared/language/program.ts";
import { Field } from "../parts/form.tsx";
import { More } from "../parts/long-list.tsx";
import { Panel } from "../parts/panel.tsx";
import { Empty, Loaded, Notice } from "../parts/states.tsx";
import { type Pages, usePages } from "../parts/use-pages.ts";
import { linkTo } from "../shell/route.ts";
import { useWorkspace, type Workspace } from "../shell/workspace.ts";

type Props = { declarations: BaseDeclarations; chosen: string | undefined; sends: number };

export function SubjectList({ declarations: { attributes, facts }, chosen, sends }: Props): JSX.Element {
  const { base }: Workspace = useWorkspace();
  const [prefix, setPrefix] = useState<string>("");
  const [holds, setHolds] = useState<string>("");
  const outputs: string[] = [...attributes, ...facts].flatMap(
    ({ name, output }: FactType | (Attribute & { texts: string[] })): string[] => (output ? [printName(name)] : []),
  );
  const filtered: boolean = prefix !== "" || holds.trim() !== "";
  const listing: Pages<Listed> = usePages(
    (page: PageOptions): Promise<Listed> =>
      base.listSubjects({ ...page, prefix: prefix || undefined, holds: holds.trim() || undefined }),
    [prefix, holds, sends],
    {
      first: 50,
      sizeOf: ({ subjects }: Listed): number => subjects.length,
      delayMs: filtered ? 300 : 0,
      everyMs: 5000,
    },
  );
  return (
    <Panel title="Subjects">
      <Field label="Name starts with" type="search" value={prefix} onChange={setPrefix} />
      <Field
        label="Output that holds"
        type="search"
        placeholder={outputs[0]}
        suggestions={outputs}
        value={holds}
        onChange={setHolds}
      />
      <Loaded load={listing}>
        {(pages: Listed[]): JSX.Element => {
          const names: string[] = pages.flatMap(({ subjects }: Listed): string[] =>
            subjects.map(({ subject }: { subject: string }): string => subject),
          );
          const unmoved = pages[0]?.unmoved;
          return (
            <div aria-busy={listing.busy}>
              {unmoved && (
                <Notice tone="warning">
                  {unmoved.version === unmoved.active
                    ? `A subject that has yet to move to the current parameters and tables, such as ${unmoved.subject}, is listed by its earlier outputs.`
                    : `A subject that has yet to move to version ${unmoved.active}, such as ${unmoved.subject}, is listed by the outputs of its own version.`}
                </Notice>
              )}
              {names.length === 0 && (
                <Empty title={filtered ? `No subject matches${listing.more ? " so far" : ""}` : "No subjects yet"}>
                  {!filtered && "A subject begins with its first event."}
                </Empty>
              )}
              <ul class="choices">
                {names.map(
                  (subject: string): JSX.Element => (
                    <li key={subject}>
                      <a href={linkTo({ view: "subjects", subject })} aria-current={subject === chosen || undefined}>
                        {subject}
                      </a>
                    </li>
                  ),
                )}
              </ul>
              <More onMore={listing.more}>Show more</More>
            </div>
          );
        }}
      </Loaded>
    </Panel>
  );
}
