import { existsSync } from "node:fs";
import { dirname, isAbsolute, join } from "node:path";
import type { Connection } from "vscode-languageserver/node";
import { CONFIGURATION_NAME, isWithin, type Workspace } from "../project";
import { readSource, slashed } from "../project/disk";
import { Refusal } from "../project/errors";
import { replaceFile } from "../project/replace-file";
import type { Capabilities } from "./capabilities";
import type { Checker } from "./checker";
import { type Change, changed, NEW_CONFIGURATION } from "./configuration-changes";
import { sendEdits } from "./edits";
import type { FolderSettings } from "./folder-settings";
import { changesBetween } from "./text-changes";

/** Finds, creates and changes `.lualint.json` for the user. */
export class ConfigurationFiles {
  constructor(
    private readonly connection: Connection,
    private readonly capabilities: Capabilities,
    private readonly workspace: Workspace,
    private readonly checker: Checker,
    private readonly settings: FolderSettings,
  ) {}

  /** The file that governs a path, or where it would go: in the workspace folder that holds the path. */
  placeFor(path: string): string | undefined {
    if (!isAbsolute(path)) return undefined;
    const [folder] = this.settings.folders.filter((each) => isWithin(each, path)).sort((a, b) => b.length - a.length);
    return this.workspace.configurationOf(path)?.path ?? (folder && join(folder, CONFIGURATION_NAME));
  }

  /** A file's folder as its configuration would name it. Nothing for the configuration's own. */
  folderOf(path: string): string | undefined {
    const place = this.placeFor(path);
    return place && dirname(place) !== dirname(path) ? slashed(dirname(place), dirname(path)) : undefined;
  }

  create(place: string): void {
    if (!existsSync(place)) this.write(place, Buffer.from(NEW_CONFIGURATION));
  }

  /** An open file is changed in the editor, and any other on the disk. Throws if it cannot be. */
  async change(place: string, change: Change): Promise<void> {
    const document = await this.checker.current(place);
    const source = existsSync(place) ? readSource(place) : undefined;
    if (document && this.capabilities.applyEdit) {
      const text = document.source.getText();
      const edits = changesBetween(text, changed(text, change));
      if (edits.length > 0 && !(await sendEdits(this.connection, this.capabilities, document, edits)))
        throw new Refusal("the editor refused the edit");
    } else if (document && document.source.getText() !== source?.text) throw new Refusal("it has unsaved changes");
    else if (source) this.write(place, source.encode(changed(source.text, change)), source.bytes);
    else this.write(place, Buffer.from(changed(NEW_CONFIGURATION, change)));
  }

  private write(place: string, bytes: Buffer, before?: Buffer): void {
    replaceFile(place, bytes, before);
    this.checker.changedOnDisk([place]);
  }
}
