import { type Disposable, StatusBarAlignment, type TextDocument, Uri, window } from "vscode";
import type { Status, StatusParams } from "../server/lsp/protocol";
import { isLua } from "./documents";
import { explainRuntime, nameOf } from "./runtimes";

/** Shows the runtime and the host of the file in the active editor. */
export class StatusItem implements Disposable {
  private readonly item = window.createStatusBarItem("lualint.status", StatusBarAlignment.Right, 100);
  private readonly listener = window.onDidChangeActiveTextEditor(() => this.render());
  private readonly statuses = new Map<string, Status>();
  private stopped = false;

  constructor() {
    this.item.name = "lualint";
  }

  statusOf(document: TextDocument): Status | undefined {
    return this.statuses.get(document.uri.toString());
  }

  update({ uri, status }: StatusParams): void {
    const key = Uri.parse(uri).toString();
    if (status) this.statuses.set(key, status);
    else this.statuses.delete(key);
    this.render();
  }

  serverChanged(stopped: boolean): void {
    this.stopped = stopped;
    if (stopped) this.statuses.clear();
    this.render();
  }

  dispose(): void {
    this.item.dispose();
    this.listener.dispose();
  }

  private render(): void {
    const document = window.activeTextEditor?.document;
    const status = document && this.statusOf(document);
    if (status?.runtime) {
      const lines = [
        status.trouble,
        ...(status.hosts ?? []).map(({ title, reason }) => `The host is ${title}: ${reason}.`),
        explainRuntime(status),
        status.embedded ? undefined : "Click to change the runtime, or to mark a Redis script.",
      ];
      const host = status.hosts?.find(({ title }) => title !== nameOf(status))?.title;
      const text = `${status.trouble ? "$(warning) " : ""}lualint: ${nameOf(status)}${host ? `, ${host}` : ""}`;
      this.show(text, lines.filter(Boolean).join("\n"), status.embedded ? undefined : "lualint.selectRuntime");
    } else if (status) {
      this.show("lualint: not checked", status.reason, undefined);
    } else if (this.stopped && document && isLua(document)) {
      this.show("$(error) lualint", "The server has stopped. Click to restart it.", "lualint.restart");
    } else {
      this.item.hide();
    }
  }

  private show(text: string, tooltip: string, command: string | undefined): void {
    Object.assign(this.item, { text, tooltip, command });
    this.item.show();
  }
}
