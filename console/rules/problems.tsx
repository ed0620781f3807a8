import type { JSX } from "preact";
import type { Diagnostic } from "../../shared/core/errors.ts";
import { counted } from "../../shared/core/phrases.ts";
import type { Verdict } from "../engine/check.ts";
import { LongList } from "../parts/long-list.tsx";
import { Loaded } from "../parts/states.tsx";
import type { Load } from "../parts/use-load.ts";
import { lastPart } from "./files/names.ts";

type ListProps = { withFiles: boolean; onShow(problem: Diagnostic): void };

type Props<Value> = ListProps & {
  load: Load<Value | undefined>;
  describe(value: Value): { summary: string; problems: Diagnostic[] };
};

export function Problems<Value>({ load, describe, ...list }: Props<Value>): JSX.Element {
  return (
    <footer class="problems" aria-busy={load.busy}>
      <Loaded<Value> load={load}>
        {(value) => {
          const { summary, problems } = describe(value);
          return (
            <>
              <p role="status">{summary}</p>
              <ProblemList problems={problems} {...list} />
            </>
          );
        }}
      </Loaded>
    </footer>
  );
}

export function ProblemList({ problems, withFiles, onShow }: ListProps & { problems: Diagnostic[] }): JSX.Element {
  return (
    <LongList class="problem-list" items={problems}>
      {(each) => (
        <button type="button" class="link" onClick={() => onShow(each)}>
          <span class={`badge ${each.severity === "error" ? "bad" : "warning"}`}>
            {withFiles && each.file !== undefined && `${lastPart(each.file)}:`}
            {each.line}:{each.column}
          </span>{" "}
          {each.message}
          {each.hint && <span class="muted">; {each.hint}</span>}
        </button>
      )}
    </LongList>
  );
}

export function summaryOf({ diagnostics: { length }, sound }: Verdict): string {
  if (sound === undefined) return counted(length, "error");
  return `${counted(sound.ruleCount, "rule")}, ${length === 0 ? "no problems" : counted(length, "warning")}`;
}
