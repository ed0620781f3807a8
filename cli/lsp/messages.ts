/** The editor module's results, as the protocol has them. Both count in UTF-16 units. */
import type * as Lsp from "vscode-languageserver";
import type { Diagnostic } from "../../shared/core/errors.ts";
import { type TokenKind, tokensOf } from "../../shared/editor/colours.ts";
import { type Completion, SUGGESTION_KINDS, type Suggestion } from "../../shared/editor/completion.ts";
import { spaceEdits } from "../../shared/editor/format.ts";
import type { Hover } from "../../shared/editor/hover.ts";
import type { Occurrence } from "../../shared/editor/names.ts";
import { labelOf, outlineOf } from "../../shared/editor/outline.ts";
import { CompletionItemKind, DiagnosticSeverity, SemanticTokensBuilder, SymbolKind } from "./protocol.ts";
import type { File } from "./workspace.ts";

const COMPLETION_KINDS: Record<Suggestion["kind"], Lsp.CompletionItemKind> = {
  value: CompletionItemKind.EnumMember,
  slot: CompletionItemKind.Field,
  variable: CompletionItemKind.Variable,
  attribute: CompletionItemKind.Property,
  fact: CompletionItemKind.Struct,
  keyword: CompletionItemKind.Keyword,
  function: CompletionItemKind.Function,
};

const SYMBOL_KINDS: Readonly<Record<string, Lsp.SymbolKind>> = {
  input: SymbolKind.Property,
  parameter: SymbolKind.Constant,
  fact: SymbolKind.Struct,
  table: SymbolKind.Struct,
  event: SymbolKind.Event,
  function: SymbolKind.Function,
  ruleset: SymbolKind.Namespace,
  rule: SymbolKind.Method,
  neurule: SymbolKind.Method,
  decide: SymbolKind.Property,
  machine: SymbolKind.Enum,
};

const TOKEN_TYPES: Record<TokenKind, string> = {
  keyword: "keyword",
  call: "function",
  string: "string",
  number: "number",
  variable: "parameter",
  comment: "comment",
};

export const TOKEN_LEGEND: Lsp.SemanticTokensLegend = { tokenTypes: Object.values(TOKEN_TYPES), tokenModifiers: [] };

function rangeOf({ lines }: File, { start, end }: { start: number; end: number }): Lsp.Range {
  return { start: lines.positionAt(start), end: lines.positionAt(end) };
}

export function toDiagnostic(file: File, diagnostic: Diagnostic): Lsp.Diagnostic {
  const { severity, code, message, hint, line, column, length = 1 } = diagnostic;
  // The compiler's columns do not count a byte order mark.
  const mark = line === 1 && file.source.text.startsWith("\ufeff") ? 1 : 0;
  const offsetAt = (character: number): number => file.lines.offsetAt({ line: line - 1, character: character + mark });
  return {
    range: rangeOf(file, { start: offsetAt(column - 1), end: offsetAt(column - 1 + length) }),
    severity: severity === "error" ? DiagnosticSeverity.Error : DiagnosticSeverity.Warning,
    code,
    source: "ponens",
    message: hint === undefined ? message : `${message}; ${hint}`,
  };
}

export function toCompletionList(file: File, completion: Completion): Lsp.CompletionList {
  const range = rangeOf(file, completion);
  const isInBackticks = file.reading.text[completion.start] === "`" && completion.end > completion.start;
  const items = completion.suggestions.map(({ label, kind, detail, summary }, index) => ({
    label,
    kind: COMPLETION_KINDS[kind],
    detail,
    documentation: summary,
    sortText: `${SUGGESTION_KINDS.indexOf(kind)}${String(index).padStart(4, "0")}`,
    // `tool` finds `tool-wear`, which needs backticks.
    filterText: label.startsWith("`") && !isInBackticks ? label.slice(1, -1) : undefined,
    textEdit: { range, newText: label },
  }));
  return { isIncomplete: completion.isPartial, items };
}

/** An underscore inside a word is not emphasis, and names are full of them. */
function escapeMarkdown(text: string): string {
  return text.replace(/[\\`*[\]<>&~|#]|(?<![\p{L}\p{N}])_|_(?![\p{L}\p{N}])/gu, "\\$&");
}

export function toHover(file: File, hover: Hover, kind: Lsp.MarkupKind): Lsp.Hover {
  const isMarkdown = kind === "markdown";
  const prose = (text: string): string => (isMarkdown ? escapeMarkdown(text) : text);
  // A usage is one line, which cannot start with a fence.
  const entries = hover.entries.map(
    ({ usage, summary }) => `${isMarkdown ? `\`\`\`ponens\n${usage}\n\`\`\`` : usage}\n${prose(summary)}`,
  );
  return {
    contents: { kind, value: [...entries, ...hover.notes.map(prose)].join("\n\n") },
    range: rangeOf(file, hover),
  };
}

/** In a file of another format, the place is that of the row or the rule that the word came from. */
export function toLocation({ document, word }: Occurrence): Lsp.Location {
  const file = document as File;
  const range = rangeOf(file, word);
  if (file.originOf === undefined) return { uri: file.uri, range };
  const { line = 1, column = 1 } = file.originOf(range.start.line + 1) ?? {};
  const start = { line: line - 1, character: column - 1 };
  return { uri: file.uri, range: { start, end: start } };
}

export function toEdits(file: File, formatted: string): Lsp.TextEdit[] {
  return spaceEdits(file.reading.text, formatted).map((edit) => ({ range: rangeOf(file, edit), newText: edit.text }));
}

export function toSymbols(file: File): Lsp.DocumentSymbol[] {
  return outlineOf(file.reading).flatMap((statement) => {
    const [kind, name] = [SYMBOL_KINDS[statement.word], statement.words[1]];
    if (kind === undefined || name === undefined) return [];
    const places = { range: rangeOf(file, statement), selectionRange: rangeOf(file, name) };
    return [{ name: statement.name.trim() || labelOf(statement), detail: statement.word, kind, ...places }];
  });
}

/** Colours, for an editor that reads no TextMate grammar. A token cannot span lines, as a run of comments does. */
export function toSemanticTokens({ reading, lines }: File): Lsp.SemanticTokens {
  const builder = new SemanticTokensBuilder();
  let start = 0;
  for (const { spelling, kind } of tokensOf(reading.text)) {
    if (kind !== undefined) {
      for (const { 0: part, index } of spelling.matchAll(/\S.*/g)) {
        const { line, character } = lines.positionAt(start + index);
        builder.push(line, character, part.length, TOKEN_LEGEND.tokenTypes.indexOf(TOKEN_TYPES[kind]), 0);
      }
    }
    start += spelling.length;
  }
  return { data: builder.build().data };
}
