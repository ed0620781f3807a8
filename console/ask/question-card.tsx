import type { JSX, RefObject } from "preact";
import { useLayoutEffect, useRef, useState } from "preact/hooks";
import { counted } from "../../shared/core/phrases.ts";
import { toTime } from "../../shared/core/time.ts";
import { convert, type Value, type ValueType } from "../../shared/core/value.ts";
import type { Need, Question } from "../../shared/engine/backward/types.ts";
import type { Attribute } from "../../shared/language/program.ts";
import { Code } from "../parts/code.tsx";
import { Field, Form } from "../parts/form.tsx";

type Props = {
  question: Question;
  input: Attribute | undefined;
  /** The goal already holds. */
  proved: boolean;
  onReply(value: Value | undefined): void;
};

const MAX_BUTTONS: number = 12;

export function QuestionCard({ question, input, proved, onReply }: Props): JSX.Element {
  const type = input?.time ? "time" : input?.type;
  const { attribute, text, values = type === "boolean" ? [true, false] : [] }: Question = question;
  const card: RefObject<HTMLFieldSetElement | null> = useRef<HTMLFieldSetElement>(null);
  useLayoutEffect((): void => card.current?.querySelector<HTMLElement>("input, button")?.focus(), []);
  const buttons: Value[] = values.length <= MAX_BUTTONS ? values : [];
  return (
    <fieldset class="question" ref={card}>
      <legend>{text ?? (type === "boolean" ? `${attribute}?` : `What is ${attribute}?`)}</legend>
      {proved && (
        <small>The goal is proved. A reply may {question.overrules ? "change the" : "add another"} answer.</small>
      )}
      {buttons.length === 0 && <TypedReply attribute={attribute} type={type} values={values} onReply={onReply} />}
      <div class="row">
        {buttons.map(
          (value: Value): JSX.Element => (
            <button key={value} type="button" onClick={(): void => onReply(value)}>
              {value === true ? "Yes" : value === false ? "No" : value}
            </button>
          ),
        )}
        <button type="button" class="quiet" onClick={(): void => onReply(undefined)}>
          I don't know
        </button>
      </div>
      <Why question={question} />
    </fieldset>
  );
}

/** A time stays text, so that the service reads it in the base's zone. */
function readReply(text: string, type: ValueType | "time" | undefined): Value | undefined {
  if (type === "time") return toTime(text) === undefined ? undefined : text;
  return type === undefined ? (convert(text, "number") ?? text) : convert(text, type);
}

function TypedReply({
  attribute,
  type,
  values,
  onReply,
}: Pick<Props, "onReply"> & { attribute: string; type: ValueType | "time" | undefined; values: Value[] }): JSX.Element {
  const [text, setText] = useState<string>("");
  const [refused, setRefused] = useState<boolean>(false);
  const submit = (): void => {
    const value = readReply(text, type);
    setRefused(value === undefined);
    if (value !== undefined) onReply(value);
  };
  return (
    <Form onSubmit={submit}>
      <Field label={attribute} required suggestions={values.map(String)} value={text} onChange={setText} />
      <button type="submit" class="primary">
        Reply
      </button>
      {refused && (
        <p class="refusal whole" role="alert">
          {type === "time" ? "Write a date or a time, such as 2026-11-27T09:30." : "Write a number, such as 12.5."}
        </p>
      )}
    </Form>
  );
}

function Why({ question: { why, moreWhy } }: { question: Question }): JSX.Element {
  return (
    <details>
      <summary>Why is this asked?</summary>
      {why.length === 0 && <p>The goal itself reads it.</p>}
      {why.map(
        ({ rule, description, condition, concludes }: Need, index: number): JSX.Element => (
          <p key={index}>
            <strong>{rule}</strong> needs <Code text={condition} /> to conclude <Code text={concludes} />.
            {description && <q>{description}</q>}
          </p>
        ),
      )}
      {moreWhy !== undefined && <p>And so on, through {counted(moreWhy, "more rule")}.</p>}
    </details>
  );
}
