import type { JSX } from "preact";
import { describeHitPolicy, HIT_POLICIES, readHitPolicy } from "../../../shared/formats/rules/tables/hit-policy.ts";
import { useWorkspace } from "../../shell/workspace.ts";
import { type Commands, commandsOf, type Editing } from "./commands.ts";
import { setPolicy } from "./edits.ts";

type Button = { command: keyof Commands; words: string; name: string; keys?: string };

const GROUPS: Record<string, Button[]> = {
  Row: [
    { command: "addRow", words: "Add", name: "Add a row", keys: "Ctrl-Enter" },
    { command: "moveUp", words: "↑", name: "Move the row up", keys: "Alt-Up" },
    { command: "moveDown", words: "↓", name: "Move the row down", keys: "Alt-Down" },
    { command: "removeRows", words: "Remove", name: "Remove the row", keys: "Ctrl-Delete" },
  ],
  Column: [
    { command: "addCondition", words: "Add if", name: "Add if: a column to test" },
    { command: "addConclusion", words: "Add then", name: "Add then: a column to conclude" },
    { command: "moveLeft", words: "←", name: "Move the column left", keys: "Alt-Left" },
    { command: "moveRight", words: "→", name: "Move the column right", keys: "Alt-Right" },
    { command: "removeColumns", words: "Remove", name: "Remove the column" },
  ],
  "": [
    { command: "undo", words: "Undo", name: "Undo", keys: "Ctrl-Z" },
    { command: "redo", words: "Redo", name: "Redo", keys: "Ctrl-Shift-Z" },
  ],
};

/** `onDone` gives the focus back to the cells. */
export function GridTools({ editing, onDone }: { editing: Editing; onDone(): void }): JSX.Element {
  const commands = commandsOf(editing);
  const run = (command: keyof Commands): void => {
    commands[command]?.();
    onDone();
  };
  return (
    <div class="row grid-tools">
      <PolicyChoice {...editing} />
      {Object.entries(GROUPS).map(([group, buttons]) => (
        <fieldset key={group} aria-label={group || "History"}>
          {group && <small>{group}</small>}
          {buttons.map(({ command, words, name, keys }) => (
            <button
              key={command}
              type="button"
              aria-label={name}
              title={keys ? `${name} (${keys})` : name}
              disabled={commands[command] === undefined}
              onClick={() => run(command)}
            >
              {words}
            </button>
          ))}
        </fieldset>
      ))}
    </div>
  );
}

function PolicyChoice({ table, shape: { policy, first, end }, selection, change }: Editing): JSX.Element {
  const usual = readHitPolicy(useWorkspace().draft.hitPolicy ?? "");
  // Without the column that labels them, these rows would become rules.
  const hasLabelledRows = first > 1 || end < table.rows.length;
  const none = usual === undefined ? "None: every row that matches" : `The default, ${describeHitPolicy(usual)}`;
  return (
    <label>
      <small>Hit policy</small>{" "}
      <select
        aria-label="Hit policy"
        title="What the table gives when several rows match"
        value={policy ?? ""}
        onChange={({ currentTarget }) => change(setPolicy(table, readHitPolicy(currentTarget.value)), selection.cursor)}
      >
        <option value="" disabled={hasLabelledRows}>
          {hasLabelledRows ? "None: first remove the rows that have no number" : none}
        </option>
        {HIT_POLICIES.map((each) => (
          <option key={each} value={each}>
            {describeHitPolicy(each)}
          </option>
        ))}
      </select>
    </label>
  );
}
