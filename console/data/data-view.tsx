import type { JSX } from "preact";
import type { TableInfo } from "../../client/types.ts";
import { counted } from "../../shared/core/phrases.ts";
import { Code } from "../parts/code.tsx";
import { Panel } from "../parts/panel.tsx";
import { NeedsScopes } from "../parts/settings/page.tsx";
import { Empty, Loaded } from "../parts/states.tsx";
import { useLoad } from "../parts/use-load.ts";
import { linkTo, type Route } from "../shell/route.ts";
import { useWorkspace } from "../shell/workspace.ts";
import { Parameters } from "./parameters.tsx";
import { TablePage } from "./table-page.tsx";

export function SharedDataView({ route }: { route: Route }): JSX.Element {
  return (
    <div class="stack settings">
      {route.table === undefined ? (
        <>
          <NeedsScopes doing="Changing a parameter or a table" scopes={["deploy"]} />
          <Parameters />
          <Tables />
        </>
      ) : (
        <TablePage key={route.table} name={route.table} route={route} />
      )}
    </div>
  );
}

function Tables(): JSX.Element {
  const { base, active } = useWorkspace();
  const list = useLoad(() => base.listTables(), [base, active]);
  return (
    <Panel title="Tables">
      <Loaded load={list}>
        {({ tables }) =>
          tables.length === 0 ? (
            <Empty title="These rules have no tables">
              For a list that changes with no new version, declare one: <Code text="table blocked(card: string)" />
            </Empty>
          ) : (
            <ul class="entries items">
              {tables.map((table) => (
                <Entry key={table.name} table={table} />
              ))}
            </ul>
          )
        }
      </Loaded>
    </Panel>
  );
}

function Entry({ table: { name, slots, rowCount, unused } }: { table: TableInfo }): JSX.Element {
  return (
    <li>
      <div>
        <a href={linkTo({ view: "data", table: name })}>{name}</a>{" "}
        {unused && <span class="badge warning">not in the active version</span>}
        <small>{slots.map((slot) => slot.name).join(", ")}</small>
      </div>
      <span class="muted">{counted(rowCount, "row")}</span>
    </li>
  );
}
