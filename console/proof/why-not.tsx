import type { JSX } from "preact";
import { counted } from "../../shared/core/phrases.ts";
import type { Value } from "../../shared/core/value.ts";
import type { FailedCondition, NearRule, WhyNot } from "../../shared/engine/backward/types.ts";
import { printName, printValue } from "../../shared/language/print/term.ts";
import { describeFact } from "../../shared/simulate/describe.ts";
import { Code } from "../parts/code.tsx";
import { RuleLink } from "../parts/links.tsx";
import { LongList } from "../parts/long-list.tsx";
import { Branch } from "./branch.tsx";
import { Weights } from "./weights.tsx";

const OPEN_DEPTH: number = 2;

/** Each condition that fails, with what was seen and the rules that came nearest to concluding it. */
export function WhyNotTree({ whyNot: { failed, truncated } }: { whyNot: WhyNot }): JSX.Element {
  return (
    <div>
      <Failures failed={failed} depth={0} />
      {truncated && <small>There is more to tell: ask for one of these conditions.</small>}
    </div>
  );
}

function Failures({ failed, depth }: { failed: FailedCondition[]; depth: number }): JSX.Element {
  return (
    <LongList class="tree" items={failed}>
      {(each: FailedCondition): JSX.Element => (
        <Branch label={each.condition} head={<Failed failed={each} />} open={depth < OPEN_DEPTH}>
          {each.rules.length > 0 && (
            <>
              <LongList class="tree" items={each.rules}>
                {(near: NearRule): JSX.Element => <Near near={near} depth={depth} />}
              </LongList>
              {each.moreRules !== undefined && (
                <small>{counted(each.moreRules, "other rule")} could conclude it.</small>
              )}
            </>
          )}
        </Branch>
      )}
    </LongList>
  );
}

function Failed({
  failed: { condition, seen, missing, computed = [], repeated },
}: {
  failed: FailedCondition;
}): JSX.Element {
  const notes: string[] = [
    ...computed.map(
      ({ expression, value }: { expression: string; value: Value | null }): string =>
        `${expression} ${value === null ? "has no value" : `is ${printValue(value)}`}`,
    ),
    ...(seen.length > 0 ? [`seen ${seen.map(describeFact).join(", ")}`] : []),
    ...(missing.length > 0 ? [`no value for ${missing.map(printName).join(", ")}`] : []),
    ...(repeated ? ["its rules are listed elsewhere"] : []),
  ];
  return (
    <>
      <Code text={condition} /> <span class={`badge ${missing.length > 0 ? "warning" : "bad"}`}>not met</span>{" "}
      <small>{notes.join("; ")}</small>
    </>
  );
}

function Near({
  near: { rule, description, held, of, failed, weighing },
  depth,
}: {
  near: NearRule;
  depth: number;
}): JSX.Element {
  const head: JSX.Element = (
    <>
      <RuleLink rule={rule} />{" "}
      <small>{weighing ? `is ${weighing.state}` : `meets ${held} of ${counted(of, "condition")}`}</small>
      {description && <q>{description}</q>}
    </>
  );
  return (
    <Branch label={rule} head={head} open={weighing === undefined}>
      {weighing && <Weights weighing={weighing} />}
      <Failures failed={failed} depth={depth + 1} />
    </Branch>
  );
}
