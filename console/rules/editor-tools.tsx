import type { JSX } from "preact";
import { inWorker } from "../engine/in-worker.ts";
import { formatRules } from "../language/format.ts";
import { useLoad } from "../parts/use-load.ts";

type Props = { text: string; onChange(text: string): void; onGoTo(offset: number): void };

const TYPING_PAUSE_MS: number = 500;

/** The list of a file's statements, and the button that lays the file out. */
export function EditorTools({ text, onChange, onGoTo }: Props): JSX.Element {
  const { value: outline } = useLoad(() => inWorker("outlineRules", text), [text], { delayMs: TYPING_PAUSE_MS });
  const { entries = [], omitted = 0, hasErrors = true } = outline ?? {};
  const go = (list: HTMLSelectElement): void => {
    const entry = entries[list.selectedIndex - 1];
    list.selectedIndex = 0;
    if (entry !== undefined) onGoTo(entry.start);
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
      <button type="button" disabled={hasErrors} onClick={() => onChange(formatRules(text) ?? text)}>
        Format
      </button>
    </>
  );
}
