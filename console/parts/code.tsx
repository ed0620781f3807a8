import type { JSX } from "preact";
import { useMemo } from "preact/hooks";
import { tokensOf } from "../../shared/editor/colours.ts";

/** A fact, a condition or a rule, coloured as in the editor. */
export function Code({ text }: { text: string }): JSX.Element {
  const tokens = useMemo(() => tokensOf(text), [text]);
  return (
    <code>
      {tokens.map(({ spelling, kind }) => (kind ? <span class={`token-${kind}`}>{spelling}</span> : spelling))}
    </code>
  );
}
