import type { JSX } from "preact";
import { useMemo } from "preact/hooks";
import type { Answer, SubjectState } from "../../client/types.ts";
import { counted } from "../../shared/core/phrases.ts";
import { Code } from "../parts/code.tsx";
import { Empty, Loaded, Notice } from "../parts/states.tsx";
import { useLoad } from "../parts/use-load.ts";
import { localTime } from "../parts/wording.ts";
import { MomentContext, type Unkept, unkept } from "../proof/moment.ts";
import { ProofTree } from "../proof/proof-tree.tsx";
import { WhyNotTree } from "../proof/why-not.tsx";
import { useWorkspace } from "../shell/workspace.ts";

type Props = { state: SubjectState; fact: string | undefined; at: string | undefined };

/** With `refused`, the answer is of the present, because the time that was asked for cannot be answered. */
type Reply = { goal: string; answer: Answer; refused?: Unkept };

const MAX_ANSWERS: number = 5;
/** A held arrow key moves the cursor many times a second. */
const PAUSE_MS: number = 80;

/** The proof of a goal, or why it fails, at a past time or else now. */
export function FactProof({ state, fact, at }: Props): JSX.Element {
  if (fact !== undefined) return <Asked key={fact} state={state} fact={fact} at={at} />;
  return (
    <Empty title="Why does it hold?">
      Choose a band, a mark or a fact to see the rules and the inputs that it rests on, or why it does not hold.
    </Empty>
  );
}

/** The present is asked under the subject's own version, and again whenever its facts change. */
function Asked({ state: { subject, version, facts }, fact: goal, at }: Props & { fact: string }): JSX.Element {
  const { base } = useWorkspace();
  const holding = useMemo(() => JSON.stringify(facts), [facts]);
  const ask = async (): Promise<Reply> => {
    const question = { goal, subject, maxAnswers: MAX_ANSWERS };
    try {
      return { goal, answer: await base.ask(at === undefined ? { ...question, version } : { ...question, at }) };
    } catch (error) {
      const refused = unkept(error);
      if (refused === undefined) throw error;
      return { goal, answer: await base.ask({ ...question, version }), refused };
    }
  };
  const asking = useLoad(ask, at === undefined ? [undefined, version, holding] : [at, 0, ""], { delayMs: PAUSE_MS });
  return (
    <div class="stack" aria-busy={asking.busy}>
      <Loaded load={asking}>{(reply) => <Answered {...reply} subject={subject} version={version} />}</Loaded>
    </div>
  );
}

function Answered({
  goal,
  answer,
  refused,
  subject,
  version,
}: Reply & { subject: string; version: number }): JSX.Element {
  const { answers, moreAnswers, whyNot, asOf, unmoved } = answer;
  const when = asOf === undefined ? "now" : `at ${localTime(asOf.at)}`;
  return (
    <MomentContext.Provider value={asOf}>
      {refused && <Notice tone="warning">{describeRefusal(refused)} This is the present.</Notice>}
      <p class="verdict" role="status">
        <Code text={goal} />{" "}
        <span class={`badge ${answers.length > 0 ? "good" : "warning"}`}>
          {verdictOf(answer)} {when}
        </span>
        {asOf !== undefined && asOf.version !== version && <small> under version {asOf.version}</small>}
      </p>
      {unmoved && (
        <Notice tone="warning">
          The subject had yet to move to these rules or their data, so what it had reported may differ.
        </Notice>
      )}
      {answers.map(({ proof }, index) => (
        <ProofTree key={index} proof={proof} subject={subject} />
      ))}
      {moreAnswers !== undefined && <small>{counted(moreAnswers, "more answer")} left out.</small>}
      {whyNot && <WhyNotTree whyNot={whyNot} />}
    </MomentContext.Provider>
  );
}

function verdictOf({ answers: [first], whyNot, asOf }: Answer): string {
  if (first !== undefined) return first.proof.steps.at(-1)?.kind === "emitted" ? "This was emitted" : "This holds";
  if (whyNot?.failed[0]?.cause?.kind !== "not-emitted") return "This does not hold";
  return asOf === undefined ? "This is not emitted" : "This was not emitted";
}

function describeRefusal({ code, earliest, latest }: Unkept): string {
  if (code === "no-past") return "This service keeps no past, because its eventDays is 0.";
  if (latest !== undefined) return `The subject's clock has not reached that time: it is at ${localTime(latest)}.`;
  return `That time is not kept${earliest === undefined ? "" : `: the earliest is ${localTime(earliest)}`}.`;
}
