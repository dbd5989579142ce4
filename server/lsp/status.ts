import { CONFIGURATION_NAME, type Workspace } from "../project";
import type { OpenDocument } from "./documents";
import type { Status } from "./protocol";
import { fileUri } from "./uris";

export function statusOf({ path, outcome, language }: OpenDocument, workspace: Workspace): Status | undefined {
  const configuration = workspace.configurationOf(path);
  const common = { embedded: language !== "lua", configuration: configuration && fileUri(configuration.path) };
  if (outcome.kind === "refused") return { ...common, reason: `This file was not checked: ${outcome.reason}.` };
  if (outcome.kind === "ignored")
    return common.embedded ? undefined : { ...common, reason: `${CONFIGURATION_NAME} ignores this file.` };
  const [problem] = configuration ? workspace.settings.problemsOf(configuration) : [];
  const libraryTrouble = workspace.libraryTroubleOf(path);
  return {
    ...common,
    runtime: outcome.runtime,
    reason: outcome.runtimeReason,
    hosts: outcome.hosts.length > 0 ? outcome.hosts.map(({ title, reason }) => ({ title, reason })) : undefined,
    trouble: problem
      ? `${CONFIGURATION_NAME} has a mistake. ${problem.message}`
      : libraryTrouble && `The ${libraryTrouble}`,
  };
}
