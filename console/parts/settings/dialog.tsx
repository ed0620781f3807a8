/** Modal dialogs. What is typed in one lives only as long as it is open. */
import type { ComponentChildren, JSX } from "preact";
import { useId, useLayoutEffect, useRef } from "preact/hooks";
import { Failure } from "../states.tsx";
import { useTask } from "../use-task.ts";

type Props = {
  title: string;
  /** The words of the main button. */
  action: string;
  danger?: boolean;
  busy?: boolean;
  disabled?: boolean;
  /** An error that belongs to no field. */
  error?: Error;
  onSubmit(): void;
  /** Without it, only the main button closes the dialog. */
  onCancel?(): void;
  children: ComponentChildren;
};

export function Dialog({
  title,
  action,
  danger,
  busy,
  disabled,
  error,
  onSubmit,
  onCancel,
  children,
}: Props): JSX.Element {
  const dialog = useRef<HTMLDialogElement>(null);
  const id = useId();
  useLayoutEffect(() => {
    const element = dialog.current as HTMLDialogElement;
    element.showModal();
    // Closing it gives the focus back to the button that opened it.
    return () => element.close();
  }, []);
  useLayoutEffect(() => {
    if (!busy) dialog.current?.querySelector<HTMLElement>("[aria-invalid]")?.focus();
  }, [busy]);
  const submit = (event: Event): void => {
    event.preventDefault();
    if (!busy) onSubmit();
  };
  const cancel = (event: Event): void => {
    event.preventDefault();
    if (!busy) onCancel?.();
  };
  // A browser closes a dialog at the second Escape, whatever the page says.
  const reopen = (): void => {
    if (dialog.current?.isConnected && !dialog.current.open) dialog.current.showModal();
  };
  return (
    <dialog ref={dialog} aria-labelledby={id} onCancel={cancel} onClose={reopen}>
      <form onSubmit={submit}>
        <h2 id={id}>{title}</h2>
        <div class="fields">{children}</div>
        <footer>
          <Failure error={error} />
          {onCancel && (
            <button type="button" disabled={busy} onClick={onCancel}>
              Cancel
            </button>
          )}
          <button type="submit" class={danger ? "danger" : "primary"} disabled={disabled} aria-disabled={busy}>
            {action}
          </button>
        </footer>
      </form>
    </dialog>
  );
}

type ConfirmProps = Pick<Props, "title" | "action" | "children"> & { work(): Promise<void>; onCancel(): void };

/** Asks before something is lost, and stays open with the error if `work` fails. */
export function Confirm({ work, ...props }: ConfirmProps): JSX.Element {
  const { run, busy, error } = useTask<void>();
  return <Dialog {...props} danger busy={busy} error={error} onSubmit={() => run(work)} />;
}
