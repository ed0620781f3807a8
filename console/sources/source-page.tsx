import type { ComponentChildren, JSX } from "preact";
import { useState } from "preact/hooks";
import type { SourceInfo } from "../../client/sources.ts";
import { Panel } from "../parts/panel.tsx";
import { Copyable } from "../parts/settings/copyable.tsx";
import { Confirm } from "../parts/settings/dialog.tsx";
import { ItemHeading, NeedsScopes, Properties, REFRESH_MS, Time } from "../parts/settings/page.tsx";
import { Loaded, Notice } from "../parts/states.tsx";
import { useLoad } from "../parts/use-load.ts";
import { redirectTo } from "../shell/route.ts";
import { useWorkspace } from "../shell/workspace.ts";
import { SCHEMES } from "./schemes.ts";
import { RotateSecret } from "./secret.tsx";
import { SourceForm } from "./source-form.tsx";

/** `children` are notices, shown under the heading. */
type Props = { name: string; onSaved(saved: SourceInfo): void; children: ComponentChildren };

export function SourcePage({ name, onSaved, children }: Props): JSX.Element {
  const { base, hasScope, mayDeploy } = useWorkspace();
  const load = useLoad(() => base.sources.get(name), [base], { everyMs: REFRESH_MS });
  const [dialog, setDialog] = useState<"change" | "rotate" | "delete">();
  const [done, setDone] = useState<string>();
  const close = (): void => setDialog(undefined);
  const finish = (saved: SourceInfo): void => {
    setDone(dialog === "rotate" ? "The new secret is in use." : "The settings are saved.");
    close();
    load.reload();
    onSaved(saved);
  };
  const remove = async (): Promise<void> => {
    await base.sources.delete(name);
    redirectTo({ view: "sources" });
  };
  // A form starts from the loaded settings, so it waits for those that were just saved.
  const button = (label: string, enabled: boolean, opens: typeof dialog): JSX.Element => (
    <button
      type="button"
      disabled={!mayDeploy || !enabled}
      aria-disabled={load.busy}
      onClick={() => load.busy || setDialog(opens)}
    >
      {label}
    </button>
  );
  return (
    <>
      <ItemHeading view="sources" list="Sources" name={name}>
        {load.value && (
          <>
            {button("Change", hasScope("ingest"), "change")}
            {button("Rotate secret", hasScope("ingest"), "rotate")}
            {button("Delete", true, "delete")}
          </>
        )}
      </ItemHeading>
      <NeedsScopes doing="Changing a source" scopes={["deploy", "ingest"]} />
      {done && <Notice tone="good">{done}</Notice>}
      {children}
      <Loaded load={load}>
        {(source) => (
          <>
            <Panel title="The URL to give the sender">
              <Copyable text={source.url} what="the URL" />
            </Panel>
            <div class="halves">
              <Requests of={source} />
              <Settings of={source} />
            </div>
            {dialog === "change" && <SourceForm before={source} onSaved={finish} onCancel={close} />}
            {dialog === "rotate" && <RotateSecret source={source} onSaved={finish} onCancel={close} />}
          </>
        )}
      </Loaded>
      {dialog === "delete" && (
        <Confirm title={`Delete ${name}?`} action="Delete the source" work={remove} onCancel={close}>
          <p>Its secret is deleted too, and its sender gets 401 from now on. This cannot be undone.</p>
        </Confirm>
      )}
    </>
  );
}

function Requests({
  of: { accepted, refused, duplicates, lastVerifiedAt, lastAccepted, lastRefused },
}: {
  of: SourceInfo;
}): JSX.Element {
  return (
    <Panel title="Requests">
      <Properties
        of={{
          Accepted: accepted.toLocaleString("en"),
          Refused: refused.toLocaleString("en"),
          Repeats: duplicates.toLocaleString("en"),
          "Last verified": lastVerifiedAt ? <Time iso={lastVerifiedAt} /> : "Never",
          "Last accepted": lastAccepted && <Delivery {...lastAccepted} />,
          "Last refused": lastRefused && (
            <>
              <Delivery {...lastRefused} />
              <p class="refusal">{lastRefused.message ?? lastRefused.code}</p>
            </>
          ),
        }}
      />
      <small>
        A request with a wrong signature gets 401, and is not counted here. Look for it in the sender's log.
      </small>
    </Panel>
  );
}

function Delivery({ at, kind, id }: NonNullable<SourceInfo["lastAccepted"]>): JSX.Element {
  return (
    <>
      <Time iso={at} />
      <small>{[kind, id].filter(Boolean).join(" · ")}</small>
    </>
  );
}

function Settings({ of }: { of: SourceInfo }): JSX.Element {
  const code = (given: string | string[] | undefined): JSX.Element | undefined =>
    given === undefined ? undefined : <code>{[given].flat().join("\n")}</code>;
  return (
    <Panel title="Settings">
      <Properties
        of={{
          "Verified as": SCHEMES[of.verify].title,
          Subject: code(of.subject),
          Time: code(of.time) ?? "The time of arrival",
          "Event id": code(of.id),
          Records: code(of.each),
          Headers: code(of.headers),
          "Token's header": code(of.tokenHeader),
          "Equal bodies": of.dropEqualBodies && "Dropped as repeats",
          "Old secret": of.oldSecretUntil && (
            <>
              Accepted until <Time iso={of.oldSecretUntil} />
            </>
          ),
        }}
      />
    </Panel>
  );
}
