import type { JSX } from "preact";
import { useLayoutEffect, useRef } from "preact/hooks";

/** How far the cursor moves once the cell is closed. */
export type Step = { rows: number; columns: number };

type Props = {
  label: string;
  initial: string;
  /** The user began by typing over the cell, so the arrow keys leave it, as in a spreadsheet. */
  isTypedOver: boolean;
  /** `value` is absent if the edit was cancelled, and `step` if the focus has gone elsewhere. */
  onClose(value: string | undefined, step?: Step): void;
};

const ARROW_STEPS: Record<string, Step> = {
  ArrowUp: { rows: -1, columns: 0 },
  ArrowDown: { rows: 1, columns: 0 },
  ArrowLeft: { rows: 0, columns: -1 },
  ArrowRight: { rows: 0, columns: 1 },
};

/** The cell that is open for typing. */
export function CellField({ label, initial, isTypedOver, onClose }: Props): JSX.Element {
  const field = useRef<HTMLTextAreaElement>(null);
  const isClosed = useRef(false);
  useLayoutEffect(() => {
    if (field.current === null) return;
    field.current.value = initial;
    field.current.focus();
  }, []);
  const close: Props["onClose"] = (value, step) => {
    if (isClosed.current) return;
    isClosed.current = true;
    onClose(value, step);
  };
  const press = (event: KeyboardEvent): void => {
    event.stopPropagation();
    const { key, shiftKey, isComposing } = event;
    const by = shiftKey ? -1 : 1;
    const steps: Record<string, Step> = {
      Enter: { rows: by, columns: 0 },
      Tab: { rows: 0, columns: by },
      Escape: { rows: 0, columns: 0 },
      ...(isTypedOver && !shiftKey && ARROW_STEPS),
    };
    if (isComposing || steps[key] === undefined) return;
    event.preventDefault();
    close(key === "Escape" ? undefined : field.current?.value, steps[key]);
  };
  return (
    <textarea
      ref={field}
      rows={1}
      aria-label={label}
      autocapitalize="off"
      spellcheck={false}
      onKeyDown={press}
      onBlur={({ currentTarget }) => close(currentTarget.value)}
    />
  );
}
