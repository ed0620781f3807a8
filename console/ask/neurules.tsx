import type { JSX } from "preact";
import type { Weighing } from "../../shared/engine/backward/types.ts";
import { Code } from "../parts/code.tsx";
import { LongList } from "../parts/long-list.tsx";
import { Panel } from "../parts/panel.tsx";
import { Weights } from "../proof/weights.tsx";

const TONES: Record<Weighing["state"], string> = { fired: "good", blocked: "bad", open: "warning" };

/** Shows the current sum of each neurule that the goal has reached. */
export function Neurules({ weighings }: { weighings: Weighing[] }): JSX.Element | null {
  if (weighings.length === 0) return null;
  return (
    <Panel title="Neurules">
      <LongList class="entries" items={weighings} first={8} keyOf={({ rule }: Weighing): string => rule}>
        {(weighing: Weighing): JSX.Element => (
          <>
            <div class="row">
              <strong>{weighing.rule}</strong>
              <Code text={weighing.concludes} />
              <span class={`badge end ${TONES[weighing.state]}`}>{weighing.state}</span>
            </div>
            <Weights weighing={weighing} />
          </>
        )}
      </LongList>
    </Panel>
  );
}
