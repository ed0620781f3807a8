import type { JSX } from "preact";
import type { Change, Fact, Sent } from "../../shared/engine/types.ts";
import { printName, printValue } from "../../shared/language/print/term.ts";
import { describeEmitted, describeFact } from "../../shared/simulate/describe.ts";
import { linkTo } from "../shell/route.ts";
import { Code } from "./code.tsx";
import { LongList } from "./long-list.tsx";

type Props = {
  change: Pick<Change, "added" | "removed" | "emitted"> & Partial<Pick<Change, "sent">>;
  /** The stored subject that changed. With it, each fact links to its proof. */
  subject?: string;
  /** The moment that those links lead to. By default, the present. */
  at?: string;
};

type Effect = { kind: keyof typeof SIGNS; text: string; goal?: string; rule?: string };

const SIGNS = { removed: "−", added: "+", emitted: "!", sent: "→", withdrawn: "←" } as const;

/** Shows what a change removed, added, emitted and sent. */
export function Effects({ change: { removed, added, emitted, sent = [] }, subject, at }: Props): JSX.Element {
  const effects: Effect[] = [
    ...removed.map((fact): Effect => ({ kind: "removed", text: describeFact(fact), goal: describeFact(fact) })),
    ...added.map(
      (fact): Effect => ({ kind: "added", text: describeFact(fact), goal: describeFact(fact), rule: fact.rule }),
    ),
    ...emitted.map(
      (each): Effect => ({
        kind: "emitted",
        text: describeEmitted(each),
        goal: `emit ${printName(each.name)}`,
        rule: each.rule,
      }),
    ),
    ...sent.flatMap(effectsElsewhere),
  ];
  return (
    <LongList class="effects" items={effects}>
      {({ kind, text, goal, rule }: Effect): JSX.Element => (
        <>
          <span class={`sign ${kind}`} role="img" aria-label={kind} title={kind}>
            {SIGNS[kind]}
          </span>
          <span>
            {subject !== undefined && goal !== undefined ? (
              <a class="fact" href={linkTo({ view: "subjects", subject, fact: goal, at })}>
                <Code text={text} />
              </a>
            ) : (
              <Code text={text} />
            )}{" "}
            {rule && <small>by {rule}</small>}
          </span>
        </>
      )}
    </LongList>
  );
}

function effectsElsewhere({ to, event: { support, assert }, rules }: Sent): Effect[] {
  const list = (kind: Effect["kind"], word: string, facts: (Fact & { rule?: string })[] = []): Effect[] =>
    facts.map(
      (fact: Fact & { rule?: string }): Effect => ({
        kind,
        text: `${describeFact(fact)} ${word} ${printValue(to)}`,
        rule: fact.rule ?? (word === "to" ? rules.join(", ") : undefined),
      }),
    );
  return [
    ...list("withdrawn", "at", support?.withdraw),
    ...list("sent", "at", support?.add),
    ...list("sent", "to", assert),
  ];
}
