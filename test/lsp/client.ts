// A small LSP client that drives the built server, for the protocol tests and the benchmark.
import { type ChildProcess, spawn } from "node:child_process";
import { once } from "node:events";
import { resolve } from "node:path";
import { pathToFileURL } from "node:url";
import { createMessageConnection, type MessageConnection } from "vscode-languageserver/node";
import { TextDocument } from "vscode-languageserver-textdocument";

const PATIENCE = 60_000;

/** What a current editor declares. */
export const FULL_CAPABILITIES = {
  workspace: {
    applyEdit: true,
    configuration: true,
    workspaceFolders: true,
    workspaceEdit: { documentChanges: true },
    didChangeConfiguration: { dynamicRegistration: true },
    didChangeWatchedFiles: { dynamicRegistration: true },
  },
  textDocument: {
    publishDiagnostics: { relatedInformation: true, versionSupport: true, tagSupport: { valueSet: [1, 2] } },
    hover: { contentFormat: ["markdown", "plaintext"] },
    codeAction: { isPreferredSupport: true, codeActionLiteralSupport: { codeActionKind: { valueSet: ["quickfix"] } } },
  },
  window: { workDoneProgress: true, showDocument: { support: true } },
};

export interface ClientOptions {
  folders?: string[];
  capabilities?: object;
  initializationOptions?: object;
  /** The `lualint` section, for a folder's URI or for none. */
  settings?: (scopeUri?: string) => object;
  /** What Node runs; `lualint --lsp` of this checkout unless given. */
  args?: string[];
}

export const uriOf = (path: string): string => pathToFileURL(path).href;

export class Client {
  readonly process: ChildProcess;
  readonly connection: MessageConnection;
  /** Every notification and request from the server, in order. */
  readonly received = [];
  private readonly published = new Map();
  private readonly documents = new Map<string, TextDocument>();
  private readonly waiting = new Set<() => void>();

  static async start(options: ClientOptions = {}): Promise<Client> {
    const client = new Client(options);
    const folders = options.folders?.map((path) => ({ uri: uriOf(path), name: path }));
    await client.request("initialize", {
      processId: process.pid,
      rootUri: folders?.[0]?.uri ?? null,
      workspaceFolders: folders ?? null,
      capabilities: options.capabilities ?? FULL_CAPABILITIES,
      initializationOptions: options.initializationOptions,
    });
    client.notify("initialized", {});
    return client;
  }

  /** A server that has not been sent `initialize`. */
  constructor(options: ClientOptions) {
    const args = options.args ?? [resolve("dist/lualint.js"), "--lsp"];
    const child = spawn(process.execPath, args, { stdio: ["pipe", "pipe", "inherit"] });
    this.process = child;
    this.connection = createMessageConnection(child.stdout, child.stdin);
    this.connection.onNotification((method, params) => this.receive(method, params));
    this.connection.onUnhandledProgress((params) => this.receive("$/progress", params));
    this.connection.onRequest((method, params) => {
      const answer = this.answer(method, params, options);
      this.receive(method, params);
      return answer;
    });
    this.connection.listen();
    child.on("exit", () => {
      this.receive("exit", {});
      this.connection.dispose();
    });
  }

  request(method: string, ...args) {
    return this.connection.sendRequest(method, ...args);
  }

  notify(method: string, params: object): void {
    void this.connection.sendNotification(method, params);
  }

  open(uri: string, text: string, languageId = "lua"): void {
    this.documents.set(uri, TextDocument.create(uri, languageId, 1, text));
    this.published.delete(uri);
    this.notify("textDocument/didOpen", { textDocument: { uri, languageId, version: 1, text } });
  }

  /** Replaces the text between two offsets. */
  edit(uri: string, start: number, end: number, text: string): void {
    const document = this.documents.get(uri);
    const contentChanges = [{ range: { start: document.positionAt(start), end: document.positionAt(end) }, text }];
    TextDocument.update(document, contentChanges, document.version + 1);
    this.notify("textDocument/didChange", { textDocument: { uri, version: document.version }, contentChanges });
  }

  replace(uri: string, old: string, text: string): void {
    const start = this.offsetOf(uri, old);
    this.edit(uri, start, start + old.length, text);
  }

  close(uri: string): void {
    this.documents.delete(uri);
    this.notify("textDocument/didClose", { textDocument: { uri } });
  }

  text(uri: string): string {
    return this.documents.get(uri).getText();
  }

  endOf(uri: string) {
    return this.documents.get(uri).positionAt(this.text(uri).length);
  }

  /** The diagnostics of the document's present version, once they pass the test. */
  diagnostics(uri: string, test = (_diagnostics) => true) {
    return this.until(`diagnostics of ${uri}`, () => {
      const params = this.published.get(uri);
      const current = params && params.version === this.documents.get(uri)?.version;
      return current && test(params.diagnostics) ? params.diagnostics : undefined;
    });
  }

  /** Waits until the document's diagnostics are of exactly these rules. */
  rules(uri: string, ...rules: string[]) {
    return this.diagnostics(uri, (diagnostics) => diagnostics.map((each) => each.code).join() === rules.join());
  }

  /** The first message of a method that passes the test. */
  message(method: string, test = (_params) => true) {
    return this.until(method, () => this.received.find((each) => each.method === method && test(each.params))?.params);
  }

  hover(uri: string, at: string) {
    return this.request("textDocument/hover", { textDocument: { uri }, position: this.positionOf(uri, at) });
  }

  actions(uri: string, at: string, context = {}) {
    const position = this.positionOf(uri, at);
    const range = { start: position, end: position };
    return this.request("textDocument/codeAction", {
      textDocument: { uri },
      range,
      context: { diagnostics: [], ...context },
    });
  }

  /** Does what an editor does with a code action, in any of its forms. */
  async run(action): Promise<void> {
    if (action.edit) this.apply(action.edit);
    const command = typeof action.command === "string" ? action : action.command;
    if (command) await this.execute(command.command, ...command.arguments);
  }

  execute(command: string, ...args) {
    return this.request("workspace/executeCommand", { command, arguments: args });
  }

  async stop(): Promise<void> {
    if (this.process.exitCode !== null) return;
    const exited = once(this.process, "exit");
    await this.request("shutdown");
    await this.connection.sendNotification("exit");
    await exited;
  }

  private offsetOf(uri: string, text: string): number {
    const offset = this.text(uri).indexOf(text);
    if (offset < 0) throw new Error(`${uri} does not hold ${text}`);
    return offset;
  }

  private positionOf(uri: string, text: string) {
    return this.documents.get(uri).positionAt(this.offsetOf(uri, text));
  }

  private answer(method: string, params, options: ClientOptions) {
    if (method === "workspace/configuration")
      return params.items.map((item) => options.settings?.(item.scopeUri) ?? null);
    if (method === "workspace/applyEdit") return { applied: this.apply(params.edit) };
    return method === "window/showDocument" ? { success: true } : null;
  }

  private apply(edit): boolean {
    const unversioned = Object.entries(edit.changes ?? {}).map(([uri, edits]) => ({ textDocument: { uri }, edits }));
    for (const { textDocument, edits } of edit.documentChanges ?? unversioned) {
      const document = this.documents.get(textDocument.uri);
      if ((textDocument.version ?? document.version) !== document.version) return false;
      this.edit(document.uri, 0, document.getText().length, TextDocument.applyEdits(document, edits));
    }
    return true;
  }

  private receive(method: string, params): void {
    this.received.push({ method, params });
    if (method === "textDocument/publishDiagnostics") this.published.set(params.uri, params);
    for (const check of [...this.waiting]) check();
  }

  private until(what: string, find) {
    return new Promise((resolve, reject) => {
      const finish = (settle, value) => {
        clearTimeout(timer);
        this.waiting.delete(check);
        settle(value);
      };
      const fail = () =>
        finish(reject, new Error(`No ${what}. Last received: ${JSON.stringify(this.received.slice(-4))}`));
      const check = () => {
        const found = find();
        if (found !== undefined) finish(resolve, found);
        else if (this.process.exitCode !== null) fail();
      };
      const timer = setTimeout(fail, PATIENCE);
      this.waiting.add(check);
      check();
    });
  }
}
