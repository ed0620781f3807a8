import type { JSX } from "preact";
import { useState } from "preact/hooks";
import type { DestinationInfo, SavedDestination } from "../../client/destinations.ts";
import { inWorker } from "../engine/in-worker.ts";
import { Field, NAME_RULE, Select, TextArea } from "../parts/form.tsx";
import { Dialog } from "../parts/settings/dialog.tsx";
import { fieldErrors } from "../parts/settings/field-errors.ts";
import { useSubmit } from "../parts/settings/use-submit.ts";
import { useLoad } from "../parts/use-load.ts";
import { useActive, useWorkspace } from "../shell/workspace.ts";
import { OWN_SECRET_HINT } from "./secret.tsx";
import { draftOf, type HeaderDraft, settingsOf, type WebhookDraft } from "./webhook-draft.ts";

/** With no `before`, it adds a webhook. */
type Props = { before?: DestinationInfo; onSaved(saved: SavedDestination): void; onCancel(): void };

const ESCAPES = [
  ["", "For Slack, if the URL is Slack's"],
  ["slack", "For Slack"],
  ["none", "None"],
] as const;

const MAX_NAMES: number = 12;

export function WebhookForm({ before, onSaved, onCancel }: Props): JSX.Element {
  const { base } = useWorkspace();
  const [draft, setDraft] = useState(() => draftOf(before));
  const { run, busy, error } = useSubmit(draft);
  // A template's error begins as `body.url: …` if its key is "url", so it cannot be placed by its words.
  const inBody = error && "code" in error && error.code === "bad-template" && error.message.startsWith("body");
  const errors = fieldErrors(error, inBody ? ["body"] : ["name", "url", "on", "headers", "body", "secret"]);
  const change = (part: Partial<WebhookDraft>): void => setDraft((old) => ({ ...old, ...part }));
  const field = (name: "name" | "url" | "on" | "body" | "secret") => ({
    value: draft[name],
    error: errors.at(name),
    onChange: (value: string) => change({ [name]: value }),
  });
  const save = async (): Promise<void> => {
    const settings = settingsOf(draft, before);
    if (before === undefined && (await base.destinations.list()).some(({ name }) => name === draft.name))
      throw new Error("name: another destination has this name");
    onSaved(await base.destinations.set(draft.name, settings));
  };
  const title = before ? `Change ${before.name}` : "Add a webhook";
  return (
    <Dialog
      title={title}
      action={before ? "Save" : "Add"}
      busy={busy}
      error={errors.rest}
      onSubmit={() => run(save)}
      onCancel={onCancel}
    >
      {!before && <Field label="Name" placeholder="ops" {...NAME_RULE} {...field("name")} />}
      <Field label="URL" required placeholder="https://hooks.slack.com/services/…" {...field("url")} />
      <Field
        label="Send only (optional)"
        hint="Outputs and emitted events, with commas between them. +name is only when it is added, and -name only when it is removed. * is every change, and rejected is each rejection."
        placeholder="every change"
        {...field("on")}
      />
      <FilterNames onChoose={(name) => change({ on: draft.on.trim() === "" ? name : `${draft.on}, ${name}` })} />
      <TextArea
        label="Body (optional)"
        rows={3}
        placeholder={'{"text": "{subject} is {added}"}'}
        hint="A JSON template with {subject}, {added}, {removed}, {emitted}, {summary} or {at}. If it is empty, the whole output is sent, or a summary to Slack."
        {...field("body")}
      />
      <Headers headers={draft.headers} error={errors.at("headers")} onChange={(headers) => change({ headers })} />
      <Select
        label="Escaping of values"
        choices={ESCAPES}
        value={draft.escape}
        onChange={(choice) => change({ escape: choice })}
      />
      {!before && (
        <Field
          label="Your own secret (optional)"
          type="password"
          autocomplete="new-password"
          hint={OWN_SECRET_HINT}
          {...field("secret")}
        />
      )}
    </Dialog>
  );
}

/** The first outputs and emitted events of the active rules. */
function FilterNames({ onChoose }: { onChoose(name: string): void }): JSX.Element | null {
  const { rules } = useActive();
  const atlas = useLoad(() => inWorker("surveyRules", rules), [rules]).value;
  if (atlas === undefined) return null;
  const outputs = atlas.names.filter(({ output }) => output).map(({ name }) => name);
  const names = [...new Set([...atlas.rules.flatMap(({ emits }) => emits), ...outputs])].slice(0, MAX_NAMES);
  return (
    <div class="row suggestions">
      {names.map((name) => (
        <button key={name} type="button" aria-label={`Send ${name}`} onClick={() => onChoose(name)}>
          {name}
        </button>
      ))}
    </div>
  );
}

type HeadersProps = { headers: HeaderDraft[]; error: string | undefined; onChange(headers: HeaderDraft[]): void };

function Headers({ headers, error, onChange }: HeadersProps): JSX.Element {
  return (
    <fieldset class="stack header-fields" aria-label="Headers">
      {headers.map((header, index) => (
        <div key={index} class="form">
          <Field
            label={`Header ${index + 1}`}
            placeholder="Authorization"
            value={header.name}
            onChange={(name) => onChange(headers.with(index, { ...header, name }))}
          />
          <Field
            label={`Value ${index + 1}`}
            type="password"
            autocomplete="new-password"
            placeholder={header.stored ? "as it is" : "never shown again"}
            value={header.value}
            onChange={(value) => onChange(headers.with(index, { ...header, value }))}
          />
          <button
            type="button"
            aria-label={`Remove header ${index + 1}`}
            onClick={() => onChange(headers.toSpliced(index, 1))}
          >
            Remove
          </button>
        </div>
      ))}
      {error && (
        <p class="refusal" role="alert">
          {error}
        </p>
      )}
      <button type="button" class="link" onClick={() => onChange([...headers, { name: "", value: "", stored: false }])}>
        Add a header
      </button>
    </fieldset>
  );
}
