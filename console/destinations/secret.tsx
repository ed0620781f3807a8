/** A webhook's signing secret, which the service gives only once. */
import type { JSX } from "preact";
import { useState } from "preact/hooks";
import type { Rotated } from "../../client/destinations.ts";
import { Field } from "../parts/form.tsx";
import { Copyable } from "../parts/settings/copyable.tsx";
import { Dialog } from "../parts/settings/dialog.tsx";
import { fieldErrors } from "../parts/settings/field-errors.ts";
import { DEFAULT_OVERLAP, OverlapChoice } from "../parts/settings/overlap-choice.tsx";
import { Time } from "../parts/settings/page.tsx";
import { useTask } from "../parts/use-task.ts";
import { useWorkspace } from "../shell/workspace.ts";

export const OWN_SECRET_HINT: string =
  "whsec_ and then base64. If you leave it empty, a secret is made and shown once.";

type NewSecretProps = { secret: string; oldUntil?: string; onDone(): void };

export function NewSecret({ secret, oldUntil, onDone }: NewSecretProps): JSX.Element {
  return (
    <Dialog title="Copy the signing secret" action="Done" onSubmit={onDone}>
      <p>The receiver can verify each request with this secret. It is not shown again.</p>
      <Copyable text={secret} what="the secret" />
      {oldUntil && (
        <p class="muted">
          The old secret signs beside it until <Time iso={oldUntil} />.
        </p>
      )}
    </Dialog>
  );
}

export function RotateSecret({ name, onClose }: { name: string; onClose(): void }): JSX.Element {
  const { base } = useWorkspace();
  const [secret, setSecret] = useState("");
  const [overlapSeconds, setOverlap] = useState(DEFAULT_OVERLAP);
  const { run, busy, result, error } = useTask<Rotated>();
  if (result)
    return (
      <NewSecret
        secret={result.secret}
        oldUntil={overlapSeconds > 0 ? result.oldSecretUntil : undefined}
        onDone={onClose}
      />
    );
  const errors = fieldErrors(error, ["secret"]);
  const rotate = (): void =>
    run(() => base.destinations.rotate(name, { secret: secret.trim() || undefined, overlapSeconds }));
  return (
    <Dialog
      title={`Rotate the secret of ${name}`}
      action="Rotate"
      busy={busy}
      error={errors.rest}
      onSubmit={rotate}
      onCancel={onClose}
    >
      <p>While the old secret is kept, each request is signed with both. Give the receiver the new one in that time.</p>
      <OverlapChoice seconds={overlapSeconds} onChange={setOverlap} />
      <Field
        label="Your own secret (optional)"
        type="password"
        autocomplete="new-password"
        hint={OWN_SECRET_HINT}
        error={errors.at("secret")}
        value={secret}
        onChange={setSecret}
      />
    </Dialog>
  );
}
