import type { ComponentChildren, JSX } from "preact";
import type { TableInfo } from "../../client/types.ts";
import { useArrowKeys } from "../parts/use-arrow-keys.ts";
import { cellOf, keyOf, type Row } from "./rows.ts";
import { textOf } from "./values.ts";

type Props = { label: string; table: TableInfo; rows: Row[]; actions?(row: Row): ComponentChildren };

export function RowGrid({ label, table, rows, actions }: Props): JSX.Element {
  const { slots, key } = table;
  const arrowKeys = useArrowKeys();
  return (
    // biome-ignore lint/a11y/noNoninteractiveTabindex: the keyboard must be able to scroll a wide table
    <section class="row-grid" aria-label={label} tabIndex={0}>
      <table>
        <thead>
          <tr>
            {slots.map(({ name, type }) => (
              <th key={name} scope="col" class={type}>
                {name}{" "}
                <small>
                  {[type, key.length < slots.length && key.includes(name) && "key"].filter(Boolean).join(", ")}
                </small>
              </th>
            ))}
            {actions && <td />}
          </tr>
        </thead>
        <tbody ref={arrowKeys}>
          {rows.map((row) => (
            <tr key={JSON.stringify(keyOf(table, row))}>
              {slots.map(({ name, type }) => (
                <td key={name} class={type}>
                  <bdi>{textOf(cellOf(row, name), type)}</bdi>
                </td>
              ))}
              {actions && <td class="actions">{actions(row)}</td>}
            </tr>
          ))}
        </tbody>
      </table>
    </section>
  );
}
