import { useEffect, useMemo } from "preact/hooks";
import type { Rules, Version } from "../engine/compiled.ts";
import { useKept } from "../parts/use-kept.ts";

export type Drafting = {
  /** The rules in the editor: the active version's, until they are edited. */
  draft: Rules;
  edited: boolean;
  /** Some other version has become active since the editing began. */
  overtaken: boolean;
  edit(rules: Rules): void;
  discard(): void;
};

type Edited = { rules: Rules; from: number | undefined };

const FIRST_RULES: Rules = {
  files: [
    {
      text: `# Say what your events carry, and then what follows from it.

input celsius: number ask "How hot is it?"
input rpm: number ask "How fast does it turn?"

rule overheating "Hot, and too slow for its fan to cool it":
  if celsius > 80 and rpm < 1400
  then overheating
`,
    },
  ],
};

export function useDraft(place: string, active: Version | undefined): Drafting {
  const [kept, keep] = useKept<Edited>(`draft:${place}`);
  const published: Rules = active?.rules ?? FIRST_RULES;
  const edited: boolean = useMemo(
    (): boolean => kept !== undefined && differ(kept.rules, published),
    [kept, published],
  );
  // Once a draft is published, the editor follows the active version again.
  useEffect((): void => {
    if (!edited) keep(undefined);
  }, [published]);
  useEffect((): (() => void) => {
    const warn = (event: Event): void => event.preventDefault();
    if (edited) addEventListener("beforeunload", warn);
    return (): void => removeEventListener("beforeunload", warn);
  }, [edited]);
  return {
    draft: kept?.rules ?? published,
    edited,
    overtaken: edited && kept?.from !== active?.version,
    edit: (rules: Rules): void =>
      keep(differ(rules, published) ? { rules, from: edited ? kept?.from : active?.version } : undefined),
    discard: (): void => keep(undefined),
  };
}

function differ(one: Rules, other: Rules): boolean {
  return JSON.stringify(one) !== JSON.stringify(other);
}
