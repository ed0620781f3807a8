import type { JSX } from "preact";
import { inWorker } from "../engine/in-worker.ts";
import { useLoad } from "../parts/use-load.ts";
import type { Target } from "./editor.tsx";

type Props = { text: string; onTarget(target: Target): void };

const TYPING_PAUSE_MS: number = 500;

/** The list of a file's statements, and the buttons that search the file and lay it out. */
export function EditorTools({ text, onTarget }: Props): JSX.Element {
  const { value: outline } = useLoad(() => inWorker("outlineRules", text), [text], { delayMs: TYPING_PAUSE_MS });
  const { entries = [], omitted = 0, hasErrors = true } = outline ?? {};
  const go = (list: HTMLSelectElement): void => {
    const entry = entries[list.selectedIndex - 1];
    list.selectedIndex = 0;
    if (entry !== undefined) onTarget({ offset: entry.start });
  };
  return (
    <>
      <select aria-label="Go to" disabled={entries.length === 0} onChange={({ currentTarget }) => go(currentTarget)}>
        <option>Go to…</option>
        {entries.map(({ label, start }) => (
          <option key={start}>{label}</option>
        ))}
        {omitted > 0 && <option disabled>and {omitted.toLocaleString("en")} more</option>}
      </select>
      <button type="button" title="Find and replace (Ctrl-F)" onClick={() => onTarget({ command: "find" })}>
        Find
      </button>
      <button
        type="button"
        title="Lay the file out (Shift-Alt-F)"
        disabled={hasErrors}
        onClick={() => onTarget({ command: "format" })}
      >
        Format
      </button>
    </>
  );
}
