// Starts `rollbook lsp` for .roll files.

const { workspace } = require("vscode");
const { LanguageClient } = require("vscode-languageclient/node");

/** @type {LanguageClient | undefined} */
let client;

/**
 * @param {import("vscode").ExtensionContext} context
 * @returns {Promise<void>}
 */
exports.activate = (context) => {
  /** @type {string} */
  const command = workspace.getConfiguration("rollbook").get("path") || "rollbook";
  // A file that an open one extends may change on disk.
  const fileEvents = workspace.createFileSystemWatcher("**/*.roll");
  context.subscriptions.push(fileEvents);
  const documentSelector = ["file", "untitled"].map((scheme) => ({ scheme, language: "roll" }));
  client = new LanguageClient("rollbook", { command, args: ["lsp"] }, { documentSelector, synchronize: { fileEvents } });
  return client.start();
};

/** @returns {Promise<void> | undefined} */
exports.deactivate = () => client?.stop();
