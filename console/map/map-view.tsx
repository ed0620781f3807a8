import type { JSX } from "preact";
import { useState } from "preact/hooks";
import type { Atlas } from "../engine/atlas.ts";
import type { Rules } from "../engine/compiled.ts";
import { inWorker } from "../engine/in-worker.ts";
import { Failure, Waiting } from "../parts/states.tsx";
import { Switch } from "../parts/switch.tsx";
import { type Load, useLoad } from "../parts/use-load.ts";
import type { Route } from "../shell/route.ts";
import { useWorkspace, type Workspace } from "../shell/workspace.ts";
import { Explorer, type Surveyed } from "./explorer.tsx";

/** The map of the rules in the editor or, if those are edited and the user prefers, of the active version. */
export function MapView({ route }: { route: Route }): JSX.Element {
  const { draft, edited, active }: Workspace = useWorkspace();
  const [shown, setShown] = useState<"draft" | "active">("draft");
  const rules: Rules = shown === "active" && active ? active.rules : draft;
  const survey: Load<Surveyed> = useLoad(
    async (): Promise<{ rules: Rules; atlas: Atlas }> => ({ rules, atlas: await inWorker("surveyRules", rules) }),
    [rules],
  );
  const choice: JSX.Element | undefined =
    edited && active ? (
      <Switch
        label="Rules to map"
        choices={{ draft: "Your edits", active: `Version ${active.version}` }}
        chosen={shown}
        onChoose={setShown}
      />
    ) : undefined;
  if (survey.value) return <Explorer {...survey.value} route={route} choice={choice} />;
  if (survey.error === undefined) return <Waiting />;
  return (
    <div class="narrow stack">
      {choice}
      <p>These rules cannot be mapped until their errors are fixed.</p>
      <Failure error={survey.error} />
    </div>
  );
}
