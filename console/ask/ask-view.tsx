import type { JSX } from "preact";
import { useState } from "preact/hooks";
import type { BaseDeclarations } from "../../client/types.ts";
import { inWorker } from "../engine/in-worker.ts";
import { Loaded } from "../parts/states.tsx";
import { type Load, useLoad } from "../parts/use-load.ts";
import { type Route, redirectTo } from "../shell/route.ts";
import { useWorkspace, type Workspace } from "../shell/workspace.ts";
import { Consultation } from "./consultation.tsx";
import { GoalForm } from "./goal-form.tsx";
import { eventGoalsOf, GoalIdeas, goalsOf } from "./goal-ideas.tsx";
import type { Inquiry } from "./inquiry.ts";

export function AskView({ route }: { route: Route }): JSX.Element {
  const { base, active }: Workspace = useWorkspace();
  const declaring: Load<BaseDeclarations> = useLoad((): Promise<BaseDeclarations> => base.declarations(), [active]);
  const events = useLoad(async () => (active ? inWorker("emittedNames", active.rules) : []), [active]).value ?? [];
  const [form, setForm] = useState<Inquiry>({
    goal: route.goal ?? "",
    subject: route.subject ?? "",
    suppose: "",
    order: "fewest",
  });
  /** Asking the same again starts a new round. */
  const [asked, setAsked] = useState<{ inquiry: Inquiry; round: number } | undefined>(
    route.goal ? { inquiry: form, round: 0 } : undefined,
  );
  const ask = (inquiry: Inquiry): void => {
    setForm(inquiry);
    setAsked({ inquiry, round: (asked?.round ?? 0) + 1 });
    redirectTo({ view: "ask", goal: inquiry.goal, subject: inquiry.subject });
  };
  return (
    <Loaded load={declaring}>
      {(declarations: BaseDeclarations): JSX.Element => (
        <div class="stack ask-view">
          <GoalForm
            inquiry={form}
            goals={[...goalsOf(declarations), ...eventGoalsOf(declarations, events)]}
            onChange={setForm}
            onAsk={(): void => ask(form)}
          />
          {asked ? (
            <Consultation key={asked.round} inquiry={asked.inquiry} declarations={declarations} />
          ) : (
            <GoalIdeas
              goals={[...goalsOf(declarations), ...eventGoalsOf(declarations, events)]}
              onChoose={(goal: string): void => ask({ ...form, goal })}
            />
          )}
        </div>
      )}
    </Loaded>
  );
}
