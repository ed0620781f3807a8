import type { JSX } from "preact";
import { useState } from "preact/hooks";

type Props = { label: string; question: string; disabled?: boolean; onConfirm(): void };

/** A button for irreversible actions: the first press asks `question`, and the second acts. */
export function CarefulButton({ label, question, disabled, onConfirm }: Props): JSX.Element {
  const [asking, setAsking] = useState<boolean>(false);
  const press = (): void => {
    setAsking(!asking);
    if (asking) onConfirm();
  };
  return (
    <button
      type="button"
      class={asking ? "asking" : undefined}
      aria-live="polite"
      disabled={disabled}
      onClick={press}
      onBlur={(): void => setAsking(false)}
      onKeyDown={({ key }: KeyboardEvent): unknown => key === "Escape" && setAsking(false)}
    >
      {asking ? question : label}
    </button>
  );
}
