import type { JSX } from "preact";
import { useId } from "preact/hooks";
import { Field } from "../parts/form.tsx";
import { Switch } from "../parts/switch.tsx";
import { useLoad } from "../parts/use-load.ts";
import { goTo, linkTo, type Route, redirectTo } from "../shell/route.ts";
import { useWorkspace } from "../shell/workspace.ts";
import { Feed } from "../subjects/feed.tsx";
import { POLL_MS } from "../subjects/live.tsx";

export const LISTS = {
  emits: { kind: "emit", title: "Emits", named: "Emitted event" },
  changes: { kind: "change", title: "Changes", named: "Output" },
  rejections: { kind: "rejection", title: "Rejections", named: undefined },
} as const;

export type ListName = keyof typeof LISTS;

export function isListName(name: string | undefined): name is ListName {
  return name !== undefined && Object.hasOwn(LISTS, name);
}

/** One of the overview's lists, as far back as history is kept. */
export function WholeList({ list, route }: { list: ListName; route: Route }): JSX.Element {
  const { base, active } = useWorkspace();
  const { kind, title, named } = LISTS[list];
  const { before } = route;
  const name = (named && route.name?.trim()) || undefined;
  const { attributes = [], facts = [] } = useLoad(() => base.declarations(), [active]).value ?? {};
  const outputs = [...attributes, ...facts].filter(({ output }) => output).map((each) => each.name);
  return (
    <div class="overview whole-list">
      <div class="row">
        <a href={linkTo({ view: "overview" })}>← Back to the overview</a>
        <span class="end">
          <Switch
            label="List"
            choices={{ emits: LISTS.emits.title, changes: LISTS.changes.title, rejections: LISTS.rejections.title }}
            chosen={list}
            onChoose={(next) => goTo({ view: "overview", list: next, before })}
          />
        </span>
      </div>
      <Feed key={list} title={title} filter={{ kind, name, before }} everyMs={POLL_MS}>
        <div class="form">
          {named && (
            <Field
              label={named}
              type="search"
              suggestions={kind === "change" ? outputs : undefined}
              value={route.name ?? ""}
              onChange={(next) => redirectTo({ ...route, name: next })}
            />
          )}
          <TimeField
            label="Recorded before"
            time={before}
            onChange={(next) => redirectTo({ ...route, before: next })}
          />
        </div>
      </Feed>
    </div>
  );
}

type TimeProps = { label: string; time: string | undefined; onChange(time: string | undefined): void };

/** It shows the user's time zone, and gives an ISO time. */
function TimeField({ label, time, onChange }: TimeProps): JSX.Element {
  const id = useId();
  const date = new Date(time ?? Number.NaN);
  const local = new Date(date.getTime() - date.getTimezoneOffset() * 60_000).toJSON()?.slice(0, 16);
  return (
    <div class="field">
      <label for={id}>{label}</label>
      <input
        id={id}
        type="datetime-local"
        max="9999-12-31T23:59"
        defaultValue={local ?? ""}
        onChange={({ currentTarget }) => onChange(new Date(currentTarget.value).toJSON() ?? undefined)}
      />
    </div>
  );
}
