import type { JSX } from "preact";
import type { BacktestDifference, BacktestTotal } from "../../../client/types.ts";
import { counted, quoteAll } from "../../../shared/core/phrases.ts";
import { printName } from "../../../shared/language/print/term.ts";
import { CAVEATS, type Result } from "../../../shared/service/past/backtest/totals.ts";
import type { Caveat } from "../../../shared/service/past/schemas.ts";
import { Code } from "../../parts/code.tsx";
import { SubjectLink } from "../../parts/links.tsx";
import { LongList } from "../../parts/long-list.tsx";
import { Notice } from "../../parts/states.tsx";
import { localTime } from "../../parts/wording.ts";
import { linkTo } from "../../shell/route.ts";

const SUBJECTS_SHOWN: number = 5;

export function BacktestResults({ sum, isComplete }: { sum: Result; isComplete: boolean }): JSX.Element {
  const { totals, rejected, differences, caveats, events, unfed } = sum;
  const rows = [...totals, ...(rejected.before + rejected.after > 0 ? [{ name: "", ...rejected }] : [])];
  return (
    <>
      {events === 0 && isComplete && (
        <Notice tone="warning">No event is kept for this period, on each subject's own clock. Try a longer one.</Notice>
      )}
      {events > 0 && unfed && <Notice tone="warning">No kept event has a field for {quoteAll(unfed)}.</Notice>}
      {rows.length > 0 && <Totals totals={rows} />}
      {(Object.keys(CAVEATS) as Caveat[]).map((caveat) => {
        const { count = 0, examples = [] } = caveats[caveat] ?? {};
        const named = examples.slice(0, 3);
        return (
          count > 0 && (
            <Notice key={caveat} tone="warning">
              In {counted(count, "subject")} ({named.join(", ")}
              {count > named.length && ", …"}), {CAVEATS[caveat].message}.
            </Notice>
          )
        );
      })}
      <LongList class="entries" items={differences} first={SUBJECTS_SHOWN}>
        {(difference) => <Entry {...difference} />}
      </LongList>
    </>
  );
}

/** The total with no name counts rejected events. */
function Totals({ totals }: { totals: BacktestTotal[] }): JSX.Element {
  return (
    <table class="review-totals" aria-label="Totals of the backtest">
      <thead>
        <tr>
          <th scope="col">Added or emitted</th>
          <th scope="col">Before</th>
          <th scope="col">With these rules</th>
          <th scope="col">Change</th>
        </tr>
      </thead>
      <tbody>
        {totals.map(({ name, before, after }) => (
          <tr key={name}>
            <th scope="row">{name === "" ? "Rejected events" : <Code text={printName(name)} />}</th>
            <td>{before.toLocaleString("en")}</td>
            <td>{after.toLocaleString("en")}</td>
            <td>
              {before !== after && (
                <strong>{(after - before).toLocaleString("en", { signDisplay: "always" }).replace("-", "−")}</strong>
              )}
            </td>
          </tr>
        ))}
      </tbody>
    </table>
  );
}

function Entry({ subject, totals, examples, rejected, error, affects }: BacktestDifference): JSX.Element {
  const counts = [...totals, ...(rejected ? [{ name: "rejected events", ...rejected }] : [])];
  const moment = (at: string, fact?: string): JSX.Element => (
    <a href={linkTo({ view: "subjects", subject, fact, at })}>{localTime(at)}</a>
  );
  return (
    <>
      <SubjectLink subject={subject} />{" "}
      <small>{counts.map(({ name, before, after }) => `${name}: ${before} → ${after}`).join(", ")}</small>
      <ul class="effects">
        {examples.map(({ at, name, only }) => (
          <li key={`${at} ${name} ${only}`}>
            <span class={`sign ${only === "after" ? "added" : "removed"}`} aria-hidden>
              {only === "after" ? "+" : "−"}
            </span>
            <span>
              <Code text={printName(name)} />{" "}
              <small>
                {only === "after" ? "only" : "not"} with these rules, at {moment(at, printName(name))}
              </small>
            </span>
          </li>
        ))}
      </ul>
      {error && (
        <p class="refusal">
          The rules would have failed at {moment(error.at)}: {error.message}
        </p>
      )}
      {affects && <small>It would have sent other facts to {affects.join(", ")}.</small>}
    </>
  );
}
