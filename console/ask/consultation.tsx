import type { JSX } from "preact";
import { useState } from "preact/hooks";
import type { Answer, BaseDeclarations, Fact } from "../../client/types.ts";
import type { Value } from "../../shared/core/value.ts";
import type { Question, Weighing } from "../../shared/engine/backward/types.ts";
import type { Attribute } from "../../shared/language/program.ts";
import type { Version } from "../engine/compiled.ts";
import { inWorker } from "../engine/in-worker.ts";
import { Panel } from "../parts/panel.tsx";
import { Failure, Notice, Waiting } from "../parts/states.tsx";
import { type Load, useLoad } from "../parts/use-load.ts";
import { useActive, useWorkspace, type Workspace } from "../shell/workspace.ts";
import { Answers } from "./answers.tsx";
import { type Inquiry, type Reply, toRequest } from "./inquiry.ts";
import { Neurules } from "./neurules.tsx";
import { QuestionCard } from "./question-card.tsx";
import { Replies } from "./replies.tsx";

/** A goal, asked again after each reply until no question is left. */
export function Consultation({
  inquiry,
  declarations,
}: {
  inquiry: Inquiry;
  declarations: BaseDeclarations;
}): JSX.Element {
  const { base }: Workspace = useWorkspace();
  const { rules }: Version = useActive();
  const [replies, setReplies] = useState<Reply[]>([]);
  const asking: Load<Answer> = useLoad(async (): Promise<Answer> => {
    const supposed: Fact[] =
      inquiry.suppose.trim() === "" ? [] : await inWorker("readSuppositions", rules, inquiry.suppose);
    return base.ask(toRequest(inquiry, supposed, replies));
  }, [replies]);
  const { value: answer, error, busy, reload }: Load<Answer> = asking;
  if (answer === undefined && replies.length === 0)
    return error ? <Failure error={error} retry={reload} /> : <Waiting />;

  const question: Question | undefined = answer?.questions[0];
  const reply = (attribute: string, value: Value | undefined): void => {
    if (!busy) setReplies([...replies, { attribute, value }]);
  };
  const weighings: Weighing[] = answer?.neurules ?? [];
  const answers: JSX.Element | undefined = answer && <Answers answer={answer} subject={inquiry.subject || undefined} />;
  const talk: JSX.Element | false = (question !== undefined || replies.length > 0) && (
    <Panel title="Consultation">
      <Failure error={error} retry={reload} />
      {question ? (
        <QuestionCard
          key={question.attribute}
          question={question}
          input={declarations.attributes.find(({ name }: Attribute): boolean => name === question.attribute)}
          proved={answer?.status === "proved"}
          onReply={(value: Value | undefined): void => reply(question.attribute, value)}
        />
      ) : (
        answer && <p role="status">There are no more questions.</p>
      )}
      <Replies replies={replies} onChange={setReplies} />
    </Panel>
  );
  // The neurules' weights are shown beside the question if there are any. Otherwise the answer is.
  const beside: boolean = talk !== false && weighings.length === 0;
  return (
    <div class="columns" aria-busy={busy}>
      <div class="stack">
        {answer?.unmoved && (
          <Notice tone="warning">
            {answer.unmoved.version === answer.unmoved.active
              ? "This answer is by the current parameters and tables. The subject's outputs are still those of earlier ones."
              : `This answer is by version ${answer.unmoved.active}. The subject has yet to move to it, so its outputs are still those of version ${answer.unmoved.version}.`}
          </Notice>
        )}
        {talk}
        {!beside && answers}
      </div>
      {beside ? answers : <Neurules weighings={weighings} />}
    </div>
  );
}
