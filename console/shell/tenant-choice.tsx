import type { JSX } from "preact";
import { useState } from "preact/hooks";
import type { Client } from "../../client/http.ts";
import type { Page, TenantInfo } from "../../client/types.ts";
import { Field, Form, NAME_RULE } from "../parts/form.tsx";
import { Panel } from "../parts/panel.tsx";
import { Failure } from "../parts/states.tsx";
import { type Load, useLoad } from "../parts/use-load.ts";
import { goTo } from "./route.ts";

/** The admin key can open any tenant, including one that does not exist yet. */
export function TenantChoice({ client, tenant }: { client: Client; tenant: string }): JSX.Element {
  const [name, setName] = useState<string>("");
  const listing: Load<Page<"tenants", TenantInfo>> = useLoad(() => client.listTenants({ limit: 1000 }), []);
  return (
    <Panel title={`Tenant: ${tenant}`}>
      <Form onSubmit={(): void => goTo({ tenant: name, view: "bases" })}>
        <Field
          label="Another tenant"
          value={name}
          onChange={setName}
          suggestions={listing.value?.tenants.map((each: TenantInfo): string => each.tenant)}
          {...NAME_RULE}
        />
        <button type="submit">Switch</button>
      </Form>
      <Failure error={listing.error} />
    </Panel>
  );
}
