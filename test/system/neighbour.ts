// A second Lua extension for the tests: on its command it starts the real lua-language-server, which also formats.
import { commands, type ExtensionContext } from "vscode";
import { LanguageClient } from "vscode-languageclient/node";

export function activate({ subscriptions, globalStorageUri }: ExtensionContext): void {
  const own = globalStorageUri.fsPath;
  const server = { command: process.env.LUA_LANGUAGE_SERVER, args: [`--logpath=${own}/log`, `--metapath=${own}/meta`] };
  const client = new LanguageClient("neighbour", server, {
    documentSelector: [{ scheme: "file", language: "lua" }],
    // The server fails on the null that VS Code gives for a setting which only its own extension declares.
    middleware: { workspace: { configuration: ({ items }) => items.map(() => ({})) } },
  });
  subscriptions.push(
    client,
    commands.registerCommand("neighbour.start", () => client.start()),
  );
}
