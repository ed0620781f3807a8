import { useEffect, useMemo } from "preact/hooks";
import type { CaseFile } from "../../client/types.ts";
import type { Rules, Version } from "../engine/compiled.ts";
import { useKept } from "../parts/use-kept.ts";

export type Drafting = {
  /** The rules in the editor: the active version's, until they are edited. */
  draft: Rules;
  /** The cases files and the files that they name. They too are the active version's, until they are edited. */
  cases: CaseFile[];
  edited: boolean;
  /** More than the cases is edited. */
  rulesEdited: boolean;
  /** Some other version has become active since the editing began. */
  overtaken: boolean;
  /** For the version that the draft becomes. */
  note: string;
  setNote(text: string): void;
  edit(rules: Rules, cases?: CaseFile[]): void;
  discard(): void;
};

type Edited = { rules: Rules; cases?: CaseFile[]; from: number | undefined };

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

const NO_CASES: CaseFile[] = [];

export function useDraft(place: string, active: Version | undefined): Drafting {
  const [kept, keep] = useKept<Edited>(`draft:${place}`);
  const [note = "", keepNote] = useKept<string>(`note:${place}`);
  const published = active?.rules ?? FIRST_RULES;
  const publishedCases = active?.cases ?? NO_CASES;
  const [draft, cases] = [kept?.rules ?? published, kept?.cases ?? publishedCases];
  const rulesEdited = useMemo(() => differ(draft, published), [draft, published]);
  const edited = useMemo(() => rulesEdited || differ(cases, publishedCases), [rulesEdited, cases, publishedCases]);
  // Once a draft is published, the editor follows the active version again.
  useEffect(() => {
    if (!edited) keep(undefined);
  }, [published]);
  useEffect(() => {
    const warn = (event: Event): void => event.preventDefault();
    if (edited) addEventListener("beforeunload", warn);
    return () => removeEventListener("beforeunload", warn);
  }, [edited]);
  return {
    draft,
    cases,
    edited,
    rulesEdited,
    overtaken: edited && kept?.from !== active?.version,
    note,
    setNote: (text) => keepNote(text || undefined),
    edit: (rules, nextCases = cases) => {
      const own = differ(nextCases, publishedCases) ? nextCases : undefined;
      const from = edited ? kept?.from : active?.version;
      keep(own !== undefined || differ(rules, published) ? { rules, cases: own, from } : undefined);
    },
    discard: () => {
      keep(undefined);
      keepNote(undefined);
    },
  };
}

function differ<Content>(one: Content, other: Content): boolean {
  return one !== other && JSON.stringify(one) !== JSON.stringify(other);
}
