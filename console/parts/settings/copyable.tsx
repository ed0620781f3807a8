import type { JSX } from "preact";
import { useEffect, useRef, useState } from "preact/hooks";

const CONFIRM_MS: number = 2000;

/** Text to paste elsewhere. `what` names it, as in "the URL". */
export function Copyable({ text, what }: { text: string; what: string }): JSX.Element {
  const code = useRef<HTMLElement>(null);
  const [outcome, setOutcome] = useState<string>();
  useEffect(() => {
    const timer = setTimeout(() => setOutcome(undefined), CONFIRM_MS);
    return () => clearTimeout(timer);
  }, [outcome]);
  const copy = async (): Promise<void> => {
    try {
      await navigator.clipboard.writeText(text);
      setOutcome("Copied");
    } catch {
      // A page that is served over plain HTTP has no clipboard.
      getSelection()?.selectAllChildren(code.current as HTMLElement);
      setOutcome("Press Ctrl-C");
    }
  };
  return (
    <div class="copyable">
      <code ref={code}>{text}</code>
      <button type="button" aria-label={outcome ?? `Copy ${what}`} aria-live="polite" onClick={copy}>
        {outcome ?? "Copy"}
      </button>
    </div>
  );
}
