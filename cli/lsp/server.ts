/** Answers an editor's requests. The process ends when the editor says so, or closes standard input. */
import type { Readable, Writable } from "node:stream";
import type * as Lsp from "vscode-languageserver";
import manifest from "../../package.json" with { type: "json" };
import { describeDiagnostic } from "../../shared/core/errors.ts";
import { completionAt } from "../../shared/editor/completion.ts";
import { formatRules } from "../../shared/editor/format.ts";
import { hoverAt } from "../../shared/editor/hover.ts";
import { type Base, findDefinitions, findReferences, occurrenceAt } from "../../shared/editor/names.ts";
import {
  TOKEN_LEGEND,
  toCompletionList,
  toDiagnostic,
  toEdits,
  toHover,
  toLocation,
  toSemanticTokens,
  toSymbols,
} from "./messages.ts";
import {
  createConnection,
  DidChangeWatchedFilesNotification,
  MessageType,
  ShowMessageNotification,
  TextDocument,
  TextDocumentSyncKind,
  TextDocuments,
} from "./protocol.ts";
import { type File, Workspace } from "./workspace.ts";

type Server = { connection: Lsp.Connection; documents: Lsp.TextDocuments<TextDocument>; workspace: Workspace };

type Place = { file: File; offset: number; base: Base; wider: Base };

const WATCHED_FILES: string = "**/*.{rules,rul,horn,dmn,csv,tsv,rules.xlsx}";
const TYPING_PAUSE_MS: number = 150;
const MAX_PAUSE_MS: number = 1500;

const CAPABILITIES: Lsp.ServerCapabilities = {
  textDocumentSync: { openClose: true, change: TextDocumentSyncKind.Incremental, save: true },
  completionProvider: { triggerCharacters: ["?", '"', "("] },
  hoverProvider: true,
  definitionProvider: true,
  referencesProvider: true,
  documentSymbolProvider: true,
  documentFormattingProvider: true,
  semanticTokensProvider: { legend: TOKEN_LEGEND, full: true },
};

function publishDiagnostics({ connection, documents, workspace }: Server): void {
  // A change of one file may mend or break any other of its base.
  const published = new WeakMap<TextDocument, string>();
  let timer: NodeJS.Timeout | undefined;
  let pauseMs = TYPING_PAUSE_MS;
  const publish = (document: TextDocument): void => {
    const { uri, version } = document;
    const diagnostics = workspace.diagnosticsOf(document).map((each) => toDiagnostic(workspace.fileOf(document), each));
    const message = JSON.stringify([version, diagnostics]);
    if (published.get(document) !== message) void connection.sendDiagnostics({ uri, version, diagnostics });
    published.set(document, message);
  };
  const publishAll = (): void => {
    const started = performance.now();
    for (const document of documents.all()) {
      try {
        publish(document);
      } catch (error) {
        connection.console.error(`cannot check ${document.uri}: ${(error as Error).stack}`);
      }
    }
    // No request is answered during a check, so a large base is checked only after a longer pause.
    pauseMs = Math.min(MAX_PAUSE_MS, Math.max(TYPING_PAUSE_MS, performance.now() - started));
  };
  const schedule = (): void => {
    clearTimeout(timer);
    timer = setTimeout(publishAll, pauseMs);
  };
  documents.onDidChangeContent(schedule);
  documents.onDidSave(schedule);
  documents.onDidClose(({ document: { uri } }) => {
    void connection.sendDiagnostics({ uri, diagnostics: [] });
    schedule();
  });
  connection.onDidChangeWatchedFiles(schedule);
}

function answerRequests({ connection, documents, workspace }: Server, client: () => Lsp.ClientCapabilities): void {
  const atPlace =
    <Params extends Lsp.TextDocumentPositionParams, Result>(answer: (place: Place, params: Params) => Result) =>
    (params: Params): NonNullable<Result> | null => {
      const document = documents.get(params.textDocument.uri);
      if (document === undefined) return null;
      const place = { file: workspace.fileOf(document), offset: document.offsetAt(params.position) };
      return answer({ ...place, ...workspace.basesOf(document) }, params) ?? null;
    };
  /** A name that the file's own base does not define may be that of a neighbour, which it is about to join. */
  const definingBase = ({ file, offset, base, wider }: Place): Base => {
    const occurrence = occurrenceAt(file, offset);
    return occurrence === undefined || findDefinitions(base, occurrence).length > 0 ? base : wider;
  };

  connection.onCompletion(
    atPlace(({ file, offset, wider }) => {
      const completion = completionAt(wider, file, offset);
      return completion && toCompletionList(file, completion);
    }),
  );
  connection.onHover(
    atPlace((place) => {
      const hover = hoverAt(definingBase(place), place.file, place.offset);
      return hover && toHover(place.file, hover, client().textDocument?.hover?.contentFormat?.[0] ?? "plaintext");
    }),
  );
  connection.onDefinition(
    atPlace((place) => {
      const occurrence = occurrenceAt(place.file, place.offset);
      return occurrence && findDefinitions(definingBase(place), occurrence).map(toLocation);
    }),
  );
  connection.onReferences(
    atPlace(({ file, offset, base }, { context }: Lsp.ReferenceParams) => {
      const occurrence = occurrenceAt(file, offset);
      const references = occurrence && findReferences(base, occurrence);
      return references?.filter(({ word }) => context?.includeDeclaration || word.use !== "declare").map(toLocation);
    }),
  );
  connection.onDocumentSymbol(({ textDocument: { uri } }): Lsp.DocumentSymbol[] | Lsp.SymbolInformation[] | null => {
    const document = documents.get(uri);
    if (document === undefined) return null;
    const symbols = toSymbols(workspace.fileOf(document));
    if (client().textDocument?.documentSymbol?.hierarchicalDocumentSymbolSupport) return symbols;
    return symbols.map(({ name, kind, range }) => ({ name, kind, location: { uri, range } }));
  });
  connection.languages.semanticTokens.on(({ textDocument: { uri } }) => {
    const document = documents.get(uri);
    return document === undefined ? { data: [] } : toSemanticTokens(workspace.fileOf(document));
  });
  connection.onDocumentFormatting(({ textDocument: { uri } }) => {
    const document = documents.get(uri);
    if (document === undefined) return null;
    const { text, errors: [error] = [] } = formatRules(document.getText());
    if (error !== undefined) {
      const message = `Not formatted, because of an error: ${describeDiagnostic(error)}`;
      void connection.sendNotification(ShowMessageNotification.type, { type: MessageType.Warning, message });
    }
    return text === undefined ? [] : toEdits(workspace.fileOf(document), text);
  });
}

export function serve(input: Readable, output: Writable, hostFunctions: readonly string[]): void {
  const connection = createConnection(input, output);
  const documents = new TextDocuments(TextDocument);
  const server: Server = { connection, documents, workspace: new Workspace(documents, hostFunctions) };
  let client: Lsp.ClientCapabilities = {};
  connection.onInitialize(({ capabilities }) => {
    client = capabilities ?? {};
    return { capabilities: CAPABILITIES, serverInfo: { name: "ponens", version: manifest.version } };
  });
  connection.onInitialized(() => {
    if (!client.workspace?.didChangeWatchedFiles?.dynamicRegistration) return;
    // Without a watcher, a neighbour's change is seen at the next edit.
    connection.client
      .register(DidChangeWatchedFilesNotification.type, { watchers: [{ globPattern: WATCHED_FILES }] })
      .catch((error) => connection.console.warn(`cannot watch files: ${error}`));
  });
  publishDiagnostics(server);
  answerRequests(server, () => client);
  documents.listen(connection);
  connection.listen();
}
