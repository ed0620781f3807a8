// Starts `ponens lsp` for .rules files.
const { existsSync } = require("node:fs");
const { join } = require("node:path");
const { workspace } = require("vscode");
const { LanguageClient, TransportKind } = require("vscode-languageclient/node");

let client;

/** The project's own Ponens comes before a global one, since its rules are written for that release. */
function findServer() {
  const [command, ...args] = workspace.getConfiguration("ponens").get("command");
  const module = (workspace.workspaceFolders ?? [])
    .map(({ uri }) => join(uri.fsPath, "node_modules", "ponens", "dist", "cli", "main.js"))
    .find(existsSync);
  if (command !== undefined) return { command, args };
  if (module !== undefined) return { module, args: ["lsp"], transport: TransportKind.stdio };
  // On Windows, npm installs a command as a .cmd file, which only a shell can start.
  return { command: "ponens", args: ["lsp"], options: { shell: process.platform === "win32" } };
}

exports.activate = () => {
  client = new LanguageClient("ponens", "Ponens", findServer(), { documentSelector: [{ language: "ponens" }] });
  return client.start();
};

exports.deactivate = () => client?.stop();
