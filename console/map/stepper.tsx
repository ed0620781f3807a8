import type { JSX, TargetedEvent } from "preact";
import { describeBindings } from "../../shared/simulate/describe.ts";
import type { Happening } from "../engine/samples.ts";
import { Code } from "../parts/code.tsx";
import { Effects } from "../parts/effects.tsx";
import { nodeId } from "./graph.ts";
import type { Moment } from "./moments.ts";
import { linkToNode } from "./node-link.tsx";

/** `index` is -1 before the first step. */
type Props = { moments: Moment[]; index: number; onStep(index: number): void };

export function Stepper({ moments, index, onStep }: Props): JSX.Element {
  const moment: Moment | undefined = moments[index];
  const slide = ({ currentTarget }: TargetedEvent<HTMLInputElement>): void => onStep(currentTarget.valueAsNumber - 1);
  // Not `disabled`, which would drop the keyboard's focus at either end.
  const button = (label: string, to: number): JSX.Element => {
    const past: boolean = to < -1 || to >= moments.length;
    return (
      <button type="button" aria-disabled={past} onClick={(): unknown => past || onStep(to)}>
        {label}
      </button>
    );
  };
  return (
    <>
      <div class="row stepper">
        {button("Back", index - 1)}
        {button("Next", index + 1)}
        <input type="range" aria-label="Step" min={0} max={moments.length} value={index + 1} onInput={slide} />
        <small>
          {index + 1} of {moments.length.toLocaleString("en")}
        </small>
      </div>
      <div class="moment" role="status">
        {moment ? <MomentDetails moment={moment} /> : <p class="muted">Press Next to go through the trace.</p>}
      </div>
    </>
  );
}

function MomentDetails({ moment }: { moment: Moment }): JSX.Element {
  const { happening, firing, similarity }: Moment = moment;
  const { subject, cause, line }: Happening = happening;
  return (
    <>
      <small>
        <bdi>{subject}</bdi>, {cause === "event" ? `line ${line}` : `a ${cause}, from line ${line}`}
      </small>
      {firing ? (
        <p>
          <a href={linkToNode(nodeId("group", firing.group))}>Group {firing.group}</a>
          {similarity === undefined ? " has the next action" : ` is chosen (similarity ${similarity.toFixed(2)})`}, and{" "}
          <a href={linkToNode(nodeId("rule", firing.rule))}>{firing.rule}</a> fires.{" "}
          <Code text={describeBindings(firing.bindings)} />
        </p>
      ) : (
        <p>The {cause} arrives.</p>
      )}
      {"error" in happening && <p class="refusal">{happening.error}</p>}
      <Effects change={moment} />
    </>
  );
}
