import type { JSX } from "preact";
import { useState } from "preact/hooks";
import type { AddressedEvent, BaseDeclarations, Receipt } from "../../client/types.ts";
import { counted } from "../../shared/core/phrases.ts";
import type { ReadEvent } from "../../shared/formats/events.ts";
import type { Version } from "../engine/compiled.ts";
import { exampleEvent } from "../engine/example.ts";
import { inWorker } from "../engine/in-worker.ts";
import type { Samples } from "../engine/samples.ts";
import { Field, Form, TextArea } from "../parts/form.tsx";
import { Panel } from "../parts/panel.tsx";
import { ReadingField } from "../parts/reading-field.tsx";
import { Failure } from "../parts/states.tsx";
import { type Task, useTask } from "../parts/use-task.ts";
import { goTo } from "../shell/route.ts";
import { useActive, useWorkspace } from "../shell/workspace.ts";

type Props = { declarations: BaseDeclarations; chosen: string | undefined; onSent(): void };

export function SendEvent({ declarations, chosen, onSent }: Props): JSX.Element {
  const { base, hasScope } = useWorkspace();
  const { rules }: Version = useActive();
  const [typed, setTyped] = useState<{ name: string; over: string | undefined }>();
  const name: string = typed !== undefined && typed.over === chosen ? typed.name : (chosen ?? "");
  const [text, setText] = useState<string>("");
  const [reading, setReading] = useState<string>("");
  const sending: Task<string> = useTask();
  const send = async (): Promise<string> => {
    const { events, warnings }: Samples = await inWorker("readSamples", rules, text, reading);
    const addressed: AddressedEvent[] = events.map(({ subject = name, event }: ReadEvent) => ({ ...event, subject }));
    if (addressed[0] === undefined) throw new Error(`Write an event, such as ${exampleEvent(declarations)}`);
    if (addressed.some(({ subject }: AddressedEvent): boolean => subject === "")) throw new Error("Name the subject.");
    const receipt: Receipt = await base.send(addressed, { wait: true }).finally(onSent);
    if (addressed[0].subject !== chosen && receipt.status === "done")
      goTo({ view: "subjects", subject: addressed[0].subject });
    // One event rarely feeds every input, so that warning is shown only if some field was also unused.
    const doubts: string[] = warnings.filter(
      (warning: string): boolean => !/^no \w+ feeds/.test(warning) || warning.includes("not used"),
    );
    const notices = (receipt.notices ?? []).map(
      ({ code, count, last }) => `${last.message} (${count === 1 ? code : counted(count, `${code} notice`)}).`,
    );
    return [summaryOf(receipt), ...notices, ...doubts].join(" Note: ");
  };
  if (!hasScope("ingest"))
    return (
      <Panel title="Send an event" class="fixed">
        <small>Sending an event needs a key with the scope ingest.</small>
      </Panel>
    );
  return (
    <Panel title="Send an event" class="fixed">
      <Form onSubmit={(): void => sending.run(send)}>
        <Field
          label="To subject"
          value={name}
          onChange={(next: string): void => setTyped({ name: next, over: chosen })}
        />
        <TextArea label="Event" rows={3} placeholder={exampleEvent(declarations)} value={text} onChange={setText} />
        {(text.trim().includes("\n") || text.includes("[") || reading !== "") && (
          <ReadingField value={reading} onChange={setReading} />
        )}
        <button type="submit" aria-disabled={sending.busy}>
          Send
        </button>
        <small role="status">{sending.busy ? "Sending…" : sending.result}</small>
      </Form>
      <Failure error={sending.error} />
    </Panel>
  );
}

function summaryOf({ status, accepted, applied = 0, duplicates = 0 }: Receipt): string {
  if (status !== "done") return `${counted(accepted, "event")} queued, and not yet applied.`;
  return `${counted(applied, "event")} applied${duplicates > 0 ? `, ${counted(duplicates, "repeat")} dropped` : ""}.`;
}
