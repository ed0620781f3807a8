import type { JSX } from "preact";
import { useId, useMemo, useRef, useState } from "preact/hooks";
import type { Diagnostic } from "../../shared/core/errors.ts";
import { groupBy } from "../../shared/core/group-by.ts";
import type { Vocabulary } from "../../shared/editor/diagnostics.ts";
import type { CaseRun } from "../engine/cases.ts";
import type { Verdict } from "../engine/check.ts";
import { Switch } from "../parts/switch.tsx";
import type { Load } from "../parts/use-load.ts";
import { Editor } from "./editor.tsx";
import { EditorTools } from "./editor-tools.tsx";
import { FileActions } from "./files/file-actions.tsx";
import { FileTabs } from "./files/file-tabs.tsx";
import { HitPolicyChoice } from "./files/hit-policy-choice.tsx";
import { OpenRules } from "./files/open-rules.tsx";
import { type DraftFile, type Files, holdsRules } from "./files/use-files.ts";
import { Grid } from "./grid/grid.tsx";
import { Problems, summaryOf } from "./problems.tsx";
import { describeRun, problemsOf } from "./review/case-run.ts";

type Props = { files: Files; checking: Load<Verdict>; testing: Load<CaseRun | undefined> };

const FORMS = { grid: "Grid", text: "Text" } as const;
const NO_PROBLEMS: Diagnostic[] = [];

/** The draft's files, one at a time, with the problems of all of them. */
export function Source({ files, checking, testing }: Props): JSX.Element {
  const { all, current, open } = files;
  const panelId = useId();
  const ofRules = all.filter(holdsRules);
  const caseProblems = useMemo(() => problemsOf(testing.value), [testing.value]);
  const byFile = useMemo(
    () => groupBy([...(checking.value?.diagnostics ?? []), ...caseProblems], ({ file }) => file),
    [checking.value, caseProblems],
  );
  const problemsIn = (file: DraftFile): Diagnostic[] =>
    byFile.get(file.file) ?? (file === all[0] ? byFile.get(undefined) : undefined) ?? NO_PROBLEMS;
  // The last valid list of names is kept, because a half-written rule is an error, and that is when completions are
  // needed.
  const vocabulary = useRef<Vocabulary>({ types: new Map(), callable: [] });
  vocabulary.current = checking.value?.sound ?? vocabulary.current;

  // A text that becomes a table as it is typed stays a text until the user asks for the grid.
  const forms = useRef(new Map<number, keyof typeof FORMS>()).current;
  const [, redraw] = useState({});
  const form = current.kind === "table" ? (forms.get(current.id) ?? "grid") : "text";
  forms.set(current.id, form);
  // Each editor and grid that has been shown stays on the page, hidden, and so keeps its undo history and cursor.
  const seen = useRef(new Set<string>()).current.add(`${current.id} ${form}`);

  const paneOf = (file: DraftFile, own: keyof typeof FORMS): JSX.Element | undefined => {
    const key = `${file.id} ${own}`;
    if (!seen.has(key)) return undefined;
    const isShown = file === current && own === form;
    const target = isShown ? files.target : undefined;
    const diagnostics = !isShown || (holdsRules(file) ? checking : testing).busy ? undefined : problemsIn(file);
    const onChange = (text: string): void => files.write(file, text);
    return (
      <div key={key} class="pane" hidden={!isShown}>
        {own === "grid" ? (
          <Grid
            {...{ file, isShown, diagnostics, onChange }}
            target={target && "line" in target ? target : undefined}
          />
        ) : (
          <Editor
            {...{ diagnostics, target, onChange }}
            files={holdsRules(file) ? ofRules : [...ofRules, file]}
            index={holdsRules(file) ? file.index : ofRules.length}
            vocabulary={vocabulary.current}
            onOpen={(index, offset) => open((ofRules[index] ?? file).file, { offset })}
          />
        )}
      </div>
    );
  };
  const show = (problem: Diagnostic): void => open(problem.file, { ...problem });
  const isOfCases = !holdsRules(current) && testing.value !== undefined;
  return (
    <>
      <div class="file-bar">
        <FileTabs files={files} panelId={panelId} problemsOf={problemsIn} />
        <FileActions files={files} />
      </div>
      <div class="pane" id={panelId} role="tabpanel" aria-label={current.file}>
        <div class="row editor-tools">
          {current.kind === "table" && (
            <Switch
              label="Show the table as"
              choices={FORMS}
              chosen={form}
              onChoose={(chosen) => {
                forms.set(current.id, chosen);
                open(current.file);
                redraw({});
              }}
            />
          )}
          {current.kind === "rules" ? (
            <EditorTools key={current.id} text={current.text} onTarget={(target) => open(current.file, target)} />
          ) : (
            form === "text" && (
              <button type="button" onClick={() => open(current.file, { command: "find" })}>
                Find
              </button>
            )
          )}
          <HitPolicyChoice tableCount={all.filter(({ kind }) => kind === "table").length} />
          <OpenRules files={files} />
        </div>
        {all.flatMap((file) => [paneOf(file, "grid"), paneOf(file, "text")]).filter(Boolean)}
      </div>
      {isOfCases ? (
        <Problems
          load={testing}
          describe={(run) => ({ summary: describeRun(run), problems: caseProblems })}
          withFiles
          onShow={show}
        />
      ) : (
        <Problems
          load={checking}
          describe={(verdict) => ({ summary: summaryOf(verdict), problems: verdict.diagnostics })}
          withFiles={all.length > 1}
          onShow={show}
        />
      )}
    </>
  );
}
