import { hostLanguageOf } from "../../rules";
import { shapesLayout } from "./layout";
import { MANIFEST_PATTERNS } from "./manifests";
import { isLuaFile } from "./walk";

export { CONFIGURATION_NAME, type Configuration, type Preferences } from "./configuration";
export { isWithin } from "./disk";
export { isGitState } from "./git-repository";
export { Lines } from "./lines";
export type { Checked, Outcome } from "./outcome";
export { type Document, Workspace } from "./workspace";

/** The files whose changes `Workspace.changedOnDisk` needs to hear of. Folders count too. */
export const WATCHED_GLOBS: readonly string[] = [
  "**/*.{lua,luau,nse,p8,rockspec}",
  "**/{.lualint.json,.luarc.json,.luarc.jsonc,.luacheckrc,.gitignore,game.conf,modpack.conf,selene.toml,.luaurc,*.project.json}",
  `**/{${MANIFEST_PATTERNS.join()}}`,
];

/** Whether a change to a file of this name can change any finding. */
export function matters(name: string): boolean {
  return isLuaFile(name) || hostLanguageOf(name) !== undefined || shapesLayout(name);
}
