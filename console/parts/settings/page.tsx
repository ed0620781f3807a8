/** What the pages of data, sources and destinations are made of. */
import type { ComponentChildren, JSX } from "preact";
import type { Scope } from "../../../client/types.ts";
import { linkTo } from "../../shell/route.ts";
import { useWorkspace } from "../../shell/workspace.ts";
import { Notice } from "../states.tsx";
import { localTime } from "../wording.ts";

/** How often a page reads the state of sources or destinations again. */
export const REFRESH_MS: number = 3000;

type HeadingProps = {
  view: string;
  list: string;
  name: string;
  badge?: ComponentChildren;
  children?: ComponentChildren;
};

/** The name of one item, with the way back to its list. `children` are its buttons. */
export function ItemHeading({ view, list, name, badge, children }: HeadingProps): JSX.Element {
  return (
    <div class="row heading">
      <h2>
        <a href={linkTo({ view })}>{list}</a> <span class="muted">/</span> <bdi>{name}</bdi>
      </h2>
      {badge}
      <div class="row end">{children}</div>
    </div>
  );
}

/** Labels with their values. One that has no value is left out. */
export function Properties({ of }: { of: Record<string, ComponentChildren> }): JSX.Element {
  return (
    <dl class="properties">
      {Object.entries(of)
        .filter(([, value]) => value !== undefined && value !== false)
        .map(([label, value]) => (
          <div key={label}>
            <dt>{label}</dt>
            <dd>{value}</dd>
          </div>
        ))}
    </dl>
  );
}

export function Time({ iso }: { iso: string }): JSX.Element {
  return (
    <time dateTime={iso} title={iso}>
      {localTime(iso)}
    </time>
  );
}

export function Warnings({ of = [] }: { of: string[] | undefined }): JSX.Element {
  return (
    <>
      {of.map((warning) => (
        <Notice key={warning} tone="warning">
          {warning}
        </Notice>
      ))}
    </>
  );
}

/** Says nothing if the key has all these scopes. `doing` is what needs them, as in "Changing a source". */
export function NeedsScopes({ doing, scopes }: { doing: string; scopes: Scope[] }): JSX.Element | null {
  const { hasScope } = useWorkspace();
  if (scopes.every(hasScope)) return null;
  return (
    <p class="muted">
      {doing} needs a key with the {scopes.length === 1 ? "scope" : "scopes"} {scopes.join(" and ")}.
    </p>
  );
}

/** The entries of a field that takes one on each line. */
export function linesOf(text: string): string[] | undefined {
  const lines = text.split("\n").flatMap((line) => line.trim() || []);
  return lines.length === 0 ? undefined : lines;
}
