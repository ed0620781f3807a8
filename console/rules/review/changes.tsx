import type { JSX } from "preact";
import { counted } from "../../../shared/core/phrases.ts";
import type { Comparison } from "../../engine/compare.ts";
import type { Rules } from "../../engine/compiled.ts";
import { inWorker } from "../../engine/in-worker.ts";
import { Code } from "../../parts/code.tsx";
import { LongList } from "../../parts/long-list.tsx";
import { Loaded } from "../../parts/states.tsx";
import { useLoad } from "../../parts/use-load.ts";
import { useWorkspace } from "../../shell/workspace.ts";
import type { Files } from "../files/use-files.ts";
import { FileChanges } from "./file-changes.tsx";
import { headOf } from "./head.ts";
import { Section } from "./section.tsx";

const TYPING_PAUSE = { delayMs: 300 } as const;

/** How the draft differs from the active version: in the lines of its files, and in what the rules say. */
export function Changes({ files }: { files: Files }): JSX.Element {
  const { active, draft, cases } = useWorkspace();
  const load = useLoad(
    () =>
      Promise.all([
        inWorker(
          "compareFiles",
          [...(active?.rules.files ?? []), ...(active?.cases ?? [])],
          [...draft.files, ...cases],
        ),
        inWorker("compareRules", active?.rules, draft),
      ]),
    [active, draft, cases],
    TYPING_PAUSE,
  );
  const current = load.busy ? undefined : load.value;
  return (
    <Section
      title={active ? `Changes from version ${active.version}` : "The first version"}
      outcome={current && counted(current[0].length, "file")}
    >
      <Loaded load={{ ...load, value: current }}>
        {([diffs, comparison]) => (
          <>
            {active && <Settings before={active.rules} after={draft} />}
            <LongList class="stack" items={diffs} keyOf={({ before, after }) => `${before} ${after}`}>
              {(diff) => <FileChanges diff={diff} files={files} />}
            </LongList>
            <Statements {...comparison} />
          </>
        )}
      </Loaded>
    </Section>
  );
}

const SETTINGS = { format: "format", hitPolicy: "default hit policy", partition: "partition" } as const;

function Settings({ before, after }: { before: Rules; after: Rules }): JSX.Element {
  const changed = (Object.keys(SETTINGS) as (keyof typeof SETTINGS)[]).filter((name) => before[name] !== after[name]);
  return (
    <>
      {changed.map((name) => (
        <p key={name}>
          The {SETTINGS[name]} changes from {before[name] ?? "none"} to {after[name] ?? "none"}.
        </p>
      ))}
    </>
  );
}

function Statements({ edits, reordered }: Comparison): JSX.Element {
  const groups = {
    Changed: edits.filter(({ before, after }) => before && after),
    New: edits.filter(({ before }) => !before),
    Removed: edits.filter(({ after }) => !after),
  };
  return (
    <>
      {edits.length === 0 && !reordered && <p class="muted">No rule or declaration differs.</p>}
      {reordered && <p>Some rules are in another order or ruleset, which can change the one that fires first.</p>}
      {Object.entries(groups)
        .filter(([, { length }]) => length > 0)
        .map(([word, group]) => (
          <details key={word} class="statements">
            <summary>
              {word}: {namesOf(group.map(({ before, after }) => headOf(after ?? before ?? "")))}
            </summary>
            <LongList class="stack" items={group}>
              {({ before, after }) => (
                <>
                  {before && (
                    <del class="statement">
                      <Code text={before} />
                    </del>
                  )}
                  {after && (
                    <ins class="statement">
                      <Code text={after} />
                    </ins>
                  )}
                </>
              )}
            </LongList>
          </details>
        ))}
    </>
  );
}

const NAMES_SHOWN: number = 6;

function namesOf(names: string[]): string {
  const more = names.length - NAMES_SHOWN;
  return names.slice(0, NAMES_SHOWN).join(", ") + (more > 0 ? ` and ${more.toLocaleString("en")} more` : "");
}
