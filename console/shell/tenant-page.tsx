import type { JSX } from "preact";
import { useLayoutEffect } from "preact/hooks";
import { pages, type TenantClient } from "../../client/http.ts";
import type { BaseInfo } from "../../client/types.ts";
import { Loaded } from "../parts/states.tsx";
import { type Load, useLoad } from "../parts/use-load.ts";
import { BaseList } from "./base-list.tsx";
import { BasePage } from "./base-page.tsx";
import { type Route, redirectTo } from "./route.ts";
import type { Session } from "./session.ts";
import { TenantChoice } from "./tenant-choice.tsx";

type Props = { session: Session; route: Route };

const DEFAULT_TENANT: string = "default";

/** Settles the tenant, and shows its bases or one of them. */
export function TenantPage({ session, route }: Props): JSX.Element | null {
  const tenant: string = session.caller.tenant ?? route.tenant ?? DEFAULT_TENANT;
  useLayoutEffect((): void => {
    // If a link names another tenant, its base is dropped, because this tenant's base of the same name is a different
    // one.
    if (route.tenant !== tenant) redirectTo(route.tenant === undefined ? { ...route, tenant } : { tenant, base: "" });
  }, [tenant, route]);
  if (route.tenant !== tenant) return null;
  return <Bases key={`${tenant}/${route.base}`} session={session} route={route} tenant={tenant} />;
}

function Bases({ session, route, tenant }: Props & { tenant: string }): JSX.Element {
  const listing: Load<BaseInfo[]> = useLoad(() => listBases(session.client.tenant(tenant)), []);
  const { base, view }: Route = route;
  const only: BaseInfo | undefined = listing.value?.length === 1 ? listing.value[0] : undefined;
  useLayoutEffect((): void => {
    if (only && base === undefined && view !== "bases") redirectTo({ ...route, base: only.base });
  }, [only, route]);
  // Somebody may have published while the user was in another view or another window.
  useLayoutEffect((): (() => void) => {
    if (listing.value) listing.reload();
    addEventListener("focus", listing.reload);
    return (): void => removeEventListener("focus", listing.reload);
  }, [view]);

  if (base === undefined) {
    return (
      <div class="narrow stack">
        {session.caller.admin && <TenantChoice client={session.client} tenant={tenant} />}
        <Loaded load={listing}>{(bases: BaseInfo[]): JSX.Element => <BaseList bases={bases} />}</Loaded>
      </div>
    );
  }
  return (
    <Loaded load={listing}>
      {(bases: BaseInfo[]): JSX.Element => (
        <BasePage
          session={session}
          route={route}
          name={{ tenant, base }}
          version={bases.find((each: BaseInfo): boolean => each.base === base)?.version}
          refresh={listing.reload}
        />
      )}
    </Loaded>
  );
}

async function listBases(tenant: TenantClient): Promise<BaseInfo[]> {
  const bases: BaseInfo[] = [];
  for await (const page of pages((cursor?: string) => tenant.listBases({ cursor, limit: 1000 }))) {
    bases.push(...page.bases);
  }
  return bases;
}
