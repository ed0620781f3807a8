import type { JSX } from "preact";
import { inWorker } from "../../engine/in-worker.ts";
import { Loaded } from "../../parts/states.tsx";
import { useLoad } from "../../parts/use-load.ts";
import { nodeId } from "../graph.ts";
import { ArrowHead, placed, Viewport } from "../viewport.tsx";
import { linkInMachine } from "./choice.ts";
import type { MachineDrawing } from "./layout.ts";
import { type Machine, stateId } from "./survey.ts";

/** `selected` is the id of a state or a transition. `current` is the state that a subject is in. */
type Props = { machine: Machine; selected: string | undefined; current: string | undefined };

export function MachinePicture(props: Props): JSX.Element {
  const { machine } = props;
  const drawing = useLoad(() => inWorker("layOutMachine", machine), [machine]);
  return <Loaded load={drawing}>{(drawn) => <Picture {...props} drawing={drawn} />}</Loaded>;
}

function Picture({ machine, selected, current, drawing }: Props & { drawing: MachineDrawing }): JSX.Element {
  const { width, height, start, states, labels, arrows } = drawing;
  const isChosen = (rule: string | undefined): boolean => rule !== undefined && nodeId("rule", rule) === selected;
  const touching = new Set(arrows.filter(({ state }) => stateId(state) === selected).map(({ rule }) => rule));
  const focus =
    labels.find(({ rule }) => isChosen(rule)) ??
    states.find(({ name }) => stateId(name) === selected) ??
    states.find(({ name }) => name === current) ??
    start;
  return (
    <Viewport drawing={drawing} focus={focus}>
      <svg width={width} height={height} aria-hidden="true">
        <ArrowHead />
        <circle class="start" cx={start.left + start.width / 2} cy={start.top + start.height / 2} r={start.width / 2} />
        {arrows.map(({ rule, head, path }, index) => (
          <path
            key={index}
            class={`arrow move ${isChosen(rule) || touching.has(rule) ? "near" : ""}`}
            d={path}
            marker-end={head ? "url(#head)" : undefined}
          />
        ))}
      </svg>
      {states.map(({ name, ...box }) => (
        <a
          key={name}
          class="node state"
          href={linkInMachine(machine, stateId(name))}
          title={name}
          aria-current={stateId(name) === selected || undefined}
          data-trace={name === current ? "passed" : undefined}
          style={placed(box)}
        >
          <code>{name}</code>
          {name === current ? <small>current</small> : name === machine.starts && <small>initial</small>}
        </a>
      ))}
      {labels.map(({ rule, origin, trigger, effect, ...box }, index) => (
        // The list of transitions has the same links with their states, so the keyboard does not stop at these.
        <a
          key={index}
          class={origin ? "transition unlinked" : "transition"}
          href={linkInMachine(machine, nodeId("rule", rule))}
          title={rule}
          tabIndex={-1}
          aria-current={isChosen(rule) || undefined}
          style={placed(box)}
        >
          {origin && <strong>{origin}</strong>}
          <span>{trigger.join("\n")}</span>
          {effect.length > 0 && <span class="muted">{effect.join("\n")}</span>}
        </a>
      ))}
    </Viewport>
  );
}
