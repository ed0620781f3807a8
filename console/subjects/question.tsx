import type { JSX } from "preact";
import { useState } from "preact/hooks";
import { formatTime } from "../../shared/core/time.ts";
import { Field, Form } from "../parts/form.tsx";
import { Failure } from "../parts/states.tsx";
import { useTask } from "../parts/use-task.ts";
import { useWorkspace } from "../shell/workspace.ts";
import { readTyped, writeTyped } from "./chart/times.ts";
import { type Goals, goalFor } from "./goals.ts";
import { linkWithin, moveTo } from "./place.ts";

type Props = {
  subject: string;
  clock: string | null;
  goals: Goals;
  goal: string | undefined;
  cursor: number | undefined;
};

/** The goal and the time that the proof is of, to be typed. */
export function Question({ subject, clock, goals, goal, cursor }: Props): JSX.Element {
  const { base } = useWorkspace();
  const [goalText, setGoalText] = useTyped(goal ?? "");
  const written = cursor === undefined ? "" : writeTyped(cursor);
  const [timeText, setTimeText] = useTyped(written);
  const asking = useTask<void>();
  const timeOf = async (text: string): Promise<number | undefined> => {
    // The field leaves out the milliseconds, which may matter.
    if (text === written) return cursor;
    if (text === "" || text === "now") return undefined;
    const time = readTyped(text, cursor ?? (clock === null ? Date.now() : Date.parse(clock)));
    return "at" in time ? time.at : (await base.timeline(subject, { since: "now" })).until - time.ago;
  };
  const ask = async (): Promise<void> => {
    const time = await timeOf(timeText.trim());
    moveTo({ fact: goalFor(goals, goalText.trim()), at: time === undefined ? undefined : formatTime(time) });
  };
  const suggestions = [...goals.outputs, ...goals.emits, ...goals.others].map((each) => each.goal);
  return (
    <>
      <Form onSubmit={() => asking.run(ask)}>
        <Field
          label="Goal"
          type="search"
          value={goalText}
          suggestions={[...new Set(suggestions)]}
          onChange={setGoalText}
        />
        <Field label="At" value={timeText} placeholder="now, 10m or 10:00" onChange={setTimeText} />
        <button type="submit">Explain</button>
        {cursor !== undefined && (
          <a class="button" href={linkWithin({ at: undefined })}>
            Now
          </a>
        )}
      </Form>
      <Failure error={asking.error} />
    </>
  );
}

/** What the user has typed, until `given` changes. */
function useTyped(given: string): [string, (text: string) => void] {
  const [typed, setTyped] = useState<{ text: string; over: string } | undefined>(undefined);
  if (typed !== undefined && typed.over !== given) setTyped(undefined);
  return [typed?.over === given ? typed.text : given, (text) => setTyped({ text, over: given })];
}
