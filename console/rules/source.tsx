import type { JSX, TargetedEvent } from "preact";
import { useMemo, useRef, useState } from "preact/hooks";
import type { RuleFile } from "../../client/types.ts";
import type { Diagnostic } from "../../shared/core/errors.ts";
import type { Vocabulary } from "../../shared/editor/diagnostics.ts";
import type { Verdict } from "../engine/check.ts";
import type { Load } from "../parts/use-load.ts";
import { useWorkspace, type Workspace } from "../shell/workspace.ts";
import { Editor, type Target } from "./editor.tsx";
import { EditorTools } from "./editor-tools.tsx";
import { HitPolicyChoice } from "./files/hit-policy-choice.tsx";
import { OpenRules } from "./files/open-rules.tsx";
import { Problems } from "./problems.tsx";

/** The draft's files, one at a time in the editor, with the problems of all of them. */
export function Source({ checking }: { checking: Load<Verdict> }): JSX.Element {
  const { draft, edit }: Workspace = useWorkspace();
  const [chosen, choose] = useState<number>(0);
  const [target, setTarget] = useState<Target>();
  const index: number = Math.min(chosen, draft.files.length - 1);
  const { file, text }: RuleFile = draft.files[index] as RuleFile;
  const verdict: Verdict | undefined = checking.busy ? undefined : checking.value;
  const diagnostics: Diagnostic[] | undefined = useMemo(
    (): Diagnostic[] | undefined =>
      verdict?.diagnostics.filter((each: Diagnostic): boolean => draft.files.length === 1 || each.file === file),
    [verdict, file],
  );
  // The last valid list of names is kept, because a half-written rule is an error, and that is when completions are
  // needed.
  const vocabulary = useRef<Vocabulary>({ types: new Map(), callable: [] });
  vocabulary.current = verdict?.sound ?? vocabulary.current;
  const change = (next: string): void => edit({ ...draft, files: draft.files.with(index, { file, text: next }) });

  const show = (diagnostic: Diagnostic): void => {
    choose(
      Math.max(
        0,
        draft.files.findIndex((each: RuleFile): boolean => each.file === diagnostic.file),
      ),
    );
    setTarget({ ...diagnostic });
  };
  const open = ({ currentTarget }: TargetedEvent<HTMLSelectElement>): void => {
    choose(currentTarget.selectedIndex);
    setTarget(undefined);
  };
  return (
    <>
      <div class="row editor-tools">
        {draft.files.length > 1 && (
          <select aria-label="File" value={String(index)} onChange={open}>
            {draft.files.map(
              (each: RuleFile, number: number): JSX.Element => (
                <option key={number} value={String(number)}>
                  {each.file ?? `file ${number + 1}`}
                </option>
              ),
            )}
          </select>
        )}
        <EditorTools key={index} text={text} onTarget={setTarget} />
        <HitPolicyChoice />
        <OpenRules />
      </div>
      <Editor
        key={index}
        files={draft.files}
        index={index}
        onOpen={(other, offset) => {
          choose(other);
          setTarget({ offset });
        }}
        diagnostics={diagnostics}
        target={target}
        vocabulary={vocabulary.current}
        onChange={change}
      />
      <Problems checking={checking} withFiles={draft.files.length > 1} onShow={show} />
    </>
  );
}
