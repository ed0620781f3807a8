import type { JSX } from "preact";
import { useState } from "preact/hooks";
import type { SourceInfo } from "../../client/sources.ts";
import { Panel } from "../parts/panel.tsx";
import { NeedsScopes, REFRESH_MS, Time, Warnings } from "../parts/settings/page.tsx";
import { Empty, Loaded } from "../parts/states.tsx";
import { useLoad } from "../parts/use-load.ts";
import { goTo, linkTo, type Route } from "../shell/route.ts";
import { useWorkspace } from "../shell/workspace.ts";
import { SCHEMES } from "./schemes.ts";
import { SourceForm } from "./source-form.tsx";
import { SourcePage } from "./source-page.tsx";

export function SourcesView({ route: { source } }: { route: Route }): JSX.Element {
  // Only the answer to a change warns of a weak secret, so it is kept for the source's page.
  const [saved, setSaved] = useState<SourceInfo>();
  const open = (added: SourceInfo): void => {
    setSaved(added);
    goTo({ view: "sources", source: added.name });
  };
  return (
    <div class="stack settings">
      {source === undefined ? (
        <SourceList onAdded={open} />
      ) : (
        <SourcePage key={source} name={source} onSaved={setSaved}>
          {saved?.name === source && <Warnings of={saved.warnings} />}
        </SourcePage>
      )}
    </div>
  );
}

function SourceList({ onAdded }: { onAdded(source: SourceInfo): void }): JSX.Element {
  const { base, hasScope, mayDeploy } = useWorkspace();
  const list = useLoad(() => base.sources.list(), [base], { everyMs: REFRESH_MS });
  const [adding, setAdding] = useState(false);
  const add = (
    <button
      type="button"
      class="primary end"
      disabled={!mayDeploy || !hasScope("ingest")}
      onClick={() => setAdding(true)}
    >
      Add a source
    </button>
  );
  return (
    <>
      <Panel title="Sources" aside={add}>
        <Loaded load={list}>
          {(sources) =>
            sources.length === 0 ? (
              <Empty title="No sources yet">
                A source is a URL that Stripe, GitHub, Shopify or another sender calls with no API key. Each request
                becomes an event.
              </Empty>
            ) : (
              <ul class="entries items">
                {sources.map((source) => (
                  <Entry key={source.name} source={source} />
                ))}
              </ul>
            )
          }
        </Loaded>
      </Panel>
      <NeedsScopes doing="Adding a source" scopes={["deploy", "ingest"]} />
      {adding && <SourceForm onSaved={onAdded} onCancel={() => setAdding(false)} />}
    </>
  );
}

function Entry({ source }: { source: SourceInfo }): JSX.Element {
  const { name, verify, accepted, refused, lastVerifiedAt, lastAccepted, lastRefused } = source;
  return (
    <li>
      <div>
        <a href={linkTo({ view: "sources", source: name })}>{name}</a>{" "}
        <span class="badge">{SCHEMES[verify].title}</span>
        <small>
          {lastVerifiedAt ? (
            <>
              Last request <Time iso={lastVerifiedAt} />
            </>
          ) : (
            "No verified request yet"
          )}
        </small>
      </div>
      <span class="muted">
        {accepted.toLocaleString("en")} accepted · {refused.toLocaleString("en")} refused
      </span>
      {lastRefused && lastRefused.at >= (lastAccepted?.at ?? "") && (
        <p class="refusal">The last request was refused: {lastRefused.message ?? lastRefused.code}</p>
      )}
    </li>
  );
}
