import type { JSX } from "preact";
import { counted } from "../../shared/core/phrases.ts";
import type { FailedCondition, NearRule, WhyNot } from "../../shared/engine/backward/types.ts";
import { describeFailure, describeNearness } from "../../shared/engine/explain/print-proof.ts";
import { describeFact } from "../../shared/simulate/describe.ts";
import { Code } from "../parts/code.tsx";
import { RuleLink } from "../parts/links.tsx";
import { LongList } from "../parts/long-list.tsx";
import { localTime } from "../parts/wording.ts";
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

function Failed({ failed }: { failed: FailedCondition }): JSX.Element {
  const { condition, missing } = failed;
  const notes = describeFailure(failed, describeFact, localTime);
  return (
    <>
      <Code text={condition} /> <span class={`badge ${missing.length > 0 ? "warning" : "bad"}`}>not met</span>{" "}
      <small>{notes.join("; ")}</small>
    </>
  );
}

function Near({ near, depth }: { near: NearRule; depth: number }): JSX.Element {
  const { rule, description, failed, weighing } = near;
  const head: JSX.Element = (
    <>
      <RuleLink rule={rule} /> <small>{weighing ? `is ${weighing.state}` : describeNearness(near)}</small>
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
