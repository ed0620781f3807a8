import type { JSX } from "preact";
import { useLayoutEffect, useRef, useState } from "preact/hooks";
import { CASES_FILE } from "../../../shared/simulate/cases/case.ts";
import { Field, Form } from "../../parts/form.tsx";
import type { DraftFile } from "./use-files.ts";

type Props = {
  initial: string;
  kind: DraftFile["kind"];
  /** The names of the other files. */
  taken: ReadonlySet<string>;
  action: string;
  onName(name: string): void;
  onCancel(): void;
};

const MAX_NAME_LENGTH: number = 1024;
const TABLE_FILE: RegExp = /\.(?:csv|tsv)$|\.xls[xm]\[[^[\]]*\]$/i;
const ENDINGS: Partial<Record<DraftFile["kind"], string>> = { rules: ".rules", table: ".csv", cases: ".cases.yaml" };

/** Asks for a file's name. A name with no extension gets that of its kind. */
export function NameForm({ initial, kind, taken, action, onName, onCancel }: Props): JSX.Element {
  const [typed, setTyped] = useState(initial);
  const [error, setError] = useState<string>();
  const box = useRef<HTMLFieldSetElement>(null);
  useLayoutEffect(() => {
    const input = box.current?.querySelector("input");
    input?.focus();
    input?.setSelectionRange(0, initial.search(/\.[^\\/]*$|$/));
  }, []);
  const submit = (): void => {
    const given = typed.trim();
    const name = given === "" || given.includes(".") ? given : given + (ENDINGS[kind] ?? "");
    const fault = faultOf(name, kind, taken);
    setError(fault);
    if (fault === undefined) onName(name);
  };
  return (
    <fieldset ref={box} aria-label={action} onKeyDown={({ key }) => key === "Escape" && onCancel()}>
      <Form onSubmit={submit}>
        <Field label="File name" value={typed} error={error} onChange={setTyped} />
        <button type="submit">{action}</button>
        <button type="button" class="quiet" onClick={onCancel}>
          Cancel
        </button>
      </Form>
    </fieldset>
  );
}

/** The extension says how a file is read, so it must fit what the file holds. */
function faultOf(name: string, kind: DraftFile["kind"], taken: ReadonlySet<string>): string | undefined {
  if (name === "" || name.length > MAX_NAME_LENGTH) return "Give a name, of at most 1,024 characters.";
  if (taken.has(name)) return "Another file has this name.";
  if (CASES_FILE.test(name) !== (kind === "cases"))
    return "The name of a cases file, and no other, ends in .cases.yaml.";
  if (kind !== "data" && TABLE_FILE.test(name) !== (kind === "table"))
    return "The name of a decision table, and no other, ends in .csv or .tsv.";
  return undefined;
}
