import { type Diagnostic as Mark, setDiagnostics } from "@codemirror/lint";
import { openSearchPanel } from "@codemirror/search";
import type { Transaction } from "@codemirror/state";
import { EditorView, type ViewUpdate } from "@codemirror/view";
import type { JSX, RefObject } from "preact";
import { useLayoutEffect, useRef } from "preact/hooks";
import type { Diagnostic } from "../../shared/core/errors.ts";
import { formatDocument, type Surroundings, vocabularyChanged } from "./editor-language.ts";
import { editorSetup, toMark } from "./editor-setup.ts";

const COMMANDS = { find: openSearchPanel, format: formatDocument } as const;

/** A problem or an offset to put the cursor at, or a command to run once. */
export type Target = Diagnostic | { offset: number } | { command: keyof typeof COMMANDS };

type Props = Surroundings & {
  onChange(text: string): void;
  /** Absent while `text` is being checked: the marks that are there then move with the edits. */
  diagnostics: Diagnostic[] | undefined;
  target: Target | undefined;
};

export function Editor(props: Props): JSX.Element {
  const { files, index, diagnostics, target, vocabulary } = props;
  const text = files[index]?.text ?? "";
  /** A command that was given to another file's editor must not run again in this one. */
  const earlierTarget = useRef(target);
  const parent: RefObject<HTMLDivElement | null> = useRef<HTMLDivElement>(null);
  const view: RefObject<EditorView | null> = useRef<EditorView>(null);
  const latest: RefObject<Props> = useRef<Props>(props);
  latest.current = props;
  /** What the editor holds, as it was given or reported. */
  const held: RefObject<string> = useRef<string>(text);

  useLayoutEffect((): (() => void) => {
    const report = ({ docChanged, state, transactions }: ViewUpdate): void => {
      if (!docChanged || transactions.some((transaction: Transaction): boolean => transaction.isUserEvent("load")))
        return;
      held.current = state.doc.toString();
      latest.current.onChange(held.current);
    };
    view.current = new EditorView({
      doc: text,
      parent: parent.current as HTMLElement,
      extensions: [editorSetup(() => latest.current), EditorView.updateListener.of(report)],
    });
    return (): void => view.current?.destroy();
  }, []);

  useLayoutEffect((): void => {
    if (text === held.current) return;
    held.current = text;
    view.current?.dispatch({
      changes: { from: 0, to: view.current.state.doc.length, insert: text },
      userEvent: "load",
    });
  }, [text]);

  useLayoutEffect((): void => {
    if (view.current === null || diagnostics === undefined) return;
    const { state }: EditorView = view.current;
    view.current.dispatch(
      setDiagnostics(
        state,
        diagnostics.map((each: Diagnostic): Mark => toMark(state.doc, each)),
      ),
    );
  }, [diagnostics]);

  useLayoutEffect((): void => {
    if (view.current === null || target === undefined) return;
    if ("command" in target) {
      if (target !== earlierTarget.current) COMMANDS[target.command](view.current);
      return;
    }
    const { doc } = view.current.state;
    const offset = "offset" in target ? Math.min(target.offset, doc.length) : 0;
    const { from, to } = "offset" in target ? { from: offset, to: offset } : toMark(doc, target);
    view.current.dispatch({
      selection: { anchor: from, head: to },
      effects: EditorView.scrollIntoView(from, { y: "center" }),
    });
    view.current.focus();
  }, [target]);

  useLayoutEffect(() => view.current?.dispatch({ effects: vocabularyChanged.of(null) }), [vocabulary]);

  return <div class="editor" ref={parent} />;
}
