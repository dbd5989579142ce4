import {
  commands,
  type ExtensionContext,
  type TextDocument,
  type TextDocumentChangeEvent,
  Uri,
  window,
  workspace,
} from "vscode";
import { mayHoldScript } from "../rules/embedded/hosts";
import { CONFIGURATION_NAME, isConfiguration, isHost, isLua } from "./documents";
import { provideRulePages } from "./rule-pages";
import type { Session } from "./session";

let session: Promise<Session> | undefined;

export function activate(context: ExtensionContext): void {
  // Most JavaScript or Python projects hold no Lua: they never load the client library or start the server.
  const start = (): Promise<Session> => {
    session ??= import("./session").then(({ Session }) => new Session(context));
    return session;
  };
  const consider = (document: TextDocument): void => {
    if (!session && needsServer(document)) void start();
  };
  // Closed files' findings, and a mistake in a folder's configuration, show with no file open.
  const considerFolders = (): void => {
    for (const { uri } of workspace.workspaceFolders ?? []) {
      const settings = workspace.getConfiguration("lualint", uri);
      if (session || settings.get("enable") === false) continue;
      if (settings.get("scope") === "workspace") void start();
      else workspace.fs.stat(Uri.joinPath(uri, CONFIGURATION_NAME)).then(start, () => undefined);
    }
  };

  context.subscriptions.push(
    workspace.onDidOpenTextDocument(consider),
    workspace.onDidChangeTextDocument((event) => {
      if (!session && isHost(event.document) && mayHoldScript(changedLines(event))) consider(event.document);
    }),
    workspace.onDidChangeConfiguration((event) => {
      if (!event.affectsConfiguration("lualint")) return;
      workspace.textDocuments.forEach(consider);
      considerFolders();
    }),
    workspace.onDidChangeWorkspaceFolders(considerFolders),
    provideRulePages(async (rule) => (await start()).rulePage(rule)),
    commands.registerCommand("lualint.fixAll", async () => (await start()).fixAll(window.activeTextEditor?.document)),
    commands.registerCommand("lualint.selectRuntime", async () =>
      (await start()).selectRuntime(window.activeTextEditor?.document),
    ),
    commands.registerCommand("lualint.openConfiguration", async () =>
      (await start()).openConfiguration(window.activeTextEditor?.document),
    ),
    commands.registerCommand("lualint.lintWorkspace", async () => (await start()).lintWorkspace()),
    commands.registerCommand("lualint.restart", async () => (await start()).restart()),
    commands.registerCommand("lualint.showLog", async () => (await start()).showLog()),
  );
  workspace.textDocuments.forEach(consider);
  considerFolders();
}

export async function deactivate(): Promise<void> {
  await (await session)?.stop();
}

function needsServer(document: TextDocument): boolean {
  const isOurs = isLua(document) || isConfiguration(document.uri);
  if (!isOurs && !isHost(document)) return false;
  const settings = workspace.getConfiguration("lualint", document.uri);
  if (settings.get("enable") === false) return false;
  return isOurs || (settings.get("embeddedScripts") !== false && mayHoldScript(document.getText()));
}

/** Saves reading a whole file on each keystroke. */
function changedLines({ document, contentChanges }: TextDocumentChangeEvent): string {
  const lineOf = (line: number): string => document.lineAt(Math.min(line, document.lineCount - 1)).text;
  return contentChanges.map(({ range, text }) => `${text}\n${lineOf(range.start.line)}`).join("\n");
}
