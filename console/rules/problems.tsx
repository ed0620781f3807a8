import type { JSX } from "preact";
import type { Diagnostic } from "../../shared/core/errors.ts";
import { counted } from "../../shared/core/phrases.ts";
import type { Verdict } from "../engine/check.ts";
import { LongList } from "../parts/long-list.tsx";
import { Loaded } from "../parts/states.tsx";
import type { Load } from "../parts/use-load.ts";

type Props = { checking: Load<Verdict>; withFiles: boolean; onShow(diagnostic: Diagnostic): void };

export function Problems({ checking, withFiles, onShow }: Props): JSX.Element {
  return (
    <footer class="problems" aria-busy={checking.busy}>
      <Loaded load={checking}>
        {(verdict: Verdict): JSX.Element => (
          <>
            <p role="status">{summaryOf(verdict)}</p>
            <LongList items={verdict.diagnostics}>
              {(each: Diagnostic): JSX.Element => (
                <button type="button" class="link" onClick={(): void => onShow(each)}>
                  <span class={`badge ${each.severity === "error" ? "bad" : "warning"}`}>
                    {withFiles && `${each.file}:`}
                    {each.line}:{each.column}
                  </span>{" "}
                  {each.message}
                  {each.hint && <span class="muted">; {each.hint}</span>}
                </button>
              )}
            </LongList>
          </>
        )}
      </Loaded>
    </footer>
  );
}

function summaryOf({ diagnostics: { length }, sound }: Verdict): string {
  if (sound === undefined) return counted(length, "error");
  return `${counted(sound.ruleCount, "rule")}, ${length === 0 ? "no problems" : counted(length, "warning")}`;
}
