import { CONFIGURATION_NAME, type Workspace } from "../project";
import type { OpenDocument } from "./documents";
import type { Status } from "./protocol";
import type { Settings } from "./settings";
import { fileUri } from "./uris";

const IGNORED = `${CONFIGURATION_NAME} ignores this file.`;
const refusal = (reason: string): string => `This file was not checked: ${reason}.`;

/** A sentence for the user of a command. Nothing for a document that is checked. */
export function whyUnchecked(
  document: OpenDocument | undefined,
  settings: Settings,
  workspace: Workspace,
): string | undefined {
  if (!settings.enable) return "The setting lualint.enable is off.";
  if (!document?.language) return "This is not a Lua file.";
  const { path, outcome, language } = document;
  if (outcome.kind === "checked") return undefined;
  if (outcome.kind === "refused") return refusal(outcome.reason);
  if (workspace.settings.ignores(path)) return IGNORED;
  return language !== "lua" && !settings.embeddedScripts
    ? "The setting lualint.embeddedScripts is off."
    : "This file holds no Lua.";
}

export function statusOf({ path, outcome, language }: OpenDocument, workspace: Workspace): Status | undefined {
  const configuration = workspace.configurationOf(path);
  const common = { embedded: language !== "lua", configuration: configuration && fileUri(configuration.path) };
  if (outcome.kind === "refused") return { ...common, reason: refusal(outcome.reason) };
  if (outcome.kind === "ignored") return common.embedded ? undefined : { ...common, reason: IGNORED };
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
