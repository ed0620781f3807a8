import type { JSX } from "preact";
import { useEffect, useState } from "preact/hooks";
import { Field, Form, Select } from "../../parts/form.tsx";
import { SubjectLink } from "../../parts/links.tsx";
import { Failure } from "../../parts/states.tsx";
import { useLoad } from "../../parts/use-load.ts";
import { goTo, type Route } from "../../shell/route.ts";
import { useWorkspace } from "../../shell/workspace.ts";
import { MachinePicture } from "./picture.tsx";
import type { Machine } from "./survey.ts";

/** `traced` is the state at the trace's present step. A stored subject's state is shown only if there is none. */
type Props = { machines: Machine[]; machine: Machine; route: Route; traced: string | undefined };

const REFRESH_MS: number = 2000;

export function MachineChart({ machines, machine, route: { subject, node }, traced }: Props): JSX.Element {
  const { base, active } = useWorkspace();
  const [typed, setTyped] = useState(subject ?? "");
  useEffect(() => setTyped(subject ?? ""), [subject]);
  const stored = useLoad(async () => (subject === undefined ? undefined : base.subject(subject)), [base, subject], {
    everyMs: subject === undefined ? undefined : REFRESH_MS,
  });
  const facts = stored.value !== undefined && stored.value.subject === subject ? stored.value.facts : undefined;
  const [state] =
    facts?.flatMap((fact) => ("attribute" in fact && fact.attribute === machine.name ? String(fact.value) : [])) ?? [];
  const show = (change: Route): void =>
    goTo({ view: "map", chart: "machines", machine: machine.name, subject, ...change });
  return (
    <>
      <div class="machine-bar">
        <Form onSubmit={() => show({ subject: typed })}>
          <Select
            label="Machine"
            choices={machines.map(({ name }) => [name, name])}
            value={machine.name}
            onChange={(name) => show({ machine: name })}
          />
          {active && (
            <>
              <Field label="Mark the state of" placeholder="a subject's name" value={typed} onChange={setTyped} />
              <button type="submit">Mark</button>
            </>
          )}
        </Form>
        <Failure error={stored.error} />
        {subject !== undefined && facts && traced === undefined && (
          <p role="status">
            <SubjectLink subject={subject} />{" "}
            {state === undefined ? (
              "has no state in this machine yet"
            ) : (
              <>
                is in <code>{state}</code>
              </>
            )}
            .
          </p>
        )}
      </div>
      <MachinePicture key={machine.name} machine={machine} selected={node} current={traced ?? state} />
    </>
  );
}
