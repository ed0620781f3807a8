import type { ComponentChild, JSX } from "preact";
import { type Token, tokenAt } from "./tokens.ts";

/** A fact, a condition or a rule, coloured as in the editor. */
export function Code({ text }: { text: string }): JSX.Element {
  const parts: ComponentChild[] = [];
  for (let start = 0; start < text.length; ) {
    const { end, kind }: Token = tokenAt(text, start);
    const spelling: string = text.slice(start, end);
    parts.push(kind === undefined ? spelling : <span class={`token-${kind}`}>{spelling}</span>);
    start = end;
  }
  return <code>{parts}</code>;
}
