import { commands, type ExtensionContext, type TextDocument, Uri, window } from "vscode";
import { LanguageClient, type Middleware, State, TransportKind } from "vscode-languageclient/node";
import {
  COMMANDS,
  type InitializationOptions,
  RULE_PAGE_REQUEST,
  STATUS_NOTIFICATION,
  type StatusParams,
} from "../server/lsp/protocol";
import { HOST_LANGUAGES, isLua, LUA_LANGUAGES, SCHEMES } from "./documents";
import { lintWorkspace } from "./lint-workspace";
import { showRulePage } from "./rule-pages";
import { selectRuntime } from "./select-runtime";
import { StatusItem } from "./status-item";

/** The running server, and the commands that need it. */
export class Session {
  private readonly log = window.createOutputChannel("lualint", { log: true });
  private readonly item = new StatusItem();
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
        documentSelector: SCHEMES.flatMap((scheme) => languages.map((language) => ({ scheme, language }))),
        diagnosticCollectionName: "lualint",
        outputChannel: this.log,
        initializationOptions: { extension: true } satisfies InitializationOptions,
        middleware: this.middleware(),
      },
    );
    context.subscriptions.push(
      this.log,
      this.item,
      this.client.onNotification(STATUS_NOTIFICATION, (params: StatusParams) => this.item.update(params)),
      this.client.onDidChangeState(({ newState }) =>
        this.item.serverChanged(newState === State.Stopped || newState === State.StartFailed),
      ),
    );
    this.client.start().catch((error: unknown) => this.log.error(`The server did not start: ${error}`));
  }

  async rulePage(rule: string): Promise<string> {
    return (await this.client.sendRequest<string | null>(RULE_PAGE_REQUEST, { rule })) ?? "lualint has no such rule.";
  }

  async fixAll(document: TextDocument | undefined): Promise<void> {
    if (!document) return;
    await this.client.start();
    const changed = await commands.executeCommand(COMMANDS.applyAllFixes, document.uri.toString());
    if (!changed) void window.showInformationMessage("lualint has no safe fix for this file.");
  }

  async selectRuntime(document: TextDocument | undefined): Promise<void> {
    const status = document && this.item.statusOf(document);
    if (document && status?.runtime && !status.embedded) await selectRuntime(document, status);
    else void window.showInformationMessage("lualint: open a Lua file to choose its runtime.");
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

  private middleware(): Middleware {
    // A file of another language that holds no script never waits for the server, on save least of all.
    const holdsLua = (document: TextDocument): boolean => isLua(document) || this.item.statusOf(document) !== undefined;
    return {
      provideCodeActions: (document, range, context, token, next) =>
        holdsLua(document) ? next(document, range, context, token) : [],
      provideHover: (document, position, token, next) => (holdsLua(document) ? next(document, position, token) : null),
      executeCommand: (command, args, next) =>
        command === COMMANDS.explainRule ? showRulePage(String(args[0])) : next(command, args),
      handleDiagnostics(uri, diagnostics, next): void {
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
