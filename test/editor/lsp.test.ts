/** The built command, driven by the protocol's own client library. */
import { spawn } from "node:child_process";
import { once } from "node:events";
import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { pathToFileURL } from "node:url";
import { afterAll, beforeAll, expect, test } from "vitest";
import * as lsp from "vscode-languageserver-protocol/node";
import { TextDocument } from "vscode-languageserver-textdocument";
import { scratch } from "../cli/ponens.ts";
import { builtCommand } from "../e2e/built-command.ts";

const published = new Map<string, lsp.PublishDiagnosticsParams>();
const shown: string[] = [];
const faults: unknown[] = [];
let server: ReturnType<typeof spawn>;
let client: lsp.ProtocolConnection;
let capabilities: lsp.ServerCapabilities;

beforeAll(async () => {
  const flags = ["--stdio", `--clientProcessId=${process.pid}`, "--function", "risk"];
  server = spawn(process.execPath, [await builtCommand(), "lsp", ...flags]);
  server.stderr.on("data", (chunk) => faults.push(String(chunk)));
  client = lsp.createProtocolConnection(server.stdout, server.stdin);
  client.onError((error) => faults.push(error));
  client.onNotification(lsp.LogMessageNotification.type, ({ message }) => void faults.push(message));
  client.onNotification(lsp.ShowMessageNotification.type, ({ message }) => void shown.push(message));
  client.onNotification(lsp.PublishDiagnosticsNotification.type, (params) => void published.set(params.uri, params));
  client.listen();
  ({ capabilities } = await client.sendRequest(lsp.InitializeRequest.type, {
    processId: process.pid,
    rootUri: null,
    capabilities: { textDocument: { hover: { contentFormat: ["markdown"] } } },
  }));
  await client.sendNotification(lsp.InitializedNotification.type, {});
});

afterAll(async () => {
  const exited = once(server, "exit");
  await client.sendRequest(lsp.ShutdownRequest.type);
  await client.sendNotification(lsp.ExitNotification.type);
  expect([(await exited)[0], faults]).toEqual([0, []]);
  client.dispose();
});

const range = (line: number, from: number, to: number) => lsp.Range.create(line, from, line, to);
const uriOf = (path: string) => pathToFileURL(path).href;

async function open(uri: string, text = readFileSync(new URL(uri), "utf8")) {
  let version = 1;
  await client.sendNotification(lsp.DidOpenTextDocumentNotification.type, {
    textDocument: { uri, languageId: "ponens", version, text },
  });
  return {
    textDocument: { uri },
    at: (line: number, character: number) => ({ textDocument: { uri }, position: { line, character } }),
    edit: (place: lsp.Range, text: string) =>
      client.sendNotification(lsp.DidChangeTextDocumentNotification.type, {
        textDocument: { uri, version: ++version },
        contentChanges: [{ range: place, text }],
      }),
    close: () => client.sendNotification(lsp.DidCloseTextDocumentNotification.type, { textDocument: { uri } }),
    diagnostics: () => expect.poll(() => published.get(uri)?.diagnostics, { timeout: 60_000, interval: 20 }),
  };
}

test("diagnostics have codes and UTF-16 ranges, follow edits, and go when the file is closed", async () => {
  const file = await open("untitled:1", '\ufeffinput rpm input idle\r\nrule r "😀": if rmp > risk(1) then fast\r\n');
  const message = 'unknown attribute "rmp"; did you mean "rpm"?';
  await file
    .diagnostics()
    .toEqual([{ code: "unknown-attribute", severity: 1, source: "ponens", message, range: range(1, 16, 19) }]);
  await file.edit(range(1, 16, 19), "rpm");
  await file.diagnostics().toMatchObject([{ code: "unused-input", severity: 2, range: range(0, 17, 21) }]);
  await file.close();
  await file.diagnostics().toEqual([]);
});

test("a name of another file of the base is known, explained, completed and found, and another base is left out", async () => {
  const path = scratch({
    "my inputs.rules": Buffer.from("\ufeff# The <b>fan</b>\r\ninput rpm: number\r\n", "utf16le"),
    "other.rules": "input torque rule hot: if torque > 1 then strained",
    "plant.rules": "rule hot: if rpm > 9000 then fast\n",
  });
  const [plant, other] = [await open(uriOf(path("plant.rules"))), await open(uriOf(path("other.rules")))];
  await plant.diagnostics().toEqual([]);
  await other.diagnostics().toEqual([]);
  await plant.edit(range(1, 0, 0), "rule stop: if fast and r");
  await plant.diagnostics().toMatchObject([{ code: "syntax", range: range(1, 24, 24) }]);

  const { items } = (await client.sendRequest(lsp.CompletionRequest.type, plant.at(1, 24))) as lsp.CompletionList;
  expect(items.filter(({ kind }) => kind === lsp.CompletionItemKind.Property)).toMatchObject([
    { label: "rpm", detail: "input rpm: number", textEdit: { range: range(1, 23, 24), newText: "rpm" } },
    { label: "fast", detail: "boolean" },
  ]);
  expect(await client.sendRequest(lsp.HoverRequest.type, plant.at(0, 14))).toEqual({
    contents: {
      kind: "markdown",
      value: "```ponens\ninput rpm: number\n```\nis an input\n\nThe \\<b\\>fan\\</b\\>\n\nRead by hot.",
    },
    range: range(0, 13, 16),
  });
  const declaration = { uri: uriOf(path("my inputs.rules")), range: range(1, 6, 9) };
  expect(await client.sendRequest(lsp.DefinitionRequest.type, plant.at(0, 14))).toEqual([declaration]);
  const context = { includeDeclaration: true };
  expect(await client.sendRequest(lsp.ReferencesRequest.type, { ...plant.at(0, 14), context })).toEqual([
    declaration,
    { ...plant.textDocument, range: range(0, 13, 16) },
  ]);
});

test("a neighbour's change is seen, whether it is saved or only typed", async () => {
  const path = scratch({ "a.rules": "input a", "b.rules": "rule r: if a and b then x" });
  const rules = await open(uriOf(path("b.rules")));
  await rules.diagnostics().toMatchObject([{ code: "unknown-attribute" }]);
  writeFileSync(path("a.rules"), "input a input b");
  await client.sendNotification(lsp.DidChangeWatchedFilesNotification.type, { changes: [] });
  await rules.diagnostics().toEqual([]);
  await open(uriOf(path("a.rules")), "input b");
  await rules.diagnostics().toMatchObject([{ range: range(0, 11, 12) }]);
});

test("a name that a neighbour in another format concludes leads to its line there", async () => {
  const path = scratch({
    "a.horn": "\n\nwet & cold -> icy\n",
    "b.rules": "input wet input cold rule r: if icy then salt",
  });
  const rules = await open(uriOf(path("b.rules")));
  await rules.diagnostics().toEqual([]);
  expect(await client.sendRequest(lsp.DefinitionRequest.type, rules.at(0, 33))).toMatchObject([
    { uri: uriOf(path("a.horn")), range: { start: { line: 2 } } },
  ]);
});

test("decision tables beside the rules belong to the base, and data does not", async () => {
  const path = scratch({
    "discount.csv": "total,then discount\n5,0\n80,0.1\n",
    "fee.csv": Buffer.from("\ufeffkg;fee\r\n< 2;4\r\n>= 2;9\r\n", "utf16le"),
    "lane.tsv": "F\tkg\tlane\n1\t1\tfast\n2\t-\tslow\n",
    "orders.csv": "total,kg,tax\n5,1,2\n80,3,>9\n",
    "empty.csv": "",
    "shop.rules": 'input total input kg\nrule r: if lane = "fast" then net = fee - discount + tax',
  });
  const rules = await open(uriOf(path("shop.rules")));
  await rules.diagnostics().toMatchObject([{ code: "unknown-attribute", range: range(1, 53, 56) }]);
  await rules.edit(range(1, 50, 56), "");
  await rules.diagnostics().toEqual([]);
  expect(await client.sendRequest(lsp.DefinitionRequest.type, rules.at(1, 44))).toMatchObject([
    { uri: uriOf(path("discount.csv")), range: { start: { line: 1 } } },
    { uri: uriOf(path("discount.csv")), range: { start: { line: 2 } } },
  ]);
});

test("a table that has been converted is not counted twice", async () => {
  const path = scratch({
    "fee.csv": "rule,kg,fee\nheavy,5,9\n",
    "fee.rules": "rule heavy: if kg = 5 then fee = 9",
    "shop.rules": "input kg rule r: if fee > 1 then dear",
  });
  for (const name of ["fee.rules", "shop.rules"]) await (await open(uriOf(path(name)))).diagnostics().toEqual([]);
});

test("formatting edits only white space, and says why it leaves a file with an error", async () => {
  const text = 'input  a # 😀\r\n\r\n\r\nrule r:if a="😀"then x';
  const file = await open("untitled:2", text);
  const format = () =>
    client.sendRequest(lsp.DocumentFormattingRequest.type, {
      textDocument: file.textDocument,
      options: { tabSize: 8, insertSpaces: false },
    });
  const edits = await format();
  expect(edits.map(({ newText }) => newText.trim()).join("")).toBe("");
  expect(TextDocument.applyEdits(TextDocument.create("", "", 0, text), edits)).toBe(
    'input a # 😀\r\n\r\nrule r: if a = "😀" then x\r\n',
  );
  await file.edit(range(0, 0, 0), ")");
  expect(await format()).toEqual([]);
  expect(shown).toEqual([expect.stringContaining("Not formatted, because of an error: 1:1")]);
});

test("a file has symbols and colours, and one that is not open has no answers", async () => {
  const { textDocument } = await open("untitled:3", "# a\n# b\ninput zone\nrule");
  expect(await client.sendRequest(lsp.DocumentSymbolRequest.type, { textDocument })).toEqual([
    { name: "zone", kind: lsp.SymbolKind.Property, location: { ...textDocument, range: range(2, 0, 10) } },
  ]);
  const { data } = await client.sendRequest(lsp.SemanticTokensRequest.type, { textDocument });
  const types = data
    .filter((_, index) => index % 5 === 3)
    .map((type) => capabilities.semanticTokensProvider.legend.tokenTypes[type]);
  expect(types).toEqual(["comment", "comment", "keyword", "keyword"]);
  const unknown = { textDocument: { uri: "untitled:none" }, position: { line: 0, character: 0 } };
  expect(await client.sendRequest(lsp.HoverRequest.type, unknown)).toBeNull();
});

test("the built command needs none of the protocol's packages", async () => {
  const chunks = join(dirname(await builtCommand()), "..", "chunks");
  const importers = readdirSync(chunks).filter((name) =>
    /from "vscode-/.test(readFileSync(join(chunks, name), "utf8")),
  );
  expect(importers).toEqual([]);
});
