import { type Diagnostic as Mark, setDiagnostics } from "@codemirror/lint";
import type { Transaction } from "@codemirror/state";
import { EditorView, type ViewUpdate } from "@codemirror/view";
import type { JSX, RefObject } from "preact";
import { useLayoutEffect, useRef } from "preact/hooks";
import type { Diagnostic } from "../../shared/core/errors.ts";
import { editorSetup, toMark } from "./editor-setup.ts";

type Props = {
  text: string;
  onChange(text: string): void;
  /** Absent while `text` is being checked: the marks that are there then move with the edits. */
  diagnostics: Diagnostic[] | undefined;
  /** Where to put the cursor. */
  target: Diagnostic | undefined;
  /** To offer as completions. */
  names: string[];
};

export function Editor(props: Props): JSX.Element {
  const { text, diagnostics, target }: Props = props;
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
      extensions: [editorSetup((): string[] => latest.current.names), EditorView.updateListener.of(report)],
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
    const { from, to }: Mark = toMark(view.current.state.doc, target);
    view.current.dispatch({
      selection: { anchor: from, head: to },
      effects: EditorView.scrollIntoView(from, { y: "center" }),
    });
    view.current.focus();
  }, [target]);

  return <div class="editor" ref={parent} />;
}
