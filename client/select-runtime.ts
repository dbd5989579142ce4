import { applyEdits, modify } from "jsonc-parser";
import { commands, Range, type TextDocument, Uri, WorkspaceEdit, window, workspace } from "vscode";
import { COMMANDS, type Status } from "../server/lsp/protocol";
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
    : folder && Uri.joinPath(folder.uri, ".lualint.json");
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
  if (place?.file) await storeRuntime(place.file, choice.runtime, status.configuration !== undefined);
  else if (place) await commands.executeCommand(COMMANDS.setFileRuntime, document.uri.toString(), choice.runtime);
}

async function storeRuntime(file: Uri, runtime: string, exists: boolean): Promise<void> {
  const edit = new WorkspaceEdit();
  if (!exists) {
    edit.createFile(file, { contents: Buffer.from(`${JSON.stringify({ version: 1, runtime }, undefined, 2)}\n`) });
    if (!(await workspace.applyEdit(edit))) throw new Error(`${file.fsPath} could not be created.`);
    return;
  }
  const document = await workspace.openTextDocument(file);
  const text = document.getText();
  const formattingOptions = { insertSpaces: !/^\t/m.test(text), tabSize: /^ +/m.exec(text)?.[0].length ?? 2 };
  const changed = applyEdits(text, modify(text, ["runtime"], runtime, { formattingOptions }));
  if (changed === text) return;
  edit.replace(file, new Range(document.positionAt(0), document.positionAt(text.length)), changed);
  if (!(await workspace.applyEdit(edit)) || !(await document.save()))
    throw new Error(`${file.fsPath} could not be saved.`);
}
