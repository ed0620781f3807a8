import type { JSX } from "preact";
import { useEffect, useRef, useState } from "preact/hooks";
import { ApiError } from "../../../client/api-error.ts";
import type { BacktestPageOptions } from "../../../client/backtest.ts";
import { counted } from "../../../shared/core/phrases.ts";
import { type Result, sumResults } from "../../../shared/service/past/backtest/totals.ts";
import { Field, Form, Select } from "../../parts/form.tsx";
import { More } from "../../parts/long-list.tsx";
import { Failure, Notice } from "../../parts/states.tsx";
import { useWorkspace } from "../../shell/workspace.ts";
import { BacktestResults } from "./backtest-results.tsx";
import { Section } from "./section.tsx";
import { useRun } from "./use-run.ts";

/** The sum of the pages so far. `next` is there until the last subject has been replayed. */
type Progress = { since: string; sum: Result; next: BacktestPageOptions | undefined };

const PERIODS = [
  ["1h", "The last hour"],
  ["1d", "The last day"],
  ["7d", "The last 7 days"],
  ["30d", "The last 30 days"],
  ["", "All that is kept"],
  ["other", "Since…"],
] as const;

const SUBJECTS_AT_FIRST: number = 1000;
const SUBJECTS_PER_PAGE: number = 500;

/** A backtest reads every event of its period, so the user starts it, and it pauses after the first subjects. */
export function BacktestReport(): JSX.Element {
  const { base, draft } = useWorkspace();
  const { files, format, hitPolicy, partition: strategy } = draft;
  const { result, error, busy, isStale, start, stop } = useRun<Progress>("backtest");
  const [since, setSince] = useState(result?.since ?? "1d");
  const [isOther, setOther] = useState(!PERIODS.some(([value]) => value === since));

  // The button is near the end of the review, so the results would arrive out of view.
  const results = useRef<HTMLDivElement>(null);
  const wasBusy = useRef(busy);
  useEffect(() => {
    if (wasBusy.current && !busy) results.current?.scrollIntoView({ block: "nearest" });
    wasBusy.current = busy;
  }, [busy]);

  const replay = (from: Progress | undefined, maxSubjects: number): void =>
    start(async (report) => {
      let progress = from ?? { since, sum: sumResults([]), next: {} };
      while (progress.next !== undefined && progress.sum.examined < maxSubjects) {
        const options = { format, hitPolicy, strategy, since: since.trim() || undefined, limit: SUBJECTS_PER_PAGE };
        const { cursor, state, ...page } = await base.backtest(files, { ...options, ...progress.next });
        progress = { since, sum: sumResults([progress.sum, page]), next: cursor ? { cursor, state } : undefined };
        if (!report(progress)) return;
      }
    }, from);
  const change = (next: string): void => {
    stop();
    setSince(next);
  };

  if (error instanceof ApiError && error.code === "no-past") {
    return (
      <Section title="Backtest" outcome="not available">
        <small>This service keeps no events (its eventDays is 0), so there is nothing to replay.</small>
      </Section>
    );
  }
  const shown = result?.since === since ? result : undefined;
  const { examined = 0, events = 0, differences = [] } = shown?.sum ?? {};
  const failing = differences.filter((difference) => difference.error).length;
  const outcome =
    failing > 0
      ? `fails in ${counted(failing, "subject")}`
      : `${counted(differences.length, "subject")} would have differed`;
  return (
    <Section
      title="Backtest"
      outcome={events > 0 ? `${outcome}${shown?.next ? ", so far" : ""}` : undefined}
      tone={failing > 0 ? "bad" : undefined}
    >
      <small>What these rules would have reported for the events that are kept. Nothing is stored or sent.</small>
      <Form onSubmit={() => (busy ? stop() : replay(undefined, SUBJECTS_AT_FIRST))}>
        <Select
          label="Period"
          choices={PERIODS}
          value={isOther ? "other" : (since as (typeof PERIODS)[number][0])}
          onChange={(period) => {
            setOther(period === "other");
            change(period === "other" ? "" : period);
          }}
        />
        {isOther && (
          <Field label="Since" placeholder="12h, or 2026-03-01T10:00Z" required value={since} onChange={change} />
        )}
        <button type="submit">{busy ? "Stop" : "Run the backtest"}</button>
      </Form>
      {isStale && <Notice tone="warning">The rules have changed since this ran. Run it again.</Notice>}
      <Failure error={error} />
      {(busy || shown) && (
        <p role="status">
          {busy
            ? `Replaying… ${counted(examined, "subject")} so far.`
            : `${differences.length.toLocaleString("en")} of ${shown?.next ? "the first " : ""}${counted(examined, "subject")}, with ${counted(events, "event")}, would have differed.`}{" "}
          <More onMore={!busy && shown?.next ? () => replay(shown, Infinity) : undefined}>Go on with the rest</More>
        </p>
      )}
      {shown && (
        <div class="stack" ref={results}>
          <BacktestResults sum={shown.sum} isComplete={shown.next === undefined} />
        </div>
      )}
    </Section>
  );
}
