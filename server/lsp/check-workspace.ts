import type { WorkDoneProgressReporter } from "vscode-languageserver/node";
import type { Outcome, Workspace } from "../project";
import { type Checker, SLICE } from "./checker";
import type { WorkspaceResult } from "./protocol";

/** Checks the files that the command would. When it is cancelled, the findings so far stay. */
export async function checkWorkspace(
  folders: readonly string[],
  workspace: Workspace,
  checker: Checker,
  progress: WorkDoneProgressReporter,
  isCancelled: () => boolean,
): Promise<WorkspaceResult> {
  async function filesIn(folder: string): Promise<string[]> {
    for (const search = workspace.search(folder); ; await checker.turn()) {
      const step = search.next();
      if (step.done) return step.value.files;
    }
  }

  async function checkFully(path: string): Promise<Outcome> {
    for (;;) {
      const outcome = await checker.list(path);
      const isFinal = outcome.kind !== "checked" || (outcome.complete && !workspace.awaitsSummaries);
      if (isFinal || isCancelled()) return outcome;
      while (!isCancelled() && workspace.index(SLICE)) await checker.turn();
      while (!isCancelled() && workspace.awaitsSummaries) await workspace.summariseLarge();
    }
  }

  const result = { files: 0, findings: 0, filesWithFindings: 0 };
  progress.begin("Linting the workspace", 0, "Looking for files", true);
  try {
    await checker.turn();
    const paths = [...new Set((await Promise.all(folders.map(filesIn))).flat())];
    let reported = -1;
    for (const [index, path] of paths.entries()) {
      await checker.turn();
      if (isCancelled()) break;
      const percentage = Math.floor((100 * index) / paths.length);
      if (percentage > reported) progress.report(percentage, `${index} of ${paths.length} files`);
      reported = percentage;
      const outcome = await checkFully(path);
      if (outcome.kind === "ignored") continue;
      result.files++;
      const shown = outcome.kind === "checked" ? checker.shown(path, outcome, outcome.findings) : undefined;
      const omitted = outcome.kind === "checked" ? (outcome.omitted ?? 0) : 0;
      const count = (shown?.filter(({ isAccepted }) => !isAccepted).length ?? 1) + omitted;
      result.findings += count;
      if (count > 0) result.filesWithFindings++;
    }
    if (!isCancelled()) checker.listFolders(folders);
  } finally {
    progress.done();
  }
  return result;
}
