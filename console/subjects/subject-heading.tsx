import type { JSX } from "preact";
import { useEffect } from "preact/hooks";
import type { BaseDeclarations, SubjectState } from "../../client/types.ts";
import { localTime } from "../parts/wording.ts";
import { goTo, linkTo } from "../shell/route.ts";
import { useActive, useWorkspace, type Workspace } from "../shell/workspace.ts";
import { asSample } from "./as-sample.ts";

export function SubjectHeading({
  state,
  declarations,
}: {
  state: SubjectState;
  declarations: BaseDeclarations;
}): JSX.Element {
  const { samples = "", setSamples, refresh }: Workspace = useWorkspace();
  const { subject, version, clock }: SubjectState = state;
  const behind: boolean = version !== useActive().version;
  // The versions may differ because this page's active version is out of date, so it is refreshed.
  useEffect((): void => {
    if (behind) refresh();
  }, [version]);
  const trace = (): void => {
    const line: string = asSample(state, declarations);
    if (!samples.includes(line)) setSamples(`${samples.trimEnd()}\n${line}\n`.trimStart());
    goTo({ view: "map" });
  };
  return (
    <div class="row heading">
      <h2>
        <bdi>{subject}</bdi>
      </h2>
      <span class={`badge ${behind ? "warning" : ""}`}>
        version {version}
        {behind && ", not the active one"}
      </span>
      {clock && <small>as of {localTime(clock)}</small>}
      <div class="row end">
        <button type="button" title="Add its inputs to the sample events" onClick={trace}>
          Trace on the map
        </button>
        <a class="button" href={linkTo({ view: "ask", subject })}>
          Ask about it
        </a>
      </div>
    </div>
  );
}
