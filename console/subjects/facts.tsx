import type { JSX } from "preact";
import { useMemo, useState } from "preact/hooks";
import type { BaseDeclarations, SubjectState } from "../../client/types.ts";
import { describeFact } from "../../shared/simulate/describe.ts";
import { Code } from "../parts/code.tsx";
import { Field } from "../parts/form.tsx";
import { LongList } from "../parts/long-list.tsx";
import { Panel } from "../parts/panel.tsx";
import { Empty } from "../parts/states.tsx";
import { notesOn } from "./fact-notes.ts";
import { linkWithin } from "./place.ts";

type Props = { state: SubjectState; declarations: BaseDeclarations; chosen: string | undefined };

const FIRST: number = 25;

/** The facts that hold, outputs first. Each is a link to its proof. */
export function Facts({ state, declarations, chosen }: Props): JSX.Element {
  const [filter, setFilter] = useState<string>("");
  const outputs: Set<string> = useMemo((): Set<string> => new Set(state.outputs.map(describeFact)), [state]);
  const byText = useMemo(() => new Map(state.facts.map((fact) => [describeFact(fact), fact])), [state]);
  const facts = useMemo(() => [...new Set([...outputs, ...[...byText.keys()].sort()])], [state]);
  const notes = (text: string): string => {
    const fact = byText.get(text);
    return fact === undefined ? "" : notesOn(fact, declarations).join(", ");
  };
  const shown: string[] = facts.filter((fact: string): boolean => fact.toLowerCase().includes(filter.toLowerCase()));
  return (
    <Panel title="Facts" class="facts" aside={<small>{facts.length.toLocaleString("en")} now</small>}>
      {(facts.length > FIRST || filter !== "") && (
        <Field label="Facts that contain" type="search" value={filter} onChange={setFilter} />
      )}
      {shown.length === 0 && <Empty title={filter === "" ? "Nothing holds here" : "No fact matches"} />}
      <LongList class="choices" items={shown} first={FIRST} keyOf={String}>
        {(fact) => (
          <a href={linkWithin({ fact, at: undefined })} aria-current={fact === chosen || undefined}>
            <Code text={fact} />
            {notes(fact) && <small>{notes(fact)}</small>}
            {outputs.has(fact) && <span class="badge accent">output</span>}
          </a>
        )}
      </LongList>
    </Panel>
  );
}
