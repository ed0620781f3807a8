import type { RefCallback } from "preact";
import { useMemo } from "preact/hooks";

const CONTROLS: string = "a[href], button:not(:disabled), summary";
const MARK: string = "data-arrow-keys";
const ROWS_PER_PAGE: number = 10;

/**
 * Makes a list one stop for the Tab key. Give the result as the `ref` of the element whose children are the rows, such
 * as a `ul` or a `tbody`. Up, Down, Page Up, Page Down, Home and End go to another row, and Left and Right go through
 * the links and buttons of a row. In nested lists, the outermost one has the keys.
 */
export function useArrowKeys(): RefCallback<HTMLElement> {
  return useMemo(() => {
    let stop: (() => void) | undefined;
    return (list) => {
      stop?.();
      stop = list === null ? undefined : manage(list);
    };
  }, []);
}

function manage(list: HTMLElement): () => void {
  let visited: HTMLElement | undefined;
  const isNested = (): boolean => list.parentElement?.closest(`[${MARK}]`) != null;
  const placeStop = (): void => {
    if (isNested()) return;
    const controls = controlsOf(list);
    const stop =
      controls.find((control) => control === visited) ??
      controls.find((control) => control.hasAttribute("aria-current")) ??
      controls[0];
    for (const control of controls) control.tabIndex = control === stop ? 0 : -1;
  };
  const remember = ({ target }: FocusEvent): void => {
    visited = target as HTMLElement;
    placeStop();
  };
  const move = (event: KeyboardEvent): void => {
    if (event.defaultPrevented || event.altKey || event.ctrlKey || event.metaKey || event.shiftKey || isNested())
      return;
    const next = controlAfter(list, event.target as HTMLElement, event.key);
    if (next === undefined) return;
    event.preventDefault();
    next.focus();
  };
  const observer = new MutationObserver(placeStop);
  observer.observe(list, { childList: true, subtree: true, attributeFilter: ["aria-current", "disabled", "open"] });
  list.setAttribute(MARK, "");
  list.addEventListener("focusin", remember);
  list.addEventListener("keydown", move);
  placeStop();
  return () => {
    observer.disconnect();
    list.removeEventListener("focusin", remember);
    list.removeEventListener("keydown", move);
  };
}

/** What is folded away in a `details` cannot take the focus. */
function controlsOf(element: Element): HTMLElement[] {
  return [...element.querySelectorAll<HTMLElement>(CONTROLS)].filter(
    (control) => control.closest("details:not([open]) > :not(summary)") === null,
  );
}

function controlAfter(list: HTMLElement, from: HTMLElement, key: string): HTMLElement | undefined {
  const rows = [...list.children].map(controlsOf).filter((controls) => controls.length > 0);
  const row = rows.findIndex((controls) => controls.includes(from));
  const own = rows[row];
  if (own === undefined) return undefined;
  const column = own.indexOf(from);
  if (key === "ArrowLeft" || key === "ArrowRight") return own[column + (key === "ArrowLeft" ? -1 : 1)];
  const steps: Record<string, number> = {
    ArrowUp: -1,
    ArrowDown: 1,
    PageUp: -ROWS_PER_PAGE,
    PageDown: ROWS_PER_PAGE,
    Home: -rows.length,
    End: rows.length,
  };
  const step = steps[key];
  if (step === undefined) return undefined;
  const target = rows[Math.max(0, Math.min(rows.length - 1, row + step))];
  return target?.[column] ?? target?.at(-1);
}
