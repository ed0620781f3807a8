/** CodeMirror, set up for the rule language. Its colours are in styles/editor.css. */
import { autocompletion } from "@codemirror/autocomplete";
import { defaultKeymap, history, historyKeymap } from "@codemirror/commands";
import { bracketMatching, StreamLanguage, type StringStream, syntaxHighlighting } from "@codemirror/language";
import { lintGutter, lintKeymap, type Diagnostic as Mark } from "@codemirror/lint";
import type { Extension, Line, Text } from "@codemirror/state";
import { EditorView, highlightActiveLine, keymap, lineNumbers } from "@codemirror/view";
import { type Highlighter, tagHighlighter, tags } from "@lezer/highlight";
import type { Diagnostic } from "../../shared/core/errors.ts";
import type { Vocabulary } from "../engine/check.ts";
import { type Token, tokenAt } from "../language/tokens.ts";
import { wordColours, wordCompletion, wordHelp } from "./editor-words.ts";

const TAGS = {
  string: tags.string,
  number: tags.number,
  variable: tags.variableName,
  comment: tags.comment,
} as const;

const COLOURS: Highlighter = tagHighlighter(
  Object.entries(TAGS).map(([kind, tag]) => ({ tag, class: `token-${kind}` })),
);

const LANGUAGE: StreamLanguage<unknown> = StreamLanguage.define({
  token: (stream: StringStream): string | null => {
    const { end, kind }: Token = tokenAt(stream.string, stream.pos);
    stream.pos = end;
    return kind === "variable" ? "variableName" : (kind ?? null);
  },
  languageData: { commentTokens: { line: "#" } },
});

export function editorSetup(vocabulary: () => Vocabulary): Extension {
  return [
    // The page's content security policy allows only the style elements that have this nonce.
    EditorView.cspNonce.of(document.querySelector<HTMLScriptElement>("script[nonce]")?.nonce ?? ""),
    EditorView.contentAttributes.of({ "aria-label": "Rules" }),
    EditorView.lineWrapping,
    LANGUAGE,
    syntaxHighlighting(COLOURS),
    wordColours(vocabulary),
    wordHelp(vocabulary),
    lineNumbers(),
    lintGutter(),
    highlightActiveLine(),
    bracketMatching(),
    history(),
    EditorView.domEventHandlers({ beforeinput: typeOverSelection }),
    // Only on Ctrl-Space: Enter after a new name must start a line, and not put another name in its place.
    autocompletion({ override: [wordCompletion(vocabulary)], icons: false, activateOnTyping: false }),
    keymap.of([...defaultKeymap, ...historyKeymap, ...lintKeymap]),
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
