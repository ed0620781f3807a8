/**
 * Finds the new inputs that the kept events cannot feed. A file's reader leaves out the columns that the active rules do
 * not read, so a rule on such a column would look as if it had never fired.
 */

import { isRecord } from "../../../core/json.ts";
import { feedsOf, isRead, type Need } from "../../../engine/input/feeds.ts";
import type { RuleBase } from "../../../engine/rule-base.ts";
import { readRawRecord } from "../../intake/raw-record.ts";

/** The names of the inputs and slots that only the tried rules read a field for. */
export function newInputs(proposed: RuleBase, active: RuleBase): string[] {
  const known = feedsOf(active.declarations);
  const isNew = (need: Need): boolean => {
    const fields = startsOf(need);
    return fields.length > 0 && !fields.some((field) => isRead(field, known));
  };
  return feedsOf(proposed.declarations)
    .needs.filter(isNew)
    .map(({ name }) => name);
}

/** Those of the names for which this event has no field either. */
export function stillUnfed(names: string[], { declarations }: RuleBase, sent: unknown): string[] {
  const event = names.length === 0 ? undefined : readRawRecord(sent, declarations);
  const record = isRecord(event) ? (event.set ?? event.payload) : undefined;
  if (!isRecord(record)) return names;
  const isUnfed = (need: Need): boolean =>
    names.includes(need.name) && !startsOf(need).some((field) => Object.hasOwn(record, field));
  return feedsOf(declarations)
    .needs.filter(isUnfed)
    .map(({ name }) => name);
}

function startsOf({ fields, paths }: Need): string[] {
  return [...fields, ...paths.flatMap((path) => path.fields)];
}
