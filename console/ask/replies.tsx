import type { JSX } from "preact";
import { printName, printValue } from "../../shared/language/print/term.ts";
import { Code } from "../parts/code.tsx";
import type { Reply } from "./inquiry.ts";

export function Replies({
  replies,
  onChange,
}: {
  replies: Reply[];
  onChange(replies: Reply[]): void;
}): JSX.Element | null {
  if (replies.length === 0) return null;
  return (
    <div>
      <h3>Your replies</h3>
      <ol>
        {replies.map(
          ({ attribute, value }: Reply, index: number): JSX.Element => (
            <li key={attribute} class="row">
              <Code
                text={value === undefined ? printName(attribute) : `${printName(attribute)} = ${printValue(value)}`}
              />
              {value === undefined && <small>unknown</small>}
              <button
                type="button"
                class="link end"
                aria-label={`Take back ${attribute}`}
                onClick={(): void => onChange(replies.toSpliced(index, 1))}
              >
                Take back
              </button>
            </li>
          ),
        )}
      </ol>
    </div>
  );
}
