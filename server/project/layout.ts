import { homedir, tmpdir } from "node:os";
import { basename, dirname, isAbsolute, join } from "node:path";
import { CONFIGURATION_NAME } from "./configuration";
import { cached, type Disk, isWithin, upwards } from "./disk";
import { Gitignore } from "./gitignore";
import { Libraries } from "./libraries";
import { hostsOfManifests, mayBeManifest } from "./manifests";
import { OTHER_TOOLS } from "./other-tools";
import { placesModules } from "./rojo";
import { type Outside, Settings } from "./settings";
import { scriptListsAt } from "./shared-globals";
import { type Found, finish, isLuaFile, type Search, walk } from "./walk";

/** A root that is only a guess is never a folder with more entries below it than this. */
const MAX_GUESSED_ENTRIES = 4000;
/** The search of an open folder that nothing marks as a project ends here. */
const MAX_UNMARKED_ENTRIES = 200_000;

/** Not `mod.conf`: the mods of a game share their globals. */
const MARKERS = new Set([CONFIGURATION_NAME, ...OTHER_TOOLS.keys(), "game.conf", "modpack.conf", "selene.toml"]);
export const SOURCE_FOLDERS: readonly string[] = ["lua", "src", "lib", "lualib"];

export interface Root {
  readonly folder: string;
  /** A repository or a file says that this is a project. */
  readonly marked: boolean;
}

function isMarker(name: string): boolean {
  return MARKERS.has(name) || name.endsWith(".rockspec");
}

function isReadWhole(name: string): boolean {
  return isMarker(name) || onlyIgnores(name) || placesModules(name);
}

/** Whether a change to a file of this name can change settings, roots or what is ignored. */
export function shapesLayout(name: string): boolean {
  return isReadWhole(name) || mayBeManifest(name);
}

/** Such a file changes which files there are, and the settings of none. */
export function onlyIgnores(name: string): boolean {
  return name === ".gitignore";
}

/** What the layout takes from a file. A manifest can be Lua that someone is typing in, and only its host and its scripts count. */
export function layoutInput(disk: Disk, path: string): string | undefined {
  const name = basename(path);
  if (isReadWhole(name)) return disk.tryRead(path);
  return mayBeManifest(name)
    ? JSON.stringify(hostsOfManifests(disk, dirname(path))) + scriptListsAt(disk, path)
    : undefined;
}

/** The folders that hold many unrelated things, and so are never a project. */
function sharedFolders(): Set<string> {
  const home = homedir();
  const inHome = ["Desktop", "Documents", "Downloads", ".cache", ".config"].map((name) => join(home, name));
  return new Set([...upwards(home), ...upwards(tmpdir()), "/tmp", "/private/tmp", "/var/tmp", ...inHome]);
}

/** Where projects start and end. Nothing here depends on which files were asked for. */
export class Layout {
  readonly settings: Settings;
  readonly libraries: Libraries;
  private readonly gitignore: Gitignore;
  private readonly shared = sharedFolders();
  private readonly roots = new Map<string, Root | undefined>();
  private readonly small = new Map<string, boolean>();
  private readonly marked = new Map<string, boolean>();

  constructor(
    private readonly disk: Disk,
    /** The editor's workspace folders, or the command's working directory. */
    private readonly openFolders: readonly string[],
    outside: Outside,
  ) {
    this.gitignore = new Gitignore(disk, (folder) => this.isShared(folder));
    this.settings = new Settings(disk, outside, (folder) => this.gitignore.isRepository(folder));
    this.libraries = new Libraries(disk, this.settings);
  }

  /** Nothing for a file that belongs to no project. */
  rootOf(path: string): Root | undefined {
    if (!isAbsolute(path)) return undefined;
    const folder = dirname(path);
    const isTracked = this.gitignore.isTrackedException(path);
    return cached(this.roots, `${isTracked} ${folder}`, () => this.findRoot(folder, isTracked));
  }

  search(folder: string, search: Search): Generator<void, Found> {
    return walk(this.disk, this.gitignore, folder, search);
  }

  /** A project's Lua files, and the definition files that are named for any of them. */
  *members(root: Root): Generator<void, Found> {
    const found = yield* this.ownFiles(root);
    const definitions = this.libraries.ofAll(found.files.map((path) => dirname(path))).flatMap(({ files }) => files);
    return { ...found, files: [...new Set([...found.files, ...definitions])].sort() };
  }

  /** Those that the configuration ignores are included: they still run. */
  private ownFiles({ folder, marked }: Root): Generator<void, Found> {
    if (marked) return this.search(folder, { wants: isLuaFile });
    return this.search(folder, {
      wants: isLuaFile,
      skips: (path, isFolder) => isFolder && this.gitignore.isRepository(path),
      maxEntries: MAX_UNMARKED_ENTRIES,
    });
  }

  private isShared(folder: string): boolean {
    return this.shared.has(folder) || dirname(folder) === folder;
  }

  private findRoot(start: string, isTracked: boolean): Root | undefined {
    const chain: string[] = [];
    for (const folder of upwards(start)) {
      if (this.disk.has(folder, CONFIGURATION_NAME) && this.settings.configurationIn(folder)?.root)
        return { folder, marked: true };
      if (this.isShared(folder)) break;
      if (this.gitignore.isRepository(folder)) return { folder, marked: true };
      chain.push(folder);
      if (this.gitignore.stopsAt(folder, isTracked)) break;
    }
    const marked = chain.findLast((folder) =>
      cached(this.marked, folder, () => [...this.disk.list(folder).entries.keys()].some(isMarker)),
    );
    if (marked) return { folder: marked, marked: true };
    const folder = this.guessRoot(chain);
    return folder === undefined ? undefined : { folder, marked: false };
  }

  /** From an open folder the root grows only into what looks like more of the same project; else as far as it may. */
  private guessRoot(chain: readonly string[]): string | undefined {
    const open = chain.findIndex((folder) => this.openFolders.includes(folder));
    const isOpen =
      open >= 0 || this.openFolders.some((folder) => chain[0] && !this.isShared(folder) && isWithin(folder, chain[0]));
    let index = isOpen && open < 0 ? chain.length - 1 : Math.max(open, 0);
    for (; index + 1 < chain.length; index++) {
      const [folder, parent] = [chain[index] as string, chain[index + 1] as string];
      if ((isOpen && !this.continuesInto(folder, parent)) || !this.isSmall(parent)) break;
    }
    return chain[index];
  }

  private continuesInto(folder: string, parent: string): boolean {
    if (SOURCE_FOLDERS.includes(basename(folder)) || SOURCE_FOLDERS.includes(basename(parent))) return true;
    return ["init.lua", "main.lua", `${basename(folder)}.lua`].some((name) => this.disk.has(parent, name));
  }

  private isSmall(folder: string): boolean {
    const search = { wants: () => false, maxEntries: MAX_GUESSED_ENTRIES };
    return cached(this.small, folder, () => finish(this.search(folder, search)).complete);
  }
}
