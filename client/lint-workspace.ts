import { commands, ProgressLocation, window, workspace } from "vscode";
import { ExecuteCommandRequest, type LanguageClient, WorkDoneProgress } from "vscode-languageclient/node";
import { COMMANDS, type WorkspaceResult } from "../server/lsp/protocol";

let runs = 0;

export async function lintWorkspace(client: LanguageClient): Promise<void> {
  if (!workspace.workspaceFolders?.length) {
    void window.showInformationMessage("lualint: open a folder to lint it.");
    return;
  }
  if (
    workspace.workspaceFolders.every(({ uri }) => workspace.getConfiguration("lualint", uri).get("enable") === false)
  ) {
    void window.showInformationMessage("lualint checked nothing: the setting lualint.enable is off.");
    return;
  }
  const options = { location: ProgressLocation.Notification, title: "lualint", cancellable: true };
  const result = await window.withProgress(options, async (progress, token) => {
    const workDoneToken = `lint-workspace-${++runs}`;
    let shown = 0;
    const listener = client.onProgress(WorkDoneProgress.type, workDoneToken, (value) => {
      if (value.kind === "end") return;
      const percentage = value.percentage ?? shown;
      progress.report({ message: value.message, increment: percentage - shown });
      shown = percentage;
    });
    try {
      const params = { command: COMMANDS.checkWorkspace, workDoneToken };
      const answer: WorkspaceResult = await client.sendRequest(ExecuteCommandRequest.type, params, token);
      return token.isCancellationRequested ? undefined : answer;
    } catch (error) {
      if (token.isCancellationRequested) return undefined;
      throw error;
    } finally {
      listener.dispose();
    }
  });
  if (!result) return;
  const where = result.findings > 0 ? ` in ${count(result.filesWithFindings, "file")}` : "";
  void window.showInformationMessage(
    `lualint checked ${count(result.files, "file")}: ${count(result.findings, "finding")}${where}.`,
  );
  if (result.findings > 0) await commands.executeCommand("workbench.panel.markers.view.focus");
}

function count(number: number, noun: string): string {
  return `${number === 0 ? "no" : number.toLocaleString("en")} ${noun}${number === 1 ? "" : "s"}`;
}
