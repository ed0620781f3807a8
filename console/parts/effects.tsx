import type { JSX } from "preact";
import type { Change, DerivedFact, Emitted, Fact, Sent } from "../../shared/engine/types.ts";
import { printValue } from "../../shared/language/print/term.ts";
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

type Effect = { kind: keyof typeof SIGNS; text: string; rule?: string };

const SIGNS = { removed: "−", added: "+", emitted: "!", sent: "→", withdrawn: "←" } as const;

/** Shows what a change removed, added, emitted and sent. */
export function Effects({ change: { removed, added, emitted, sent = [] }, subject, at }: Props): JSX.Element {
  const effects: Effect[] = [
    ...removed.map((fact: Fact): Effect => ({ kind: "removed", text: describeFact(fact) })),
    ...added.map((fact: DerivedFact): Effect => ({ kind: "added", text: describeFact(fact), rule: fact.rule })),
    ...emitted.map((each: Emitted): Effect => ({ kind: "emitted", text: describeEmitted(each), rule: each.rule })),
    ...sent.flatMap(effectsElsewhere),
  ];
  return (
    <LongList class="effects" items={effects}>
      {({ kind, text, rule }: Effect): JSX.Element => (
        <>
          <span class={`sign ${kind}`} role="img" aria-label={kind} title={kind}>
            {SIGNS[kind]}
          </span>
          <span>
            {subject !== undefined && (kind === "added" || kind === "removed") ? (
              <a class="fact" href={linkTo({ view: "subjects", subject, fact: text, at })}>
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
