/** The parts of the editor that know the language's words: their colours, their help, and completion. */

import { type Completion, type CompletionSource, completeFromList } from "@codemirror/autocomplete";
import { type Extension, RangeSetBuilder, StateEffect, type Text } from "@codemirror/state";
import { Decoration, type DecorationSet, type EditorView, hoverTooltip, ViewPlugin } from "@codemirror/view";
import { endOfLexeme } from "../../shared/language/syntax/scan.ts";
import { CONTEXTUAL_STATEMENT_WORDS, STATEMENT_WORDS } from "../../shared/language/syntax/words.ts";
import type { Vocabulary } from "../engine/check.ts";
import { CALLS, type Help, KEYWORD_HELP } from "../language/help.ts";
import { type Role, readText } from "../language/reading.ts";

type Word = { from: number; to: number; role: Role };

/** Tells the editor to colour its text again. */
export const vocabularyChanged = StateEffect.define<null>();

const STATEMENT_LINE: RegExp = new RegExp(
  `^\\s*(?:${[...STATEMENT_WORDS, ...CONTEXTUAL_STATEMENT_WORDS].join("|")}) +[^\\s=<>!]`,
);
/** How many characters before and after the visible text are read at most, so a base of any size is quick to edit. */
const CONTEXT_BEFORE: number = 50_000;
const CONTEXT_AFTER: number = 200;

const MARKS: Record<Role, Decoration> = {
  keyword: Decoration.mark({ class: "token-keyword" }),
  call: Decoration.mark({ class: "token-call" }),
};

function startOfStatement(text: Text, position: number): number {
  let line = text.lineAt(position);
  while (line.number > 1 && position - line.from < CONTEXT_BEFORE && !STATEMENT_LINE.test(line.text))
    line = text.line(line.number - 1);
  return line.from;
}

/** The words with a role from `from` to `to`, and some around them, in order. */
function wordsIn(text: Text, from: number, to: number, { callable }: Vocabulary): Word[] {
  const start = startOfStatement(text, from);
  const part = text.sliceString(start, to + CONTEXT_AFTER);
  return [...readText(part, new Set(callable)).roles]
    .map(([offset, role]) => ({ from: start + offset, to: start + endOfLexeme(part, offset), role }))
    .sort((a, b) => a.from - b.from);
}

export function wordColours(vocabulary: () => Vocabulary): Extension {
  const colour = ({ state, viewport }: EditorView): DecorationSet => {
    const builder = new RangeSetBuilder<Decoration>();
    for (const { from, to, role } of wordsIn(state.doc, viewport.from, viewport.to, vocabulary()))
      builder.add(from, to, MARKS[role]);
    return builder.finish();
  };
  return ViewPlugin.define(
    (view) => ({
      decorations: colour(view),
      update({ docChanged, viewportChanged, transactions }) {
        const told = transactions.some(({ effects }) => effects.some((effect) => effect.is(vocabularyChanged)));
        if (docChanged || viewportChanged || told) this.decorations = colour(view);
      },
    }),
    { decorations: (plugin) => plugin.decorations },
  );
}

function helpElement(entries: readonly Help[]): HTMLElement {
  const list = Object.assign(document.createElement("div"), { className: "help" });
  for (const { usage, summary } of entries) {
    const line = list.appendChild(document.createElement("p"));
    line.append(Object.assign(document.createElement("code"), { textContent: usage }), ` ${summary}`);
  }
  return list;
}

export function wordHelp(vocabulary: () => Vocabulary): Extension {
  return hoverTooltip(({ state: { doc } }, position) => {
    const word = wordsIn(doc, position, position, vocabulary()).find(
      ({ from, to }) => from <= position && position <= to,
    );
    if (word === undefined) return null;
    const spelling = doc.sliceString(word.from, word.to);
    const keyword = KEYWORD_HELP.get(spelling);
    const entries = word.role === "call" ? CALLS.get(spelling) : keyword && [keyword];
    if (entries === undefined) return null;
    return { pos: word.from, end: word.to, above: true, create: () => ({ dom: helpElement(entries) }) };
  });
}

function completionOf(label: string, { usage, summary }: Help): Completion {
  return { label, detail: usage, info: summary };
}

export function wordCompletion(vocabulary: () => Vocabulary): CompletionSource {
  return (context) => {
    if (context.tokenBefore(["comment", "string", "variableName", "number"])) return null;
    const { names, callable } = vocabulary();
    return completeFromList([
      ...names.map((label) => ({ label, boost: 1 })),
      ...[...KEYWORD_HELP].map(([word, help]) => completionOf(word, help)),
      ...[...CALLS].flatMap(([name, all]) =>
        callable.includes(name) ? [] : all.map((help) => completionOf(name, help)),
      ),
    ])(context);
  };
}
