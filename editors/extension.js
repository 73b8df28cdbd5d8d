// Starts `descent lsp` for grammars and their test files.

const vscode = require("vscode");
const { LanguageClient } = require("vscode-languageclient/node");

/** @type {LanguageClient | undefined} */
let client;

/** @param {vscode.FileSystemWatcher} watcher */
async function start(watcher) {
  await deactivate();
  const command = vscode.workspace.getConfiguration("descent").get("path", "descent");
  // Other tools have `.test` files too. The server is quiet about one that has no grammar beside it.
  const documentSelector = [
    { scheme: "file", pattern: "**/*.test" },
    // Not the old versions in a diff view, whose includes are nowhere.
    { scheme: "file", language: "desc" },
    { scheme: "untitled", language: "desc" },
  ];
  const options = { documentSelector, synchronize: { fileEvents: watcher } };
  client = new LanguageClient("descent", "descent", { command, args: ["lsp"] }, options);
  try {
    await client.start();
  } catch {
    vscode.window.showErrorMessage(`Cannot run \`${command} lsp\`. Install descent, or set descent.path.`);
  }
}

/** @param {vscode.ExtensionContext} context */
async function activate(context) {
  const watcher = vscode.workspace.createFileSystemWatcher("**/*.desc");
  context.subscriptions.push(
    watcher,
    vscode.commands.registerCommand("descent.restart", () => start(watcher)),
    vscode.workspace.onDidChangeConfiguration((change) => change.affectsConfiguration("descent.path") && start(watcher)),
  );
  await start(watcher);
}

async function deactivate() {
  if (client?.isRunning()) {
    await client.stop();
  }
}

module.exports = { activate, deactivate };
