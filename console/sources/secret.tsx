/** A source's secret, which the service never shows. */
import type { JSX } from "preact";
import { useState } from "preact/hooks";
import type { SourceInfo } from "../../client/sources.ts";
import { Field } from "../parts/form.tsx";
import { Copyable } from "../parts/settings/copyable.tsx";
import { Dialog } from "../parts/settings/dialog.tsx";
import { fieldErrors } from "../parts/settings/field-errors.ts";
import { DEFAULT_OVERLAP, OverlapChoice } from "../parts/settings/overlap-choice.tsx";
import { useSubmit } from "../parts/settings/use-submit.ts";
import { useWorkspace } from "../shell/workspace.ts";
import { SCHEMES, type Scheme } from "./schemes.ts";
import { settingsOf } from "./source-draft.ts";

type FieldProps = {
  label: string;
  scheme: Scheme;
  value: string;
  error: string | undefined;
  onChange(secret: string): void;
};

const SECRET_BYTES: number = 32;

export function SecretField({ scheme, ...field }: FieldProps): JSX.Element {
  const [made, setMade] = useState<string>();
  const make = (): void => {
    const bytes = crypto.getRandomValues(new Uint8Array(SECRET_BYTES));
    const secret = Array.from(bytes, (byte) => byte.toString(16).padStart(2, "0")).join("");
    setMade(secret);
    field.onChange(secret);
  };
  return (
    <>
      <Field
        {...field}
        type="password"
        autocomplete="new-password"
        required
        hint={`${scheme.secret} It is not shown again.`}
      />
      {made === field.value ? (
        <Copyable text={made} what="the secret" />
      ) : (
        scheme.chosen && (
          <button type="button" class="link" onClick={make}>
            Make a random secret
          </button>
        )
      )}
    </>
  );
}

type Props = { source: SourceInfo; onSaved(saved: SourceInfo): void; onCancel(): void };

export function RotateSecret({ source, onSaved, onCancel }: Props): JSX.Element {
  const { base } = useWorkspace();
  const [secret, setSecret] = useState("");
  const [overlapSeconds, setOverlap] = useState(DEFAULT_OVERLAP);
  const { run, busy, error } = useSubmit(secret);
  const errors = fieldErrors(error, ["secret"]);
  const rotate = async (): Promise<void> =>
    onSaved(await base.sources.set(source.name, { ...settingsOf(source), secret: secret.trim(), overlapSeconds }));
  return (
    <Dialog
      title={`Rotate the secret of ${source.name}`}
      action="Rotate"
      busy={busy}
      error={errors.rest}
      onSubmit={() => run(rotate)}
      onCancel={onCancel}
    >
      <p>While the old secret is kept, both are accepted. Change it at the sender in that time.</p>
      <SecretField
        label="New secret"
        scheme={SCHEMES[source.verify]}
        value={secret}
        error={errors.at("secret")}
        onChange={setSecret}
      />
      <OverlapChoice seconds={overlapSeconds} onChange={setOverlap} />
    </Dialog>
  );
}
