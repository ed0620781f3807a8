import type { JSX } from "preact";
import { counted } from "../../shared/core/phrases.ts";
import type { Verdict } from "../engine/check.ts";
import type { Happening, Trial } from "../engine/samples.ts";
import { Effects } from "../parts/effects.tsx";
import { LongList } from "../parts/long-list.tsx";
import { Empty, Loaded, Notice } from "../parts/states.tsx";
import type { Load } from "../parts/use-load.ts";
import { linkTo } from "../shell/route.ts";
import { useWorkspace, type Workspace } from "../shell/workspace.ts";
import { SampleField } from "./sample-field.tsx";
import { useTrial } from "./use-trial.ts";

export function Tryout({ checking: { value: verdict } }: { checking: Load<Verdict> }): JSX.Element {
  const { samples = "" }: Workspace = useWorkspace();
  return (
    <>
      <SampleField example={verdict?.sound?.example} rows={9} />
      {samples.trim() === "" ? (
        <Empty title="Try the rules before you publish">
          Write an event to a line as JSON, or paste CSV. You can then choose the columns of the subject and the time.
          They run in this browser, and nothing is stored.
        </Empty>
      ) : verdict !== undefined && verdict.sound === undefined ? (
        <Empty title="The rules have errors">The samples will run once those are fixed.</Empty>
      ) : (
        <Results />
      )}
    </>
  );
}

function Results(): JSX.Element {
  const trial: Load<Trial> = useTrial(useWorkspace().draft);
  return (
    <Loaded load={{ ...trial, reload: undefined }}>
      {({ happenings, warnings, cutShort }: Trial): JSX.Element => (
        <div class="stack" aria-busy={trial.busy}>
          <LongList class="entries" items={happenings} first={50}>
            {(happening: Happening): JSX.Element => <Result happening={happening} />}
          </LongList>
          {cutShort && <Notice tone="warning">The run was cut short here. Use ponens run for the rest.</Notice>}
          {warnings.map(
            (warning: string): JSX.Element => (
              <small key={warning}>Note: {warning}</small>
            ),
          )}
          <a href={linkTo({ view: "map" })}>Step through this on the map</a>
        </div>
      )}
    </Loaded>
  );
}

function Result({ happening }: { happening: Happening }): JSX.Element {
  const { line, subject, cause }: Happening = happening;
  return (
    <>
      <div class="row">
        <strong>
          <bdi>{subject}</bdi>
        </strong>
        <small>{cause === "event" ? `line ${line}` : `a ${cause}, from line ${line}`}</small>
        {"change" in happening && <small class="end">{counted(happening.change.stats.firings, "firing")}</small>}
      </div>
      {"change" in happening ? <Effects change={happening.change} /> : <p class="refusal">{happening.error}</p>}
      {"change" in happening &&
        happening.change.notices?.map(({ code, message }) => (
          <Notice key={code} tone="warning">
            {message} ({code})
          </Notice>
        ))}
    </>
  );
}
