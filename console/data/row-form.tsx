import type { JSX } from "preact";
import { useState } from "preact/hooks";
import type { TableInfo } from "../../client/types.ts";
import { inWorker } from "../engine/in-worker.ts";
import { Field } from "../parts/form.tsx";
import { Dialog } from "../parts/settings/dialog.tsx";
import { fieldErrors } from "../parts/settings/field-errors.ts";
import { useSubmit } from "../parts/settings/use-submit.ts";
import { Notice } from "../parts/states.tsx";
import { useActive, useWorkspace } from "../shell/workspace.ts";
import type { Outcome } from "./changed.tsx";
import { cellOf, describeRow, findRows, haveSameKey, keyOf, MOST_READ, type Row } from "./rows.ts";
import { asGiven, fromText, suggestionsFor, textOf } from "./values.ts";

/** With no `before`, it adds a row. */
type Props = { table: TableInfo; before?: Row; onDone(outcome: Outcome): void; onCancel(): void };

export function RowForm({ table, before, onDone, onCancel }: Props): JSX.Element {
  const { base } = useWorkspace();
  const { rules } = useActive();
  const [typed, setTyped] = useState<ReadonlyMap<string, string>>(new Map());
  const [clash, setClash] = useState<{ typed: unknown; warning: string }>();
  const { run, busy, error } = useSubmit(typed);
  const errors = fieldErrors(
    error,
    table.slots.map(({ name }) => name),
  );
  const warning = clash?.typed === typed ? clash.warning : undefined;

  const warningFor = async (row: Row): Promise<string | undefined> => {
    // If every slot is in the key, a row can only replace an equal one.
    if (table.key.length === table.slots.length) return undefined;
    const matches = (other: Row): boolean => haveSameKey(table, row, other);
    const found = await findRows(base, table.name, { wanted: 1, matches, mostRead: MOST_READ });
    if (found.rows[0]) return `This replaces the row that has the same key: ${describeRow(table, found.rows[0])}`;
    if (found.read < found.table.rowCount)
      return "If a row has the same key, it is replaced. The table is too long to check.";
    return undefined;
  };
  const save = async (): Promise<void> => {
    const given = rowOf(table, typed, before);
    const row = await inWorker("convertRow", rules, table.name, given);
    const keepsKey = before !== undefined && haveSameKey(table, row, before);
    const loss = keepsKey || warning ? undefined : await warningFor(row);
    if (loss !== undefined) return setClash({ typed, warning: loss });
    const remove = before === undefined || keepsKey ? [] : [keyOf(table, before)];
    const { unchanged, replaced } = await base.changeRows(table.name, { add: [given], remove });
    onDone({ unchanged, message: `The row is ${before ? "changed" : replaced ? "replaced" : "added"}.` });
  };

  return (
    <Dialog
      title={before ? "Change the row" : `Add a row to ${table.name}`}
      action={warning ? "Replace the row" : before ? "Save" : "Add"}
      danger={warning !== undefined}
      busy={busy}
      error={errors.rest}
      onSubmit={() => run(save)}
      onCancel={onCancel}
    >
      {table.slots.map(({ name, type, optional }) => (
        <Field
          key={name}
          label={name}
          hint={[type ?? "any type", table.key.includes(name) && "key", optional && "optional"]
            .filter(Boolean)
            .join(", ")}
          placeholder={type === "time" ? "2026-03-01T10:00:00Z" : undefined}
          suggestions={suggestionsFor(type)}
          error={errors.at(name)}
          value={typed.get(name) ?? textOf(cellOf(before, name), type)}
          onChange={(text) => setTyped((old) => new Map(old).set(name, text))}
        />
      ))}
      {warning && <Notice tone="warning">{warning}</Notice>}
    </Dialog>
  );
}

/** An empty field gives no value. One that was not touched keeps its value exactly, even one with a line break. */
function rowOf({ slots }: TableInfo, typed: ReadonlyMap<string, string>, before: Row | undefined): Row {
  return Object.fromEntries(
    slots.flatMap(({ name, type }) => {
      const [text, old] = [typed.get(name), cellOf(before, name)];
      if (text === undefined) return old === undefined ? [] : [[name, asGiven(old, type)]];
      return text === "" ? [] : [[name, fromText(text, type)]];
    }),
  );
}
