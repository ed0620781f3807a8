import type { JSX } from "preact";
import type { QuestionOrder } from "../../shared/engine/backward/types.ts";
import { Field, Form } from "../parts/form.tsx";
import { Switch } from "../parts/switch.tsx";
import type { Inquiry } from "./inquiry.ts";

type Props = { inquiry: Inquiry; goals: string[]; onChange(inquiry: Inquiry): void; onAsk(): void };

const ORDERS: Record<QuestionOrder, string> = { fewest: "Fewest", "firing-potential": "Firing potential" };

export function GoalForm({ inquiry, goals, onChange, onAsk }: Props): JSX.Element {
  const bound = (name: "goal" | "subject" | "suppose"): { value: string; onChange: (value: string) => void } => ({
    value: inquiry[name],
    onChange: (value: string): void => onChange({ ...inquiry, [name]: value }),
  });
  return (
    <section class="panel goal" aria-label="Question form">
      <div class="body">
        <Form onSubmit={onAsk}>
          <Field label="Goal" required placeholder={goals[0]} suggestions={goals} {...bound("goal")} />
          <Field label="Subject" placeholder="optional" {...bound("subject")} />
          <Field label="Suppose" placeholder="optional: name = 1 and …" {...bound("suppose")} />
          <div class="field order">
            <span>Order of questions</span>
            <Switch
              label="Order of questions"
              choices={ORDERS}
              chosen={inquiry.order}
              onChoose={(order: QuestionOrder): void => onChange({ ...inquiry, order })}
            />
          </div>
          <button type="submit" class="primary">
            Ask
          </button>
        </Form>
      </div>
    </section>
  );
}
