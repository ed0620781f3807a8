/** What the columns and rows of a table are for, as the reader of decision tables takes them. */
import { type Role, readTitle } from "../../../shared/formats/rules/tables/columns.ts";
import type { HitPolicy } from "../../../shared/formats/rules/tables/hit-policy.ts";
import { ALLOWED, DEFAULT } from "../../../shared/formats/rules/tables/layout.ts";
import { choosePolicy, rowNumberIn } from "../../../shared/formats/rules/tables/policy-column.ts";
import { type Table, widthOf } from "./table-text.ts";

/** A column with no title has no role. */
export type Column = { attribute: string; role: Role | undefined };

/** `policy` is the one that the table names in its first column. The rules are the rows from `first` up to `end`. */
export type Shape = { policy: HitPolicy | undefined; columns: Column[]; first: number; end: number };

export function shapeOf(table: Table): Shape {
  const [title = "", ...labels] = table.rows.map(({ values }) => values[0] ?? "");
  const columns = Array.from({ length: widthOf(table) }, (_, at): Column => {
    const text = table.rows[0]?.values[at] ?? "";
    return text === "" ? { attribute: "", role: undefined } : readTitle(text.replace(/\s+/g, " "));
  });
  const hasAllowed = (ALLOWED.test(labels[0] ?? "") || labels[0] === title) && rowNumberIn(labels[1] ?? "") >= 0;
  const [first, end] = [hasAllowed ? 2 : 1, table.rows.length - Number(DEFAULT.test(labels.at(-1) ?? ""))];
  const others = columns.slice(1).filter(isAttribute);
  const { policy } = choosePolicy({
    title,
    cells: table.rows.slice(first, end).flatMap(({ values }) => (values.some(Boolean) ? (values[0] ?? "") : [])),
    others: others.map(({ attribute }) => attribute),
    hasOrder: hasAllowed || others.some(({ role, attribute }) => role === "conclusion" && /[[(].*[,;]/.test(attribute)),
  });
  if (policy !== undefined) columns[0] = { attribute: title, role: "number" };
  const last = columns.findLast(isAttribute);
  if (last !== undefined && !columns.some(({ role }) => role === "conclusion")) last.role = "conclusion";
  return policy === undefined ? { policy, columns, first: 1, end: table.rows.length } : { policy, columns, first, end };
}

export function isAttribute({ role }: Column): boolean {
  return role === "condition" || role === "conclusion";
}
