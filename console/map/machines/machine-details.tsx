import type { JSX } from "preact";
import type { RuleFile } from "../../../client/types.ts";
import { counted } from "../../../shared/core/phrases.ts";
import { Code } from "../../parts/code.tsx";
import { LongList } from "../../parts/long-list.tsx";
import { type Graph, nodeId } from "../graph.ts";
import { NodeLinks } from "../node-link.tsx";
import { linkInMachine } from "./choice.ts";
import { sourceOf } from "./source.ts";
import { type Machine, stateId, type TransitionEntry } from "./survey.ts";

type Props = { machine: Machine; selected: string | undefined; dependencies: Graph; files: RuleFile[] };

/** The picture in words: all the transitions, those of one state, or the source of one. */
export function MachineDetails({ machine, selected, dependencies, files }: Props): JSX.Element {
  const { name, starts, states, transitions } = machine;
  const chosen = transitions.find(({ rule }) => nodeId("rule", rule) === selected);
  const node = dependencies.get(selected ?? "");
  const state = states.find((each) => stateId(each) === selected);
  const back = <a href={linkInMachine(machine)}>All transitions</a>;
  if (chosen && node?.kind === "rule") {
    return (
      <>
        <h2 key={selected} ref={takeLostFocus} tabIndex={-1}>
          <code>{node.label}</code>{" "}
          <small>{chosen.file ? `${chosen.file}:${chosen.line}` : `line ${chosen.line}`}</small>
        </h2>
        <div class="statement">
          <Code text={sourceOf(files, chosen) ?? node.rule.text} />
        </div>
        <NodeLinks title="Reads" nodes={node.before} />
        <NodeLinks title="Gives" nodes={node.after} />
        {back}
      </>
    );
  }
  if (state !== undefined) {
    return (
      <>
        <h2 key={selected} ref={takeLostFocus} tabIndex={-1}>
          <code>{state}</code> <small>{state === starts ? "initial state" : "state"}</small>
        </h2>
        <Transitions
          title="Ways out"
          machine={machine}
          items={transitions.filter(({ from }) => from?.includes(state) ?? true)}
        />
        <Transitions title="Ways in" machine={machine} items={transitions.filter(({ to }) => to === state)} />
        {back}
      </>
    );
  }
  return (
    <>
      <p>
        <code>{name}</code> has {counted(states.length, "state")}, and starts in <code>{starts}</code>. It takes the
        first transition that holds.
      </p>
      <Transitions title="Transitions" machine={machine} items={transitions} />
    </>
  );
}

function Transitions({
  title,
  machine,
  items,
}: {
  title: string;
  machine: Machine;
  items: TransitionEntry[];
}): JSX.Element {
  return (
    <div>
      <h3>
        {title} <small>{items.length.toLocaleString("en")}</small>
      </h3>
      <LongList class="choices transitions" items={items}>
        {({ rule, from, to, trigger, effect }) => (
          <a href={linkInMachine(machine, nodeId("rule", rule))}>
            <span>
              From <strong>{from?.join(", ") ?? "any state"}</strong> to <strong>{to}</strong>
            </span>
            <Code text={effect ? `${trigger} then ${effect}`.trim() : trigger} />
          </a>
        )}
      </LongList>
    </div>
  );
}

/** A link in the list is gone once it is chosen, and the keyboard would have to start again from the top of the page. */
function takeLostFocus(heading: HTMLElement | null): void {
  queueMicrotask(() => document.activeElement === document.body && heading?.focus());
}
