import type { JSX } from "preact";
import { useState } from "preact/hooks";
import { Field, Form } from "../parts/form.tsx";
import { Failure } from "../parts/states.tsx";
import { useTask } from "../parts/use-task.ts";
import { goTo } from "../shell/route.ts";
import { useWorkspace } from "../shell/workspace.ts";

/** Opens the subject of that name, or else lists those whose name starts so. */
export function FindSubject(): JSX.Element {
  const { base } = useWorkspace();
  const [prefix, setPrefix] = useState("");
  const finding = useTask<void>();
  const find = async (): Promise<void> => {
    const { subjects } = await base.listSubjects({ prefix, limit: 1 });
    goTo({ view: "subjects", prefix, subject: subjects[0]?.subject === prefix ? prefix : undefined });
  };
  return (
    <search>
      <Form onSubmit={() => finding.run(find)}>
        <Field
          label="Find a subject"
          type="search"
          placeholder="Its name, or the start"
          value={prefix}
          onChange={setPrefix}
        />
        <button type="submit">Find</button>
      </Form>
      <Failure error={finding.error} />
    </search>
  );
}
