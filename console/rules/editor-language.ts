/** Connects CodeMirror to shared/editor: colours of words, help, completion, definitions and formatting. */

import type { CompletionSource } from "@codemirror/autocomplete";
import { type EditorState, type Extension, RangeSetBuilder, StateEffect, type Text } from "@codemirror/state";
import { Decoration, type DecorationSet, EditorView, hoverTooltip, keymap, ViewPlugin } from "@codemirror/view";
import { type ColouredWord, colouredWords } from "../../shared/editor/colours.ts";
import { completionAt, SUGGESTION_KINDS } from "../../shared/editor/completion.ts";
import type { Vocabulary } from "../../shared/editor/diagnostics.ts";
import { formatRules, spaceEdits } from "../../shared/editor/format.ts";
import { type Hover, hoverAt } from "../../shared/editor/hover.ts";
import { type Base, type Document, findDefinitions, occurrenceAt } from "../../shared/editor/names.ts";
import { type Reading, readText } from "../../shared/editor/reading.ts";
import { CONTEXTUAL_STATEMENT_WORDS, STATEMENT_WORDS } from "../../shared/language/syntax/words.ts";

/** The base around the text in the editor, which is the file at `index`. */
export type Surroundings = {
  files: readonly { text: string }[];
  index: number;
  vocabulary: Vocabulary;
  /** Shows the file at an index, with the cursor at an offset. */
  onOpen(index: number, offset: number): void;
};

type Lookup = (state: EditorState) => { base: Base; document: Document };

/** Tells the editor to colour its text again. */
export const vocabularyChanged = StateEffect.define<null>();

const STATEMENT_LINE: RegExp = new RegExp(
  `^\\s*(?:${[...STATEMENT_WORDS, ...CONTEXTUAL_STATEMENT_WORDS].join("|")}) +[^\\s=<>!]`,
);
/** How many characters before and after the visible text are read at most, so a base of any size is quick to edit. */
const CONTEXT_BEFORE: number = 50_000;
const CONTEXT_AFTER: number = 200;

const MARKS: Record<ColouredWord["kind"], Decoration> = {
  keyword: Decoration.mark({ class: "token-keyword" }),
  call: Decoration.mark({ class: "token-call" }),
};

function startOfStatement(text: Text, position: number): number {
  let line = text.lineAt(position);
  while (line.number > 1 && position - line.from < CONTEXT_BEFORE && !STATEMENT_LINE.test(line.text))
    line = text.line(line.number - 1);
  return line.from;
}

export function wordColours(surroundings: () => Surroundings): Extension {
  const colour = ({ state: { doc }, viewport }: EditorView): DecorationSet => {
    const builder = new RangeSetBuilder<Decoration>();
    const from = startOfStatement(doc, viewport.from);
    const part = doc.sliceString(from, viewport.to + CONTEXT_AFTER);
    for (const { start, end, kind } of colouredWords(part, surroundings().vocabulary.callable))
      builder.add(from + start, from + end, MARKS[kind]);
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

/** Reads the files only when something is looked up, and again only those that have changed. */
export function createLookup(surroundings: () => Surroundings): Lookup {
  let readings = new Map<string, Reading>();
  return ({ doc }) => {
    const { files, index, vocabulary } = surroundings();
    // The editor counts a line break as one character.
    const texts = files.map(({ text }, at) => (at === index ? doc.toString() : text.replaceAll("\r\n", "\n")));
    readings = new Map(texts.map((text) => [text, readings.get(text) ?? readText(text)]));
    const all = texts.map((text, at) => ({ file: String(at), reading: readings.get(text) as Reading }));
    // The names of a file in another format, such as a table, are known only from the check.
    const documents = all.filter(({ reading }) => reading.statements.some(({ word }) => word !== ""));
    const otherNames = documents.length < all.length ? [...vocabulary.types.keys(), ...vocabulary.callable] : [];
    return { base: { documents, types: vocabulary.types, otherNames }, document: all[index] as Document };
  };
}

function element(tag: string, textContent: string, className: string = ""): HTMLElement {
  return Object.assign(document.createElement(tag), { textContent, className });
}

function helpElement({ entries, notes }: Hover): HTMLElement {
  const help = element("div", "", "help");
  for (const { usage, summary } of entries)
    help.appendChild(element("p", "")).append(element("code", usage), ` ${summary}`);
  help.append(...notes.map((note) => element("p", note, "muted")));
  return help;
}

/** Help under the pointer, and the ways to a definition: its link in the help, F12, and a click with Ctrl or Cmd. */
export function wordHelp(lookUp: Lookup, surroundings: () => Surroundings): Extension {
  /** What leads to the definition of the word at a position, unless it has none or is the definition. */
  const wayFrom = (state: EditorState, position: number): (() => void) | undefined => {
    const { base, document } = lookUp(state);
    const occurrence = occurrenceAt(document, position);
    const definition = occurrence && findDefinitions(base, occurrence).find(({ word }) => word !== occurrence.word);
    return definition && (() => surroundings().onOpen(Number(definition.document.file), definition.word.start));
  };
  const follow = ({ state }: EditorView, position: number | null): boolean => {
    const go = position === null ? undefined : wayFrom(state, position);
    go?.();
    return go !== undefined;
  };
  const tooltip = hoverTooltip(
    ({ state }, position) => {
      const { base, document } = lookUp(state);
      const hover = hoverAt(base, document, position);
      if (hover === undefined) return null;
      const [dom, go] = [helpElement(hover), wayFrom(state, position)];
      if (go) dom.append(Object.assign(element("button", "Go to definition", "link"), { type: "button", onclick: go }));
      return { pos: hover.start, end: hover.end, above: true, create: () => ({ dom }) };
    },
    { hideOnChange: true },
  );
  return [
    tooltip,
    keymap.of([{ key: "F12", preventDefault: true, run: (view) => follow(view, view.state.selection.main.head) }]),
    EditorView.domEventHandlers({
      mousedown: (event, view) =>
        event.button === 0 && (event.ctrlKey || event.metaKey) && follow(view, view.posAtCoords(event)),
    }),
  ];
}

export function wordCompletion(lookUp: Lookup): CompletionSource {
  return ({ state, pos }) => {
    const { base, document } = lookUp(state);
    const completion = completionAt(base, document, pos);
    if (completion === undefined) return null;
    const options = completion.suggestions.map(({ label, kind, detail, summary }) => ({
      label,
      detail,
      info: summary,
      boost: -SUGGESTION_KINDS.indexOf(kind),
    }));
    // A word that the cursor is in or before stays, but a closing quote is replaced.
    const isQuoted = completion.start < pos && /["`]/.test(state.sliceDoc(completion.start, completion.start + 1));
    if (!isQuoted) return { from: completion.start, options, validFor: completion.isPartial ? undefined : /^\??\w+$/ };
    const typed = state.sliceDoc(completion.start + 1, pos).toLowerCase();
    const matching = options.filter(({ label }) => label.toLowerCase().includes(typed));
    return { from: completion.start, to: completion.end, options: matching, filter: false };
  };
}

/** Only white space is edited, so the cursor keeps its place. */
export function formatDocument(view: EditorView): boolean {
  const before = view.state.doc.toString();
  const edits = spaceEdits(before, formatRules(before).text ?? before);
  view.dispatch({ changes: edits.map(({ start, end, text }) => ({ from: start, to: end, insert: text })) });
  return true;
}
