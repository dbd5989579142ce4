import { commands, type ExtensionContext, type TextDocument, Uri, window, workspace } from "vscode";
import { LanguageClient, type Middleware, State, TransportKind } from "vscode-languageclient/node";
import {
  COMMANDS,
  type InitializationOptions,
  RULE_PAGE_REQUEST,
  STATUS_NOTIFICATION,
  type StatusParams,
  WHY_UNCHECKED_REQUEST,
} from "../server/lsp/protocol";
import { ConfigurationMarks } from "./configuration-marks";
import { CONFIGURATION_NAME, HOST_LANGUAGES, isConfiguration, isLua, LUA_LANGUAGES, SCHEMES } from "./documents";
import { lintWorkspace } from "./lint-workspace";
import { showRulePage } from "./rule-pages";
import { selectRuntime } from "./select-runtime";
import { StatusItem } from "./status-item";

/** The running server, and the commands that need it. */
export class Session {
  private readonly log = window.createOutputChannel("lualint", { log: true });
  private readonly item = new StatusItem();
  private readonly marks = new ConfigurationMarks();
  private readonly client: LanguageClient;

  constructor(context: ExtensionContext) {
    const run = { module: context.asAbsolutePath("dist/server.js"), transport: TransportKind.ipc };
    const debug = { ...run, options: { execArgv: ["--inspect=127.0.0.1:6009"] } };
    const languages = [...LUA_LANGUAGES, ...HOST_LANGUAGES];
    this.client = new LanguageClient(
      "lualint",
      "lualint",
      { run, debug },
      {
        documentSelector: [
          ...SCHEMES.flatMap((scheme) => languages.map((language) => ({ scheme, language }))),
          { scheme: "file", pattern: `**/${CONFIGURATION_NAME}` },
        ],
        diagnosticCollectionName: "lualint",
        outputChannel: this.log,
        initializationOptions: { extension: true } satisfies InitializationOptions,
        middleware: this.middleware(),
      },
    );
    context.subscriptions.push(
      this.log,
      this.item,
      this.marks,
      this.client.onNotification(STATUS_NOTIFICATION, (params: StatusParams) => this.item.update(params)),
      this.client.onDidChangeState(({ newState }) => {
        const stopped = newState === State.Stopped || newState === State.StartFailed;
        this.item.serverChanged(stopped);
        if (stopped) this.marks.clear();
      }),
    );
    this.client.start().catch((error: unknown) => this.log.error(`The server did not start: ${error}`));
  }

  async rulePage(rule: string): Promise<string> {
    return (await this.client.sendRequest<string | null>(RULE_PAGE_REQUEST, { rule })) ?? "lualint has no such rule.";
  }

  async fixAll(document: TextDocument | undefined): Promise<void> {
    if (!document || !(await this.isChecked(document))) return;
    const changed = await commands.executeCommand(COMMANDS.applyAllFixes, document.uri.toString());
    if (!changed) void window.showInformationMessage("lualint has no safe fix for this file.");
  }

  async selectRuntime(document: TextDocument | undefined): Promise<void> {
    if (document && !(await this.isChecked(document))) return;
    const status = document && this.item.statusOf(document);
    if (document && status?.runtime && !status.embedded) await selectRuntime(document, status);
    else if (status?.embedded)
      void window.showInformationMessage(
        "lualint: the runtime of a script in another language's file cannot be chosen.",
      );
    else void window.showInformationMessage("lualint: open a Lua file to choose its runtime.");
  }

  /** Opens the configuration of the document, or else of a folder. */
  async openConfiguration(document: TextDocument | undefined): Promise<void> {
    await this.client.start();
    const folders = workspace.workspaceFolders ?? [];
    let uri = document?.uri.scheme === "file" ? document.uri : undefined;
    if (!uri && folders.length > 1) {
      const folder = await window.showWorkspaceFolderPick();
      if (!folder) return;
      uri = Uri.joinPath(folder.uri, CONFIGURATION_NAME);
    }
    await commands.executeCommand(COMMANDS.showConfiguration, uri?.toString());
  }

  async lintWorkspace(): Promise<void> {
    await this.client.start();
    await lintWorkspace(this.client);
  }

  async restart(): Promise<void> {
    await this.stop();
    await this.client.start();
  }

  showLog(): void {
    this.log.show(true);
  }

  async stop(): Promise<void> {
    // A server that hangs is the usual reason for a restart; the client ends its process after a timeout.
    await this.client.stop().catch((error: unknown) => this.log.warn(`The server did not stop in order: ${error}`));
  }

  /** Tells the user why, if it is not. */
  private async isChecked({ uri }: TextDocument): Promise<boolean> {
    await this.client.start();
    const reason = await this.client.sendRequest<string | null>(WHY_UNCHECKED_REQUEST, { uri: uri.toString() });
    if (reason) void window.showInformationMessage(`lualint: ${reason}`);
    return !reason;
  }

  private middleware(): Middleware {
    // A file of another language that holds no script never waits for the server, on save least of all.
    const holdsLua = (document: TextDocument): boolean => isLua(document) || this.item.statusOf(document) !== undefined;
    return {
      provideCodeActions: (document, range, context, token, next) =>
        holdsLua(document) ? next(document, range, context, token) : [],
      provideHover: (document, position, token, next) => (holdsLua(document) ? next(document, position, token) : null),
      async executeCommand(command, args, next): Promise<unknown> {
        if (command === COMMANDS.explainRule) return showRulePage(String(args[0]));
        const clean = workspace.textDocuments.filter(({ uri, isDirty }) => isConfiguration(uri) && !isDirty);
        const result: unknown = await next(command, args);
        // The server edits an open configuration, and cannot save it. One with the user's own edits is theirs to save.
        await Promise.all(
          clean.filter(({ uri, isDirty }) => isDirty && uri.toString() === result).map((each) => each.save()),
        );
        return result;
      },
      handleDiagnostics: (uri, diagnostics, next): void => {
        if (isConfiguration(uri)) {
          this.marks.update(uri, diagnostics, next);
          return;
        }
        for (const diagnostic of diagnostics) {
          const rule = diagnostic.code;
          if (typeof rule !== "string") continue;
          const target = Uri.from({ scheme: "command", path: COMMANDS.explainRule, query: JSON.stringify([rule]) });
          diagnostic.code = { value: rule, target };
        }
        next(uri, diagnostics);
      },
    };
  }
}
