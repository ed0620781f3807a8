import type { JSX } from "preact";
import { useState } from "preact/hooks";
import type { DestinationInfo, TestResult } from "../../client/destinations.ts";
import { counted } from "../../shared/core/phrases.ts";
import { Panel } from "../parts/panel.tsx";
import { Confirm } from "../parts/settings/dialog.tsx";
import { ItemHeading, NeedsScopes, Properties, Warnings } from "../parts/settings/page.tsx";
import { Failure, Loaded, Notice } from "../parts/states.tsx";
import { useTask } from "../parts/use-task.ts";
import { redirectTo } from "../shell/route.ts";
import { useWorkspace } from "../shell/workspace.ts";
import { FailedOutputs } from "./failed-outputs.tsx";
import { RotateSecret } from "./secret.tsx";
import { countOf, KINDS, State, StatusBadge } from "./state.tsx";
import { useWatched } from "./use-watched.ts";
import { WebhookForm } from "./webhook-form.tsx";

export function DestinationPage({ name }: { name: string }): JSX.Element {
  const { base } = useWorkspace();
  const load = useWatched(() => base.destinations.get(name));
  return (
    <>
      {load.value === undefined && <ItemHeading view="destinations" list="Destinations" name={name} />}
      <Loaded load={load}>{(destination) => <Destination destination={destination} reload={load.reload} />}</Loaded>
    </>
  );
}

function Destination({ destination, reload }: { destination: DestinationInfo; reload(): void }): JSX.Element {
  const { name, type, waiting, failed, warnings } = destination;
  const { base, hasScope, mayDeploy } = useWorkspace();
  const [dialog, setDialog] = useState<"change" | "rotate" | "delete">();
  const task = useTask<string>();
  const close = (): void => setDialog(undefined);
  const test = async (): Promise<string> => describeTest(await base.destinations.test(name));
  const retry = async (): Promise<string> => {
    const { retried, truncated } = await base.destinations.retry(name);
    reload();
    if (retried === 0) return "The waiting outputs are being tried now.";
    return `Sending ${truncated ? "at least " : ""}${counted(retried, "failed output")} again.`;
  };
  const remove = async (): Promise<void> => {
    await base.destinations.delete(name);
    redirectTo({ view: "destinations" });
  };
  const onSaved = (): void => {
    close();
    reload();
    task.run(async () => "The settings are saved.");
  };
  const button = (label: string, enabled: boolean, onClick: () => void): JSX.Element => (
    <button type="button" disabled={!mayDeploy || !enabled} aria-disabled={task.busy} onClick={onClick}>
      {label}
    </button>
  );
  return (
    <>
      <ItemHeading view="destinations" list="Destinations" name={name} badge={<StatusBadge of={destination} />}>
        {button("Send a test", true, () => task.run(test))}
        {button("Retry now", waiting + failed > 0, () => task.run(retry))}
        {type === "webhook" && (
          <>
            {button("Change", hasScope("read"), () => setDialog("change"))}
            {button("Rotate secret", true, () => setDialog("rotate"))}
            {button("Delete", true, () => setDialog("delete"))}
          </>
        )}
      </ItemHeading>
      <NeedsScopes doing="Testing, retrying or changing a destination" scopes={["deploy"]} />
      {mayDeploy && type === "webhook" && <NeedsScopes doing="Changing a webhook" scopes={["read", "deploy"]} />}
      <Failure error={task.error} />
      {task.result && <Notice tone="good">{task.result}</Notice>}
      <Warnings of={warnings} />
      <div class="halves">
        <Panel title="Deliveries">
          <State of={destination} />
        </Panel>
        <Panel title="Settings">
          <Settings of={destination} />
        </Panel>
      </div>
      <FailedOutputs destination={destination} />
      {dialog === "change" && <WebhookForm before={destination} onSaved={onSaved} onCancel={close} />}
      {dialog === "rotate" && <RotateSecret name={name} onClose={close} />}
      {dialog === "delete" && (
        <Confirm title={`Delete ${name}?`} action="Delete the destination" work={remove} onCancel={close}>
          <p>
            It gets no more outputs. Its secret is deleted too, with {countOf(destination, "waiting")} waiting and{" "}
            {countOf(destination, "failed")} failed outputs. This cannot be undone.
          </p>
        </Confirm>
      )}
    </>
  );
}

function Settings({ of: { type, url, on, headers, body, escape: escaping } }: { of: DestinationInfo }): JSX.Element {
  // The path of a URL such as Slack's is a secret, so it is shown only in the form that changes it.
  const shownUrl = url && `${new URL(url).origin}/…`;
  return (
    <>
      <Properties
        of={{
          Kind: KINDS[type],
          URL: shownUrl && <code>{shownUrl}</code>,
          Sends: on ? <code>{on.join(", ")}</code> : "Every change",
          Headers: headers?.length ? <code>{headers.join(", ")}</code> : undefined,
          Body: body !== undefined && <code>{JSON.stringify(body, null, 2)}</code>,
          Escaping: escaping && (escaping === "slack" ? "For Slack" : "None"),
        }}
      />
      {type !== "webhook" && <small>This destination belongs to the stack. Only its operator can change it.</small>}
    </>
  );
}

/** Throws if the receiver did not take the test. */
function describeTest({ delivered, queued, status, error, ms }: TestResult): string {
  if (queued) return "The test is queued. Its result will show under Deliveries.";
  if (delivered) return `The test was delivered: the receiver answered ${status} in ${ms} ms.`;
  throw new Error(`The test was not delivered: ${error?.message}`);
}
