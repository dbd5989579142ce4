import type { WorkDoneProgressReporter } from "vscode-languageserver/node";
import type { Outcome, Workspace } from "../project";
import { type Checker, INDEX_SLICE } from "./checker";
import type { WorkspaceResult } from "./protocol";
import { letMessagesIn } from "./turns";

/** Checks the files that the command would. When it is cancelled, the findings so far stay. */
export async function checkWorkspace(
  folders: readonly string[],
  workspace: Workspace,
  checker: Checker,
  progress: WorkDoneProgressReporter,
  isCancelled: () => boolean,
): Promise<WorkspaceResult> {
  async function checkFully(path: string): Promise<Outcome> {
    const outcome = await checker.list(path);
    if (outcome.kind !== "checked" || outcome.complete) return outcome;
    while (!isCancelled() && workspace.index(INDEX_SLICE)) await letMessagesIn();
    return checker.list(path);
  }

  const result = { files: 0, findings: 0, filesWithFindings: 0 };
  progress.begin("Linting the workspace", 0, "Looking for files", true);
  try {
    await letMessagesIn();
    const paths = [...new Set(folders.flatMap((folder) => workspace.filesIn(folder)))];
    let reported = -1;
    for (const [index, path] of paths.entries()) {
      await letMessagesIn();
      if (isCancelled()) break;
      const percentage = Math.floor((100 * index) / paths.length);
      if (percentage > reported) progress.report(percentage, `${index} of ${paths.length} files`);
      reported = percentage;
      const outcome = await checkFully(path);
      if (outcome.kind === "ignored") continue;
      result.files++;
      const shown = outcome.kind === "checked" ? checker.shown(path, outcome, outcome.findings) : undefined;
      const count = shown?.filter(({ isAccepted }) => !isAccepted).length ?? 1;
      result.findings += count;
      if (count > 0) result.filesWithFindings++;
    }
  } finally {
    progress.done();
  }
  return result;
}
