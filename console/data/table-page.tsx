import type { JSX } from "preact";
import { useEffect, useState } from "preact/hooks";
import type { TableInfo } from "../../client/types.ts";
import { counted } from "../../shared/core/phrases.ts";
import type { OpenedFile } from "../engine/open-files.ts";
import { FileButton } from "../parts/file-button.tsx";
import { Field, Form } from "../parts/form.tsx";
import { Confirm } from "../parts/settings/dialog.tsx";
import { ItemHeading, NeedsScopes } from "../parts/settings/page.tsx";
import { Empty, Failure, Loaded, Notice } from "../parts/states.tsx";
import { useLoad } from "../parts/use-load.ts";
import { useTask } from "../parts/use-task.ts";
import { goTo, type Route } from "../shell/route.ts";
import { useWorkspace } from "../shell/workspace.ts";
import { Changed, type Outcome } from "./changed.tsx";
import { downloadRows } from "./download.ts";
import { ReplaceRows } from "./replace-rows.tsx";
import { RowForm } from "./row-form.tsx";
import { RowGrid } from "./row-grid.tsx";
import { containing, describeRow, type Found, findRows, keyOf, MOST_READ, type Row } from "./rows.ts";

type Edit =
  | { kind: "row"; before?: Row }
  | { kind: "remove"; row: Row }
  | { kind: "file"; files: Promise<OpenedFile[]> }
  | { kind: "clear" };

const PAGE_ROWS: number = 50;

export function TablePage({ name, route: { find, page: given } }: { name: string; route: Route }): JSX.Element {
  const { base, active, mayDeploy } = useWorkspace();
  const page = /^[1-9]\d*$/.test(given ?? "") ? Number(given) : 1;
  const [searchedWhole, setSearchedWhole] = useState<string>();
  const mostRead = find === undefined || find === searchedWhole ? Infinity : MOST_READ;
  // A cursor keeps to the revision of its first page, so each page is read from the start to show the latest change.
  const load = useLoad(
    () =>
      findRows(base, name, { wanted: page * PAGE_ROWS + 1, matches: find ? containing(find) : undefined, mostRead }),
    [base, active, find, page, mostRead],
  );
  const [edit, setEdit] = useState<Edit>();
  const [outcome, setOutcome] = useState<Outcome>();
  const download = useTask<void>();
  const table = load.value?.table;
  const mayEdit = mayDeploy && !table?.unused;
  const onDone = (done: Outcome): void => {
    setEdit(undefined);
    setOutcome(done);
    load.reload();
  };
  const show = (route: Route): void => goTo({ view: "data", table: name, ...route });
  return (
    <>
      <ItemHeading
        view="data"
        list="Data"
        name={name}
        badge={table && <span class="badge">{counted(table.rowCount, "row")}</span>}
      >
        {table && (
          <>
            <button type="button" class="primary" disabled={!mayEdit} onClick={() => setEdit({ kind: "row" })}>
              Add a row
            </button>
            <FileButton
              label="Replace from a file"
              busy={!mayEdit}
              onOpen={(files) => setEdit({ kind: "file", files })}
            />
            <button
              type="button"
              disabled={table.rowCount === 0}
              aria-disabled={download.busy}
              onClick={() => download.run(() => downloadRows(base, name))}
            >
              Download
            </button>
            <button
              type="button"
              disabled={!mayDeploy || table.rowCount === 0}
              onClick={() => setEdit({ kind: "clear" })}
            >
              Delete all rows
            </button>
          </>
        )}
      </ItemHeading>
      <NeedsScopes doing="Changing a table" scopes={["deploy"]} />
      {table?.unused && (
        <Notice tone="warning">The active version does not declare this table. It is kept for a rollback.</Notice>
      )}
      {outcome && <Changed outcome={outcome} />}
      <Failure error={download.error} />
      <Loaded load={load}>
        {(found) => (
          <section class="panel" aria-label="Rows" aria-busy={load.busy}>
            <header>
              <Search find={find} onSearch={(text) => show({ find: text })} />
            </header>
            <Rows found={found} page={page} onEdit={mayEdit ? setEdit : undefined} />
            <Pager
              found={found}
              page={page}
              searching={find !== undefined}
              onPage={(to) => show({ find, page: to === 1 ? undefined : String(to) })}
              onSearchAll={() => setSearchedWhole(find)}
            />
          </section>
        )}
      </Loaded>
      {table && edit && <Editing table={table} edit={edit} onDone={onDone} onCancel={() => setEdit(undefined)} />}
    </>
  );
}

function Search({ find = "", onSearch }: { find: string | undefined; onSearch(text: string): void }): JSX.Element {
  const [text, setText] = useState(find);
  useEffect(() => setText(find), [find]);
  const change = (typed: string): void => {
    setText(typed);
    if (typed === "") onSearch("");
  };
  return (
    <Form onSubmit={() => onSearch(text.trim())}>
      <Field label="Find rows" type="search" placeholder="text in any column" value={text} onChange={change} />
      <button type="submit">Find</button>
    </Form>
  );
}

function Rows({
  found: { table, rows },
  page,
  onEdit,
}: {
  found: Found;
  page: number;
  onEdit?(edit: Edit): void;
}): JSX.Element {
  const shown = rows.slice((page - 1) * PAGE_ROWS, page * PAGE_ROWS);
  if (table.rowCount === 0)
    return <Empty title="This table has no rows">Add one, or load them from a CSV, Excel or JSON file.</Empty>;
  if (shown.length === 0) return <Empty title={rows.length === 0 ? "No row has that text" : "This page has no rows"} />;
  const actions = (row: Row): JSX.Element => {
    const key = describeRow(table, keyOf(table, row));
    return (
      <>
        <button
          type="button"
          class="link"
          aria-label={`Change ${key}`}
          onClick={() => onEdit?.({ kind: "row", before: row })}
        >
          Change
        </button>
        <button
          type="button"
          class="link"
          aria-label={`Remove ${key}`}
          onClick={() => onEdit?.({ kind: "remove", row })}
        >
          Remove
        </button>
      </>
    );
  };
  return <RowGrid label={`Rows of ${table.name}`} table={table} rows={shown} actions={onEdit && actions} />;
}

type PagerProps = { found: Found; page: number; searching: boolean; onPage(page: number): void; onSearchAll(): void };

function Pager({ found: { table, rows, read }, page, searching, onPage, onSearchAll }: PagerProps): JSX.Element | null {
  if (table.rowCount === 0) return null;
  const [first, last] = [(page - 1) * PAGE_ROWS + 1, Math.min(page * PAGE_ROWS, rows.length)];
  const hasNext = rows.length > last;
  const isPartial = searching && read < table.rowCount;
  const total = searching
    ? `${isPartial ? "at least " : ""}${counted(rows.length, "matching row")}`
    : counted(table.rowCount, "row");
  const previous = Math.min(page - 1, Math.ceil(rows.length / PAGE_ROWS) || 1);
  return (
    <footer class="row">
      <span role="status">
        {first <= last && `${first.toLocaleString("en")} to ${last.toLocaleString("en")} of ${total}`}
      </span>
      {isPartial && !hasNext && (
        <>
          <span>Only the first {counted(read, "row")} were searched.</span>
          <button type="button" onClick={onSearchAll}>
            Search all
          </button>
        </>
      )}
      <button type="button" class="end" aria-disabled={page === 1} onClick={() => page > 1 && onPage(previous)}>
        Previous
      </button>
      <button type="button" aria-disabled={!hasNext} onClick={() => hasNext && onPage(page + 1)}>
        Next
      </button>
    </footer>
  );
}

type EditingProps = { table: TableInfo; edit: Edit; onDone(outcome: Outcome): void; onCancel(): void };

function Editing({ edit, ...props }: EditingProps): JSX.Element {
  const { base } = useWorkspace();
  const { table, onDone, onCancel } = props;
  if (edit.kind === "row") return <RowForm {...props} before={edit.before} />;
  if (edit.kind === "file") return <ReplaceRows {...props} files={edit.files} />;
  if (edit.kind === "remove") {
    const remove = async (): Promise<void> => {
      const { unchanged } = await base.changeRows(table.name, { remove: [keyOf(table, edit.row)] });
      onDone({ unchanged, message: "The row is removed." });
    };
    return (
      <Confirm title="Remove this row?" action="Remove the row" work={remove} onCancel={onCancel}>
        <RowGrid label="The row" table={table} rows={[edit.row]} />
      </Confirm>
    );
  }
  const clear = async (): Promise<void> => {
    await base.deleteTable(table.name);
    if (table.unused) goTo({ view: "data" });
    else onDone({ message: "All rows are deleted." });
  };
  return (
    <Confirm
      title={`Delete all rows of ${table.name}?`}
      action={`Delete ${counted(table.rowCount, "row")}`}
      work={clear}
      onCancel={onCancel}
    >
      <p>This cannot be undone. To keep a copy, download the table first.</p>
    </Confirm>
  );
}
