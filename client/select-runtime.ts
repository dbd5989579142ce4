import { commands, type TextDocument, Uri, window, workspace } from "vscode";
import { COMMANDS, type Status } from "../server/lsp/protocol";
import { CONFIGURATION_NAME } from "./documents";
import { explainRuntime, RUNTIME_NAMES } from "./runtimes";

/** Asks for a runtime, and stores it where the command line will read it too. */
export async function selectRuntime(document: TextDocument, status: Status): Promise<void> {
  const choice = await window.showQuickPick(
    Object.entries(RUNTIME_NAMES).map(([runtime, { name, use }]) => ({
      runtime,
      label: name,
      description: [runtime === status.runtime ? "(current)" : "", use].join(" ").trim(),
    })),
    { title: "lualint: which Lua runs this file?", placeHolder: explainRuntime(status), matchOnDescription: true },
  );
  if (!choice) return;

  const folder = workspace.getWorkspaceFolder(document.uri);
  const file = status.configuration
    ? Uri.parse(status.configuration)
    : folder && Uri.joinPath(folder.uri, CONFIGURATION_NAME);
  const places = [
    ...(file
      ? [
          {
            label: "The whole project",
            description: `in ${workspace.asRelativePath(file)}; Redis scripts, overrides and comments still win`,
            file,
          },
        ]
      : []),
    { label: "This file only", description: "in a comment at its top", file: undefined },
  ];
  const place = file ? await window.showQuickPick(places, { title: `lualint: use ${choice.label} for` }) : places[0];
  if (!place) return;
  const command = place.file ? COMMANDS.setProjectRuntime : COMMANDS.setFileRuntime;
  await commands.executeCommand(command, document.uri.toString(), choice.runtime);
}
