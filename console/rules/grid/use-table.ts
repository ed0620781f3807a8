import { useRef } from "preact/hooks";
import type { Cell } from "./edits.ts";
import { parseTable, printTable, type Table } from "./table-text.ts";

/** `table` is the reason if there is none. `undo` and `redo` give the cell at which the change was made. */
export type TableHistory = {
  table: Table | string;
  change(next: Table, at: Cell): void;
  undo: (() => Cell) | undefined;
  redo: (() => Cell) | undefined;
};

type Step = { text: string; table: Table | string; at: Cell };

const MAX_STEPS: number = 200;
const START: Cell = { row: 1, column: 0 };

/**
 * The table in a text, with its earlier states. The grid's own changes are not parsed again, because a half-edited
 * header could be taken for a title. A change from outside, such as in the text, is one step to undo.
 */
export function useTable(
  { file, text }: { file?: string; text: string },
  isShown: boolean,
  onChange: (text: string) => void,
): TableHistory {
  const history = useRef<{ steps: Step[]; now: number }>({ steps: [], now: -1 }).current;
  const add = (step: Step): void => {
    history.steps = [...history.steps.slice(0, history.now + 1), step].slice(-MAX_STEPS);
    history.now = history.steps.length - 1;
  };
  if (history.now < 0 || (isShown && history.steps[history.now]?.text !== text))
    add({ text, table: parseTable(text, file), at: START });
  const travel = (by: 1 | -1): (() => Cell) | undefined => {
    const [from, to] = [history.now, history.now + by];
    const step = history.steps[to];
    if (step === undefined || typeof step.table === "string") return undefined;
    return () => {
      history.now = to;
      onChange(step.text);
      return history.steps[Math.max(from, to)]?.at ?? START;
    };
  };
  const { table } = history.steps[history.now] as Step;
  return {
    table,
    change: (next, at) => {
      if (next === table) return;
      const printed = printTable(next);
      add({ text: printed, table: next, at });
      onChange(printed);
    },
    undo: travel(-1),
    redo: travel(1),
  };
}
