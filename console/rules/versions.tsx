import type { JSX } from "preact";
import type { Page, PageOptions, VersionInfo } from "../../client/types.ts";
import { counted } from "../../shared/core/phrases.ts";
import { CarefulButton } from "../parts/careful-button.tsx";
import { More } from "../parts/long-list.tsx";
import { Empty, Failure, Loaded } from "../parts/states.tsx";
import { useArrowKeys } from "../parts/use-arrow-keys.ts";
import { type Pages, usePages } from "../parts/use-pages.ts";
import { type Task, useTask } from "../parts/use-task.ts";
import { localTime } from "../parts/wording.ts";
import { readVersion, useActive, useWorkspace, type Workspace } from "../shell/workspace.ts";
import type { Activation } from "./use-activation.ts";

type Props = { activation: Activation };
type Listed = Page<"versions", VersionInfo>;

export function Versions(props: Props): JSX.Element {
  if (useWorkspace().active) return <History {...props} />;
  return <Empty title="No version yet">Each publish makes one, and you can go back to any of them.</Empty>;
}

function History({ activation }: Props): JSX.Element {
  const { base, active }: Workspace = useWorkspace();
  const history: Pages<Listed> = usePages((page: PageOptions) => base.listVersions(page), [active], {
    first: 20,
    sizeOf: ({ versions }: Listed): number => versions.length,
  });
  const arrowKeys = useArrowKeys();
  return (
    <Loaded load={history}>
      {(pages: Listed[]): JSX.Element => (
        <>
          <ul class="entries" ref={arrowKeys}>
            {pages
              .flatMap(({ versions }: Listed): VersionInfo[] => versions)
              .map(
                (info: VersionInfo): JSX.Element => (
                  <Entry key={info.version} info={info} activation={activation} />
                ),
              )}
          </ul>
          <More onMore={history.more}>Show older versions</More>
        </>
      )}
    </Loaded>
  );
}

function Entry({ info, activation }: Props & { info: VersionInfo }): JSX.Element {
  const { base, edit, edited, mayDeploy }: Workspace = useWorkspace();
  const { version, ruleCount, publishedAt, publishedBy, note } = info;
  const current: number = useActive().version;
  const opening: Task<void> = useTask();
  const open = (): void =>
    opening.run(async () => {
      const { rules, cases } = await readVersion(base, version);
      edit(rules, cases);
    });
  return (
    <li aria-label={`Version ${version}`}>
      <div class="row">
        <strong>Version {version}</strong>
        {version === current ? (
          <span class="badge good">active</span>
        ) : (
          <div class="row end">
            {edited ? (
              <CarefulButton label="Open" question="Lose your edits?" onConfirm={open} />
            ) : (
              <button type="button" onClick={open}>
                Open
              </button>
            )}
            <CarefulButton
              label={version < current ? "Roll back" : "Activate"}
              question={`Make ${version} active?`}
              disabled={!mayDeploy || activation.busy}
              onConfirm={(): void => activation.activate(version)}
            />
          </div>
        )}
      </div>
      {note && <p class="version-note">{note}</p>}
      <small>
        {counted(ruleCount, "rule")}, {localTime(publishedAt)}, by {publishedBy}
      </small>
      <Failure error={opening.error} />
    </li>
  );
}
