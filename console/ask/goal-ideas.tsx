import type { JSX } from "preact";
import type { BaseDeclarations } from "../../client/types.ts";
import { printName, printSlotName } from "../../shared/language/print/term.ts";
import type { Attribute, FactType, Slot } from "../../shared/language/program.ts";
import { PLAIN_NAME } from "../../shared/language/syntax/words.ts";
import { Code } from "../parts/code.tsx";
import { LongList } from "../parts/long-list.tsx";
import { Empty } from "../parts/states.tsx";

export function GoalIdeas({ goals, onChoose }: { goals: string[]; onChoose(goal: string): void }): JSX.Element {
  return (
    <div class="ideas">
      <Empty title="Ask what holds, and why">
        A goal is any list of conditions, or the name of an emitted event. Where an input is missing, you are asked for
        it. Nothing is stored.
      </Empty>
      <LongList class="row" items={goals} first={8}>
        {(goal: string): JSX.Element => (
          <button type="button" onClick={(): void => onChoose(goal)}>
            <Code text={goal} />
          </button>
        )}
      </LongList>
    </div>
  );
}

/** A goal for each output. It leaves optional slots out, since a fact that lacks one would not match. */
export function goalsOf({ attributes, facts }: BaseDeclarations): string[] {
  const open = ({ name }: Slot, index: number): string =>
    `${printSlotName(name)} = ?${PLAIN_NAME.test(name) ? name : `v${index}`}`;
  return [
    ...attributes
      .filter(({ output }: Attribute): boolean => output)
      .map(({ name, type }: Attribute): string => `${printName(name)}${type === "boolean" ? "" : " = ?value"}`),
    ...facts
      .filter(({ output }: FactType): boolean => output)
      .map(
        ({ name, slots }: FactType): string =>
          `${printName(name)}(${slots
            .filter(({ optional }) => !optional)
            .map(open)
            .join(", ")})`,
      ),
  ];
}

/** An event needs "emit" before its name if an attribute or a fact has that name too. */
export function eventGoalsOf(declarations: BaseDeclarations, events: readonly string[]): string[] {
  const { attributes, facts, parameters = [], tables = [] } = declarations;
  const taken = new Set([...attributes, ...facts, ...parameters, ...tables].map(({ name }) => name));
  return events.map((name) => `${taken.has(name) ? "emit " : ""}${printName(name)}`);
}
