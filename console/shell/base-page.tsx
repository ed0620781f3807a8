import type { JSX } from "preact";
import { useLayoutEffect } from "preact/hooks";
import type { BaseClient } from "../../client/http.ts";
import type { Scope } from "../../client/types.ts";
import { Empty, Loaded } from "../parts/states.tsx";
import { useKept } from "../parts/use-kept.ts";
import { type Load, useLoad } from "../parts/use-load.ts";
import { type Drafting, useDraft } from "../rules/use-draft.ts";
import { linkTo, type Route, redirectTo } from "./route.ts";
import type { Session } from "./session.ts";
import { viewOf } from "./views.ts";
import { readVersion, type Workspace, WorkspaceContext } from "./workspace.ts";

type Props = {
  session: Session;
  route: Route;
  name: { tenant: string; base: string };
  /** The active one, if the base has been published. */
  version: number | undefined;
  refresh(): void;
};

/** Loads the active version's rules, and gives the views their workspace. */
export function BasePage(props: Props): JSX.Element {
  const { session, name, version }: Props = props;
  const opening: Load<Opened> = useLoad(async (): Promise<Opened> => {
    const base: BaseClient = session.client.tenant(name.tenant).base(name.base);
    return { base, active: version === undefined ? undefined : await readVersion(base, version) };
  }, [version]);
  return <Loaded load={opening}>{(opened: Opened): JSX.Element => <OpenBase {...props} {...opened} />}</Loaded>;
}

type Opened = Pick<Workspace, "base" | "active">;

function OpenBase({ session, route, name, base, active, refresh }: Props & Opened): JSX.Element {
  const place: string = `${name.tenant}/${name.base}`;
  const drafting: Drafting = useDraft(place, active);
  const [samples, setSamples] = useKept<string | undefined>(`samples:${place}`);
  const [reading, setReading] = useKept<string | undefined>(`reading:${place}`);
  const hasScope = (scope: Scope): boolean => session.caller.admin || session.caller.scopes.includes(scope);
  const mayDeploy = hasScope("deploy");
  // The view is put in the address, or the page would change under the user who publishes the first version.
  const opensOnRules = route.view === undefined && (active === undefined || !hasScope("read"));
  useLayoutEffect(() => {
    if (opensOnRules) redirectTo({ ...route, view: "rules" });
  }, [opensOnRules]);
  const { Page, title, published, scope } = viewOf(opensOnRules ? { view: "rules" } : route);
  return (
    <WorkspaceContext.Provider
      value={{ base, active, refresh, hasScope, mayDeploy, samples, setSamples, reading, setReading, ...drafting }}
    >
      {published && active === undefined ? (
        <Empty title={`${name.base} has not been published`}>
          <a href={linkTo({ view: "rules" })}>Write its rules and publish them</a>, and then come back here.
        </Empty>
      ) : scope !== undefined && !hasScope(scope) ? (
        <Empty title={`${title} needs a key with the scope ${scope}`}>Sign out, and sign in with such a key.</Empty>
      ) : (
        <Page route={route} />
      )}
    </WorkspaceContext.Provider>
  );
}
