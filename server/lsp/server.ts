import {
  CodeActionKind,
  type Connection,
  DidChangeConfigurationNotification,
  DidChangeWatchedFilesNotification,
  FileChangeType,
  type InitializeParams,
  type InitializeResult,
  TextDocumentSyncKind,
} from "vscode-languageserver/node";
import { version } from "../../package.json";
import { findRule, ruleMarkdown } from "../../rules/reference";
import { WATCHED_GLOBS, Workspace } from "../project";
import { defaultCacheFolder } from "../project/cache/store";
import { WORKER_SCRIPT } from "../project/threads";
import type { Capabilities } from "./capabilities";
import { Checker } from "./checker";
import { CodeActions, FIX_ALL } from "./code-actions";
import { Commands } from "./commands";
import { ConfigurationFiles } from "./configuration-files";
import { OpenDocument } from "./documents";
import { FolderSettings } from "./folder-settings";
import { describe, renderHover } from "./hover";
import { COMMANDS, RULE_PAGE_REQUEST, WHY_UNCHECKED_REQUEST } from "./protocol";
import { Publisher } from "./publisher";
import { whyUnchecked } from "./status";
import { fileUri, pathOf } from "./uris";
import { Watcher } from "./watcher";

export function serverDescription({ actionLiterals, folders }: Capabilities): InitializeResult {
  return {
    serverInfo: { name: "lualint", version },
    capabilities: {
      textDocumentSync: { openClose: true, change: TextDocumentSyncKind.Incremental, save: { includeText: false } },
      codeActionProvider: actionLiterals ? { codeActionKinds: [CodeActionKind.QuickFix, FIX_ALL] } : true,
      hoverProvider: true,
      executeCommandProvider: { commands: Object.values(COMMANDS), workDoneProgress: true },
      workspace: { workspaceFolders: { supported: true, changeNotifications: folders } },
    },
  };
}

/** Connects the client's messages to the parts that act on them. */
export class Server {
  private readonly documents = new Map<string, OpenDocument>();
  private readonly settings: FolderSettings;
  private readonly workspace: Workspace;
  private readonly publisher: Publisher;
  private readonly checker: Checker;
  private readonly watcher: Watcher;
  private lastError = "";

  constructor(
    private readonly connection: Connection,
    private readonly capabilities: Capabilities,
    { workspaceFolders, rootUri, rootPath }: InitializeParams,
  ) {
    const { documents } = this;
    const root = rootUri ?? (rootPath ? fileUri(rootPath) : undefined);
    const settings = new FolderSettings(connection, workspaceFolders?.map(({ uri }) => uri) ?? (root ? [root] : []));
    const workspace = new Workspace({
      folders: settings.folders,
      background: true,
      workerScript: WORKER_SCRIPT,
      onFolder: (folder) => this.watcher.add(folder),
      cacheFolder: defaultCacheFolder(),
      defaults: (path) => ({ runtime: settings.of(path).runtime, levels: settings.of(path).rules }),
      onError: (path, error, rule) =>
        this.logError(rule ? `The rule ${rule} failed on ${path}` : `${path} was not checked`, error),
    });
    this.settings = settings;
    this.workspace = workspace;
    this.publisher = new Publisher(connection, capabilities, workspace, documents);
    this.watcher = new Watcher(workspace, settings, capabilities.watching, (paths) =>
      this.guard("A change on disk was missed", () => this.checker.changedOnDisk(paths)),
    );
    this.checker = new Checker({
      workspace,
      documents,
      settings,
      publisher: this.publisher,
      onIndexed: (milliseconds) => connection.console.info(`Indexed the project in ${Math.round(milliseconds)} ms.`),
      onError: (error) => this.logError("A check failed", error),
    });
  }

  listen(): void {
    this.connection.onInitialized(() => this.initialized());
    this.listenToDocuments();
    this.listenToRequests();
    this.connection.onDidChangeWatchedFiles(({ changes }) =>
      this.watcher.report(
        changes.map(({ uri, type }) => ({ path: pathOf(uri), moved: type !== FileChangeType.Changed })),
      ),
    );
    this.connection.onDidChangeConfiguration(({ settings }) =>
      this.checker.reconfigure(() =>
        this.capabilities.configuration ? this.settings.fetch() : this.settings.receive(settings?.lualint),
      ),
    );
  }

  private initialized(): void {
    const { connection, capabilities, settings } = this;
    const reload = (): void =>
      this.checker.reconfigure(() => (capabilities.configuration ? settings.fetch() : undefined));
    connection.console.info(`lualint ${version} on Node ${process.versions.node}.`);
    reload();
    if (capabilities.registerConfiguration)
      void connection.client.register(DidChangeConfigurationNotification.type, { section: "lualint" });
    if (capabilities.watching) {
      // The last pattern is for folders, of which a client reports only the outermost.
      const watchers = [...WATCHED_GLOBS, "**/*"].map((globPattern) => ({ globPattern }));
      connection.client
        .register(DidChangeWatchedFilesNotification.type, { watchers })
        .catch(() => this.watcher.takeOver());
    }
    if (capabilities.folders) {
      connection.workspace.onDidChangeWorkspaceFolders(({ added, removed }) => {
        settings.changeFolders(
          added.map(({ uri }) => uri),
          removed.map(({ uri }) => uri),
        );
        this.watcher.update();
        reload();
      });
    }
  }

  private listenToDocuments(): void {
    const { connection, checker } = this;
    const withDocument = (uri: string, act: (document: OpenDocument) => void): void => {
      const document = this.documents.get(pathOf(uri));
      if (document) act(document);
    };
    connection.onDidOpenTextDocument(({ textDocument }) => {
      withDocument(textDocument.uri, (document) => checker.closed(document));
      checker.opened(new OpenDocument(textDocument));
    });
    connection.onDidChangeTextDocument(({ textDocument, contentChanges }) =>
      withDocument(textDocument.uri, (document) => {
        document.update(contentChanges, textDocument.version);
        checker.edited(document);
      }),
    );
    connection.onDidSaveTextDocument(({ textDocument }) =>
      withDocument(textDocument.uri, (document) => checker.saved(document)),
    );
    connection.onDidCloseTextDocument(({ textDocument }) =>
      withDocument(textDocument.uri, (document) => checker.closed(document)),
    );
  }

  private listenToRequests(): void {
    const { connection, capabilities, checker, publisher, workspace, settings } = this;
    const configurations = new ConfigurationFiles(connection, capabilities, workspace, checker, settings);
    connection.onCodeAction(async (params) => {
      const document = await checker.current(pathOf(params.textDocument.uri));
      if (!document) return [];
      const actions = new CodeActions(
        document,
        checker.shown(document.path, document.outcome, document.findings),
        workspace,
        publisher,
        capabilities,
        configurations,
      );
      return this.guard(`No code actions for ${document.path}`, () => actions.answer(params)) ?? [];
    });
    connection.onHover(async ({ textDocument, position }) => {
      const path = pathOf(textDocument.uri);
      await checker.settingsKnown;
      const document = settings.of(path).hover ? await checker.withTree(path) : undefined;
      // The settings may have arrived meanwhile.
      if (!document || !settings.of(path).hover) return null;
      const description = this.guard(`No hover for ${document.path}`, () => describe(document, position));
      return description
        ? renderHover(description, document.source, publisher.locator(document.source), capabilities.markdown)
        : null;
    });
    const commands = new Commands(connection, capabilities, workspace, checker, settings, configurations);
    connection.onExecuteCommand((params, token, progress) => commands.execute(params, token, progress));
    connection.onRequest(WHY_UNCHECKED_REQUEST, async ({ uri }: { uri: string }) => {
      const path = pathOf(uri);
      return whyUnchecked(await checker.current(path), settings.of(path), workspace) ?? null;
    });
    connection.onRequest(RULE_PAGE_REQUEST, (params: { rule: string }) => {
      const rule = findRule(params.rule);
      return rule ? ruleMarkdown(rule) : null;
    });
  }

  /** A fault of ours goes to the log; as an error answer, it would raise a dialog on each move of the cursor. */
  private guard<Result>(consequence: string, act: () => Result): Result | undefined {
    try {
      return act();
    } catch (error) {
      this.logError(consequence, error);
      return undefined;
    }
  }

  private logError(consequence: string, error: unknown): void {
    const message = `${consequence}: ${error instanceof Error ? error.stack : error}`;
    if (message !== this.lastError) this.connection.console.error(message);
    this.lastError = message;
  }
}
