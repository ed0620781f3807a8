import type { JSX } from "preact";
import { inWorker } from "../engine/in-worker.ts";
import { Switch } from "../parts/switch.tsx";
import { useLoad } from "../parts/use-load.ts";
import { type Route, redirectTo } from "../shell/route.ts";
import { useWorkspace } from "../shell/workspace.ts";
import { ActivationNotice } from "./activation-notice.tsx";
import { labelled } from "./files/names.ts";
import { useFiles } from "./files/use-files.ts";
import { Review } from "./review/review.tsx";
import { Source } from "./source.tsx";
import { Toolbar } from "./toolbar.tsx";
import { Tryout } from "./tryout.tsx";
import { useActivation } from "./use-activation.ts";
import { Versions } from "./versions.tsx";

const TOOLS = { try: "Try", review: "Review", versions: "Versions" } as const;
const TYPING_PAUSE = { delayMs: 250 } as const;

export function RulesView({ route }: { route: Route }): JSX.Element {
  const { draft, cases } = useWorkspace();
  const files = useFiles(route);
  const activation = useActivation();
  const tool = route.tool === "review" || route.tool === "versions" ? route.tool : "try";
  const choose = (chosen: keyof typeof TOOLS): void => redirectTo({ ...route, view: "rules", tool: chosen });
  // Problems find their files by name, so among several each file needs one.
  const checking = useLoad(
    () => inWorker("checkRules", draft.files.length > 1 ? { ...draft, files: labelled(draft.files) } : draft),
    [draft],
    TYPING_PAUSE,
  );
  const faulty = checking.value !== undefined && checking.value.sound === undefined;
  const testing = useLoad(
    async () => (cases.length === 0 || faulty ? undefined : inWorker("runCaseFiles", draft, cases)),
    [draft, cases, faulty],
    TYPING_PAUSE,
  );
  return (
    <div class={`columns rules-view ${tool === "review" ? "reviewing" : ""}`}>
      <section class="panel" aria-label="Editor">
        <Toolbar
          faulty={faulty && !checking.busy}
          onReview={() => {
            choose("review");
            document.getElementById("rules-tool")?.focus();
          }}
        />
        <ActivationNotice activation={activation} withError={tool !== "review"} />
        <Source files={files} checking={checking} testing={testing} />
      </section>
      <section class="panel" id="rules-tool" aria-label={TOOLS[tool]} tabIndex={-1}>
        <header>
          <Switch label="Tools" choices={TOOLS} chosen={tool} onChoose={choose} />
        </header>
        {tool === "review" ? (
          <Review {...{ files, checking, testing, activation }} />
        ) : (
          <div class="body">
            {tool === "versions" ? <Versions activation={activation} /> : <Tryout checking={checking} />}
          </div>
        )}
      </section>
    </div>
  );
}
