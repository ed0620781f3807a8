/** CodeMirror, set up for the rule language. Its colours are in styles/editor.css. */
import { autocompletion } from "@codemirror/autocomplete";
import { defaultKeymap, history, historyKeymap } from "@codemirror/commands";
import { bracketMatching, StreamLanguage, type StringStream, syntaxHighlighting } from "@codemirror/language";
import { lintGutter, lintKeymap, type Diagnostic as Mark } from "@codemirror/lint";
import { search, searchKeymap } from "@codemirror/search";
import { EditorState, type Extension, type Line, type Text } from "@codemirror/state";
import { EditorView, highlightActiveLine, type KeyBinding, keymap, lineNumbers } from "@codemirror/view";
import { type Highlighter, tagHighlighter, tags } from "@lezer/highlight";
import type { Diagnostic } from "../../shared/core/errors.ts";
import { tokenAt } from "../../shared/editor/colours.ts";
import {
  createLookup,
  formatDocument,
  type Surroundings,
  wordColours,
  wordCompletion,
  wordHelp,
} from "./editor-language.ts";

const TAGS = {
  string: tags.string,
  number: tags.number,
  variable: tags.variableName,
  comment: tags.comment,
} as const;

const COLOURS: Highlighter = tagHighlighter(
  Object.entries(TAGS).map(([kind, tag]) => ({ tag, class: `token-${kind}` })),
);

const SEARCH_PHRASES: Record<string, string> = {
  next: "Next",
  previous: "Previous",
  "match case": "Match case",
  regexp: "Regular expression",
  "by word": "Whole word",
  replace: "Replace",
  "replace all": "Replace all",
  Replace: "Replace with",
  close: "Close",
};

/** Without those that select several places, since the editor has one cursor. */
const SEARCH_KEYS: readonly KeyBinding[] = searchKeymap.filter(({ key }) => key !== "Mod-d" && key !== "Mod-Shift-l");

const LANGUAGE: StreamLanguage<unknown> = StreamLanguage.define({
  token: (stream: StringStream): string | null => {
    const { end, kind } = tokenAt(stream.string, stream.pos);
    stream.pos = end;
    return kind === "variable" ? "variableName" : (kind ?? null);
  },
  languageData: { commentTokens: { line: "#" } },
});

export function editorSetup(surroundings: () => Surroundings): Extension {
  const lookUp = createLookup(surroundings);
  return [
    // The page's content security policy allows only the style elements that have this nonce.
    EditorView.cspNonce.of(document.querySelector<HTMLScriptElement>("script[nonce]")?.nonce ?? ""),
    EditorView.contentAttributes.of({ "aria-label": "Rules", tabindex: "0" }),
    EditorView.lineWrapping,
    LANGUAGE,
    syntaxHighlighting(COLOURS),
    wordColours(surroundings),
    wordHelp(lookUp, surroundings),
    search({ top: true, scrollToMatch: (range) => EditorView.scrollIntoView(range, { y: "center" }) }),
    EditorState.phrases.of(SEARCH_PHRASES),
    lineNumbers(),
    lintGutter(),
    highlightActiveLine(),
    bracketMatching(),
    history(),
    EditorView.domEventHandlers({ beforeinput: typeOverSelection }),
    // Only on Ctrl-Space: Enter after a new name must start a line, and not put another name in its place.
    autocompletion({ override: [wordCompletion(lookUp)], icons: false, activateOnTyping: false }),
    keymap.of([
      ...defaultKeymap,
      ...historyKeymap,
      ...lintKeymap,
      ...SEARCH_KEYS,
      { key: "Shift-Alt-f", run: formatDocument },
    ]),
  ];
}

/**
 * By default, Chromium copies the colour of replaced text into a style attribute, which the content security policy
 * blocks.
 */
function typeOverSelection({ inputType, data }: InputEvent, view: EditorView): boolean {
  if (inputType !== "insertText" || data === null || view.state.selection.main.empty) return false;
  view.dispatch(view.state.replaceSelection(data), { userEvent: "input.type", scrollIntoView: true });
  return true;
}

export function toMark(text: Text, { severity, message, hint, line, column, length = 1 }: Diagnostic): Mark {
  const { from: start, to: end }: Line = text.line(Math.max(1, Math.min(line, text.lines)));
  const from: number = Math.min(start + column - 1, end);
  return { from, to: Math.min(from + length, end), severity, message: hint ? `${message}; ${hint}` : message };
}
