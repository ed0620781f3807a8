import type { JSX } from "preact";
import type { Weighing } from "../../shared/engine/backward/types.ts";
import { Code } from "../parts/code.tsx";
import { rounded, signed } from "../parts/wording.ts";

type Condition = Weighing["conditions"][number];

/** A neurule's sum: what each condition has added, and what the open ones may still add or take. */
export function Weights({
  weighing: { rule, bias, conditions, knownSum, remainingSum },
}: {
  weighing: Weighing;
}): JSX.Element {
  return (
    <table class="weights" aria-label={`Weights of ${rule}`}>
      <thead>
        <tr>
          <th>Condition</th>
          <th>Is</th>
          <th>Weight</th>
          <th>Adds</th>
        </tr>
      </thead>
      <tbody>
        <tr>
          <td colSpan={3} class="muted">
            bias
          </td>
          <td>{signed(bias)}</td>
        </tr>
        {conditions.map(
          (condition: Condition, index: number): JSX.Element => (
            <tr key={index} class={condition.truth}>
              <td>
                <Code text={condition.text} />
              </td>
              <td>{condition.truth}</td>
              <td>{signed(condition.weight)}</td>
              <td>{contribution(condition)}</td>
            </tr>
          ),
        )}
      </tbody>
      <tfoot>
        <tr>
          <td colSpan={2}>Sum; it fires at 0 or more</td>
          <td colSpan={2}>
            {signed(knownSum)}
            {remainingSum !== 0 && ` ± ${rounded(remainingSum)}`}
          </td>
        </tr>
      </tfoot>
    </table>
  );
}

function contribution({ truth, weight }: Condition): string {
  if (truth === "open") return `±${rounded(Math.abs(weight))}`;
  return truth === "unknown" ? "0" : signed(truth === "true" ? weight : -weight);
}
