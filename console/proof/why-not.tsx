import { Fragment, type JSX } from "preact";
import { counted } from "../../shared/core/phrases.ts";
import type { Block, FailedCondition, NearRule, WhyNot } from "../../shared/engine/backward/types.ts";
import {
  describeBlocks,
  describeFailure,
  describeNearness,
  describeTimer,
  NO_TIME_NOTE,
  printBindings,
} from "../../shared/engine/explain/print-proof.ts";
import { describeFact } from "../../shared/simulate/describe.ts";
import { Code } from "../parts/code.tsx";
import { RuleLink } from "../parts/links.tsx";
import { LongList } from "../parts/long-list.tsx";
import { localTime } from "../parts/wording.ts";
import { Branch } from "./branch.tsx";
import { Weights } from "./weights.tsx";

const OPEN_DEPTH: number = 3;

const BLOCK_LABELS: Record<Block["kind"], string> = {
  cooldown: "cooling down",
  fired: "already fired",
  once: "once",
  outranked: "outranked",
  waiting: "ready",
};

/** Each condition that fails, with what was seen and the rules that came nearest to giving it. */
export function WhyNotTree({ whyNot: { failed, truncated, noTime } }: { whyNot: WhyNot }): JSX.Element {
  return (
    <div>
      <Failures failed={failed} depth={0} />
      {truncated && <small>There is more to tell: ask for one of these conditions.</small>}
      {noTime && <small>Note: {NO_TIME_NOTE}.</small>}
    </div>
  );
}

function Failures({ failed, depth }: { failed: FailedCondition[]; depth: number }): JSX.Element {
  return (
    <LongList class="tree" items={failed}>
      {(each) => (
        <Branch label={each.condition} head={<Failed failed={each} />} open={depth < OPEN_DEPTH}>
          {(each.rules.length > 0 || each.parts || each.timers) && <Reasons failed={each} depth={depth} />}
        </Branch>
      )}
    </LongList>
  );
}

function Failed({ failed }: { failed: FailedCondition }): JSX.Element {
  const { condition, missing, holdsAt, cause } = failed;
  const isEvent = cause?.kind === "not-emitted" || cause?.kind === "no-rule";
  const verdict = isEvent ? "not emitted" : holdsAt === undefined ? "not met" : "not yet";
  const tone = missing.length > 0 || holdsAt !== undefined ? "warning" : "bad";
  return (
    <>
      <Code text={condition} /> <span class={`badge ${tone}`}>{verdict}</span>{" "}
      <small>{describeFailure(failed, describeFact, localTime).join("; ")}</small>
    </>
  );
}

function Reasons({ failed, depth }: { failed: FailedCondition; depth: number }): JSX.Element {
  const { timers, moreTimers, parts, rules, moreRules, clock } = failed;
  return (
    <>
      {timers && (
        <LongList class="tree" items={timers}>
          {(timer) => (
            <Branch
              label={printBindings(timer.bindings)}
              open={false}
              head={
                <>
                  <Code text={printBindings(timer.bindings)} />{" "}
                  <small>{describeTimer(timer, clock, localTime).join("; ")}</small>
                </>
              }
            />
          )}
        </LongList>
      )}
      {moreTimers !== undefined && <small>{counted(moreTimers, "more timer")}.</small>}
      {parts && <Failures failed={parts} depth={depth} />}
      {rules.length > 0 && (
        <LongList class="tree" items={rules}>
          {(near) => <Near near={near} depth={depth} />}
        </LongList>
      )}
      {moreRules !== undefined && <small>{counted(moreRules, "other rule")} could give it.</small>}
    </>
  );
}

function Near({ near, depth }: { near: NearRule; depth: number }): JSX.Element {
  const { rule, description, failed, weighing, blocked = [] } = near;
  const notes = describeBlocks(near, localTime);
  const head = (
    <>
      <RuleLink rule={rule} /> <small>{weighing ? `is ${weighing.state}` : describeNearness(near)}</small>{" "}
      {[...new Set(blocked.map(({ kind }) => kind))].map((kind) => (
        <Fragment key={kind}>
          <span class="badge warning">{BLOCK_LABELS[kind]}</span>{" "}
        </Fragment>
      ))}
      {description && <q>{description}</q>}
    </>
  );
  return (
    <Branch label={rule} head={head} open={weighing === undefined}>
      {weighing && <Weights weighing={weighing} />}
      {failed.length > 0 && <Failures failed={failed} depth={depth + 1} />}
      {notes.length > 0 && (
        <LongList class="tree" items={notes}>
          {(note) => <Branch label={note} head={<small>{note}</small>} open={false} />}
        </LongList>
      )}
    </Branch>
  );
}
