import type { JSX } from "preact";
import { useState } from "preact/hooks";
import type { SourceInfo } from "../../client/sources.ts";
import { Field, NAME_RULE, Select, TextArea } from "../parts/form.tsx";
import { Copyable } from "../parts/settings/copyable.tsx";
import { Dialog } from "../parts/settings/dialog.tsx";
import { fieldErrors } from "../parts/settings/field-errors.ts";
import { useSubmit } from "../parts/settings/use-submit.ts";
import { Notice } from "../parts/states.tsx";
import { useWorkspace } from "../shell/workspace.ts";
import { SCHEMES } from "./schemes.ts";
import { SecretField } from "./secret.tsx";
import { changeOf, draftOf, type SourceDraft, TEXT_FIELDS } from "./source-draft.ts";

/** With no `before`, it adds a source. */
type Props = { before?: SourceInfo; onSaved(saved: SourceInfo): void; onCancel(): void };

const SENDERS = Object.entries(SCHEMES).map(([name, { title }]) => [name as SourceDraft["verify"], title] as const);
const NAME: RegExp = new RegExp(`^${NAME_RULE.pattern}$`);
const RARE_FIELDS = ["id", "each", "headers", "tokenHeader"] as const;

export function SourceForm({ before, onSaved, onCancel }: Props): JSX.Element {
  const { base } = useWorkspace();
  const [draft, setDraft] = useState(() => draftOf(before));
  const [hadRareFields] = useState(draft.dropEqualBodies || RARE_FIELDS.some((name) => draft[name]));
  const { run, busy, error } = useSubmit(draft);
  const errors = fieldErrors(error, TEXT_FIELDS);
  const scheme = SCHEMES[draft.verify];
  const needsSecret = draft.verify !== before?.verify;
  const change = (part: Partial<SourceDraft>): void => setDraft((old) => ({ ...old, ...part }));
  const field = (name: (typeof TEXT_FIELDS)[number]) => ({
    value: draft[name],
    error: errors.at(name),
    onChange: (value: string) => change({ [name]: value }),
  });
  const save = async (): Promise<void> => {
    if (before === undefined && (await base.sources.list()).some(({ name }) => name === draft.name))
      throw new Error("name: another source has this name");
    onSaved(await base.sources.set(draft.name, changeOf(needsSecret ? draft : { ...draft, secret: "" })));
  };
  const title = before ? `Change ${before.name}` : "Add a source";
  return (
    <Dialog
      title={title}
      action={before ? "Save" : "Add"}
      busy={busy}
      error={errors.rest}
      onSubmit={() => run(save)}
      onCancel={onCancel}
    >
      {!before && <Field label="Name" placeholder={draft.verify} {...NAME_RULE} {...field("name")} />}
      {!before && NAME.test(draft.name) && (
        <div class="field">
          <span>The URL to give the sender</span>
          <Copyable text={base.sources.url(draft.name)} what="the URL" />
        </div>
      )}
      <Select label="Verify as" choices={SENDERS} value={draft.verify} onChange={(verify) => change({ verify })} />
      {before && needsSecret && <Notice tone="warning">Once you save, the old secret is no longer accepted.</Notice>}
      {needsSecret && <SecretField label="Secret" scheme={scheme} {...field("secret")} />}
      <TextArea
        label="Subject"
        required
        rows={2}
        hint={`The path in the payload that names the subject, such as ${scheme.subject}. With one path on each line, the first that has a value counts.`}
        {...field("subject")}
      />
      <TextArea
        label="Time (optional)"
        rows={1}
        hint={`A path, such as ${scheme.time}. By default, the time of arrival.`}
        {...field("time")}
      />
      <details open={hadRareFields || RARE_FIELDS.some(errors.at) || undefined}>
        <summary>Batches, headers and repeats</summary>
        <div class="stack">
          <Field
            label="Records of a batch"
            hint="A path such as Records[*], or $[*] for a body that is a list."
            {...field("each")}
          />
          <Field
            label="Headers that rules may read"
            hint="With commas between them. Rules find them under ponens_headers."
            {...field("headers")}
          />
          {draft.verify === "token" && (
            <Field label="Header of the token" placeholder="X-Api-Key" {...field("tokenHeader")} />
          )}
          <TextArea
            label="Event id"
            rows={1}
            hint="A path, by which a repeat is known. By default, the sender's delivery id."
            {...field("id")}
          />
          <label class="row">
            <input
              type="checkbox"
              checked={draft.dropEqualBodies}
              onChange={({ currentTarget }) => change({ dropEqualBodies: currentTarget.checked })}
            />
            Drop a body that was accepted before
          </label>
        </div>
      </details>
    </Dialog>
  );
}
