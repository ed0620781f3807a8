import type { JSX } from "preact";
import { useLayoutEffect, useRef } from "preact/hooks";
import type { Diagnostic } from "../../../shared/core/errors.ts";
import { counted } from "../../../shared/core/phrases.ts";
import { lastPart } from "./names.ts";
import type { DraftFile, Files } from "./use-files.ts";

type Props = { files: Files; panelId: string; problemsOf(file: DraftFile): Diagnostic[] };

export function FileTabs({ files: { all, current, open }, panelId, problemsOf }: Props): JSX.Element {
  const list = useRef<HTMLDivElement>(null);
  useLayoutEffect(() => {
    const tab = list.current?.querySelector<HTMLElement>('[aria-selected="true"]');
    if (list.current === null || !tab) return;
    if (list.current.contains(document.activeElement)) tab.focus();
    const { scrollLeft, clientWidth } = list.current;
    list.current.scrollLeft = Math.min(
      tab.offsetLeft,
      Math.max(scrollLeft, tab.offsetLeft + tab.offsetWidth - clientWidth),
    );
  }, [current.id]);
  const press = (event: KeyboardEvent): void => {
    const at = all.indexOf(current);
    const next = { ArrowLeft: at - 1, ArrowRight: (at + 1) % all.length, Home: 0, End: -1 }[event.key];
    if (next === undefined || event.altKey) return;
    event.preventDefault();
    open(all.at(next)?.file);
  };
  // A deploy from the command line keeps each file's path, which is shown only where the names alone would be alike.
  const isShort = new Set(all.map(({ file }) => lastPart(file))).size === all.length;
  return (
    <div class="file-tabs" role="tablist" aria-label="Files" ref={list} onKeyDown={press}>
      {all.map((each) => (
        <button
          key={each.id}
          type="button"
          role="tab"
          title={each.file}
          aria-selected={each === current}
          aria-controls={panelId}
          tabIndex={each === current ? 0 : -1}
          onClick={() => open(each.file)}
        >
          <bdi>{isShort ? lastPart(each.file) : each.file}</bdi>
          <Count problems={problemsOf(each)} />
        </button>
      ))}
    </div>
  );
}

function Count({ problems }: { problems: Diagnostic[] }): JSX.Element | null {
  if (problems.length === 0) return null;
  const tone = problems.some(({ severity }) => severity === "error") ? "bad" : "warning";
  return (
    <span class={`badge ${tone}`} role="img" aria-label={counted(problems.length, "problem")}>
      {problems.length}
    </span>
  );
}
