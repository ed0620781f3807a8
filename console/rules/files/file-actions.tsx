import type { JSX } from "preact";
import { useRef, useState } from "preact/hooks";
import { CarefulButton } from "../../parts/careful-button.tsx";
import { NameForm } from "./name-form.tsx";
import { unusedName } from "./names.ts";
import { NEW_FILES } from "./new-files.ts";
import { OpenRules } from "./open-rules.tsx";
import { type Files, holdsRules } from "./use-files.ts";

type NewKind = keyof typeof NEW_FILES;

/** The buttons that add, rename and remove a file, and under them what the chosen one asks. */
export function FileActions({ files }: { files: Files }): JSX.Element {
  const { all, current } = files;
  const [step, setStep] = useState<"add" | "rename" | NewKind>();
  const addButton = useRef<HTMLButtonElement>(null);
  const names = new Set(all.map(({ file }) => file));
  const isLast = holdsRules(current) && all.filter(holdsRules).length === 1;
  const finish = (): void => {
    setStep(undefined);
    addButton.current?.focus();
  };
  const isAdding = step !== undefined && step !== "rename";
  return (
    <>
      <div class="row file-actions">
        <button
          type="button"
          class="quiet"
          ref={addButton}
          aria-expanded={isAdding}
          onClick={() => setStep(isAdding ? undefined : "add")}
        >
          Add a file
        </button>
        <button
          type="button"
          class="quiet"
          aria-expanded={step === "rename"}
          onClick={() => setStep(step === "rename" ? undefined : "rename")}
        >
          Rename
        </button>
        <CarefulButton
          key={current.id}
          label="Remove"
          question="Remove this file?"
          disabled={isLast}
          onConfirm={() => {
            files.remove(current);
            finish();
          }}
        />
      </div>
      {step !== undefined && (
        <div class="file-step">
          {step === "add" ? (
            <div class="row">
              {(Object.keys(NEW_FILES) as NewKind[]).map((kind) => (
                <button key={kind} type="button" onClick={() => setStep(kind)}>
                  {NEW_FILES[kind].words}
                </button>
              ))}
              <OpenRules files={files} adds onDone={finish} />
            </div>
          ) : step === "rename" ? (
            <NameForm
              key={current.id}
              initial={current.file}
              kind={current.kind}
              taken={new Set([...names].filter((name) => name !== current.file))}
              action="Save the name"
              onName={(name) => {
                files.rename(current, name);
                finish();
              }}
              onCancel={finish}
            />
          ) : (
            <NameForm
              initial={unusedName(NEW_FILES[step].file, names)}
              kind={step}
              taken={names}
              action="Add"
              onName={(file) => {
                files.add({ file, text: NEW_FILES[step].text });
                finish();
              }}
              onCancel={finish}
            />
          )}
        </div>
      )}
    </>
  );
}
