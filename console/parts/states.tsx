/** Placeholders for content that is empty, loading or failed. */
import type { ComponentChildren, JSX } from "preact";
import type { Load } from "./use-load.ts";

export function Waiting(): JSX.Element {
  return (
    <p class="waiting" role="status">
      Loading…
    </p>
  );
}

export function Empty({ title, children }: { title: string; children?: ComponentChildren }): JSX.Element {
  return (
    <div class="empty">
      <strong>{title}</strong>
      {children && <p>{children}</p>}
    </div>
  );
}

export function Notice({ tone, children }: { tone: "good" | "warning"; children: ComponentChildren }): JSX.Element {
  return (
    <div class={`notice ${tone}`} role="status">
      {children}
    </div>
  );
}

export function Failure({ error, retry }: { error: Error | undefined; retry?: () => void }): JSX.Element | null {
  if (error === undefined) return null;
  return (
    <div class="notice bad" role="alert">
      <span class="message">{error.message}</span>
      {retry && (
        <button type="button" onClick={retry}>
          Try again
        </button>
      )}
    </div>
  );
}

/** Without `reload`, a failure has no retry button. */
type LoadedProps<Value> = {
  load: Omit<Load<Value>, "reload"> & { reload: (() => void) | undefined };
  children(value: Value): ComponentChildren;
};

export function Loaded<Value>({ load: { value, error, reload }, children }: LoadedProps<Value>): JSX.Element {
  return (
    <>
      <Failure error={error} retry={reload} />
      {value === undefined ? error === undefined && <Waiting /> : children(value)}
    </>
  );
}
