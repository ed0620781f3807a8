import type { JSX } from "preact";
import { useState } from "preact/hooks";
import type { DestinationInfo, SavedDestination } from "../../client/destinations.ts";
import { Panel } from "../parts/panel.tsx";
import { NeedsScopes, Time } from "../parts/settings/page.tsx";
import { Empty, Loaded } from "../parts/states.tsx";
import { goTo, linkTo, type Route } from "../shell/route.ts";
import { useWorkspace } from "../shell/workspace.ts";
import { DestinationPage } from "./destination-page.tsx";
import { NewSecret } from "./secret.tsx";
import { countOf, KINDS, StatusBadge } from "./state.tsx";
import { useWatched } from "./use-watched.ts";
import { WebhookForm } from "./webhook-form.tsx";

export function DestinationsView({ route: { destination } }: { route: Route }): JSX.Element {
  return (
    <div class="stack settings">
      {destination === undefined ? <DestinationList /> : <DestinationPage key={destination} name={destination} />}
    </div>
  );
}

function DestinationList(): JSX.Element {
  const { base, hasScope, mayDeploy } = useWorkspace();
  const list = useWatched(() => base.destinations.list());
  const [adding, setAdding] = useState(false);
  const [added, setAdded] = useState<SavedDestination>();
  const open = ({ name }: SavedDestination): void => goTo({ view: "destinations", destination: name });
  const onSaved = (saved: SavedDestination): void => {
    setAdding(false);
    if (saved.secret === undefined) open(saved);
    else setAdded(saved);
  };
  const add = (
    <button
      type="button"
      class="primary end"
      disabled={!mayDeploy || !hasScope("read")}
      onClick={() => setAdding(true)}
    >
      Add a webhook
    </button>
  );
  return (
    <>
      <Panel title="Destinations" aside={add}>
        <Loaded load={list}>
          {(destinations) =>
            destinations.length === 0 ? (
              <Empty title="No destinations yet">
                A destination gets this base's outputs as they happen. Add a webhook, such as Slack's.
              </Empty>
            ) : (
              <ul class="entries items">
                {destinations.map((each) => (
                  <Entry key={`${each.type} ${each.name}`} destination={each} />
                ))}
              </ul>
            )
          }
        </Loaded>
      </Panel>
      <NeedsScopes doing="Adding a webhook" scopes={["read", "deploy"]} />
      <p class="muted">
        The operator adds SNS, EventBridge, Lambda and IoT Core to the stack, with <code>addDestination</code>. They are
        then listed here.
      </p>
      {adding && <WebhookForm onSaved={onSaved} onCancel={() => setAdding(false)} />}
      {added?.secret && <NewSecret secret={added.secret} onDone={() => open(added)} />}
    </>
  );
}

function Entry({ destination }: { destination: DestinationInfo }): JSX.Element {
  const { name, type, url, on, delivered, failingSince, lastError, warnings } = destination;
  return (
    <li>
      <div>
        <a href={linkTo({ view: "destinations", destination: name })}>{name}</a> <StatusBadge of={destination} />{" "}
        {warnings && <span class="badge warning">does not fit the rules</span>}
        <small>
          {url === undefined ? KINDS[type] : new URL(url).host} · {on?.join(", ") ?? "every change"}
        </small>
      </div>
      <span class="muted">
        {delivered.toLocaleString("en")} delivered · {countOf(destination, "waiting")} waiting ·{" "}
        {countOf(destination, "failed")} failed
      </span>
      {failingSince && (
        <p class="refusal">
          Failing since <Time iso={failingSince} />: {lastError?.message}
        </p>
      )}
    </li>
  );
}
