/** Names the inputs, the shared conditions and the rules, so that no two get the same name. */

import { groupBy } from "../../../core/group-by.ts";
import { EACH, printPath } from "../../../core/records/path.ts";
import { isInternalName } from "../../../language/internal.ts";
import type { View } from "../../../language/program.ts";
import { hintForForeignWord } from "../../../language/resolve/relations.ts";
import { PLAIN_NAME, RESERVED_WORDS } from "../../../language/syntax/words.ts";
import type { Input } from "./tests.ts";

/** `from` is absent if the name says it. */
export type NamedInput = Input & { name: string; from: string | undefined };

export class Names {
  /** For each name that is taken, the next number to try after it. */
  readonly #taken: Map<string, number> = new Map();

  take(wanted: string): string {
    const stem = isInternalName(wanted) ? wordOf(wanted) : wanted;
    let name = stem;
    for (let number = this.#taken.get(stem) ?? 2; this.#taken.has(name); number++) {
      name = `${stem}_${number}`;
      this.#taken.set(stem, number + 1);
    }
    this.#taken.set(name, 2);
    return name;
  }
}

/** A name that needs no backticks, and that `check` does not take for a value. */
export function wordOf(text: string): string {
  const word = PLAIN_NAME.test(text)
    ? text
    : text.replace(/[^\p{L}\p{M}\p{N}]+/gu, "_").replace(/^_|_$/g, "") || "fact";
  if (RESERVED_WORDS.has(word) || word === "now" || hintForForeignWord(word) !== undefined) return `${word}_`;
  return PLAIN_NAME.test(word) ? word : `_${word}`;
}

export function keyOf({ steps, view }: Input): string {
  return `${view} ${printPath(steps)}`;
}

/** One for each way in which each path is read. `age` that is also read as a number gives `age` and `age_number`. */
export function nameInputs(inputs: readonly Input[], names: Names): Map<string, NamedInput> {
  const named = new Map<string, NamedInput>();
  for (const [path, uses] of groupBy(inputs, ({ steps }) => printPath(steps))) {
    const views = groupBy(uses, ({ view }): View => view);
    for (const [view, [first]] of views) {
      const input = first as Input;
      const words = input.steps.filter((step) => step !== EACH);
      if (views.size > 1 && view !== "json") words.push(view);
      const name = names.take(wordOf(words.join("_")));
      named.set(keyOf(input), { ...input, name, from: name === path ? undefined : path });
    }
  }
  return named;
}
