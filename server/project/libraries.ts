import { homedir } from "node:os";
import { basename, dirname, isAbsolute, relative, resolve } from "node:path";
import { CONFIGURATION_NAME } from "./configuration";
import { cached, type Disk, prefixOf } from "./disk";
import { causeOf, Refusal } from "./errors";
import type { LibraryEntry, Settings } from "./settings";
import { isLuaFile } from "./walk";

/** The search of one library ends after so many folder entries. */
const MAX_ENTRIES = 50_000;
/** `---@meta name` gives the name by which `require` finds the file. With `_` none does. */
const META = /^[ \t]*---[ \t]*@meta\b[ \t]*([\w./-]*)/m;
const VARIABLE = /^~(?=$|[/\\])|\$\{(?:env:)?([^}]*)\}|\$(\w+)/g;

/** The `---@meta` files that one entry of a configuration names. Other Lua there is passed over. */
export interface Library {
  readonly files: string[];
  /** By the name that `require` takes. */
  readonly modules: Map<string, string>;
  readonly problems: LibraryProblem[];
}

export interface LibraryProblem {
  readonly path: string;
  readonly reason: string;
}

/** Nothing where a variable has no value here, such as LuaLS's own `${3rd}`. */
function expand({ path, file }: LibraryEntry): string | undefined {
  let isKnown = true;
  const expanded = path.replace(VARIABLE, (_match, braced?: string, bare?: string) => {
    const name = braced ?? bare;
    const value = name === undefined ? homedir() : name === "workspaceFolder" ? dirname(file) : process.env[name];
    isKnown &&= Boolean(value);
    return value ?? "";
  });
  // LuaLS also takes patterns, which would need a search from further up.
  return isKnown && !expanded.includes("*") ? resolve(dirname(file), expanded.replaceAll("\\", "/")) : undefined;
}

function moduleName(base: string, path: string): string {
  const parts = relative(base, path)
    .replace(/\.\w+$/, "")
    .split(/[/\\]/);
  // LuaLS's add-ons keep their files in `library`, and Neovim's plugins in `lua`.
  const start = parts.length > 1 && (parts[0] === "library" || parts[0] === "lua") ? 1 : 0;
  return parts.slice(start, parts.length > 1 && parts.at(-1) === "init" ? -1 : undefined).join(".");
}

/** Finds the definition files that describe a project's host, wherever they are. */
export class Libraries {
  private readonly byPath = new Map<string, Library>();
  private readonly byFolder = new Map<string, readonly Library[]>();

  constructor(
    private readonly disk: Disk,
    private readonly settings: Settings,
  ) {}

  /** Those that are named for the files of a folder. */
  of(folder: string): readonly Library[] {
    return cached(this.byFolder, folder, () =>
      (isAbsolute(folder) ? this.settings.libraryEntries(folder) : []).flatMap((entry) => {
        const path = expand(entry);
        return path === undefined ? [] : cached(this.byPath, path, () => this.read(path, entry));
      }),
    );
  }

  ofAll(folders: Iterable<string>): Library[] {
    return [...new Set([...new Set(folders)].flatMap((folder) => this.of(folder)))];
  }

  /** The definition file that `require(name)` means in the file at `path`. */
  module(name: string, path: string): string | undefined {
    return this.of(dirname(path))
      .find(({ modules }) => modules.has(name))
      ?.modules.get(name);
  }

  private read(path: string, entry: LibraryEntry): Library {
    const library: Library = { files: [], modules: new Map(), problems: [] };
    const isFile = isLuaFile(path) && this.disk.list(dirname(path)).entries.get(basename(path)) !== "folder";
    for (const file of isFile ? [path] : this.search(path, library.problems))
      this.add(library, file, isFile ? dirname(path) : path);
    // LuaLS's setting often names plain Lua, but ours is only for definitions.
    if (library.files.length + library.problems.length === 0 && basename(entry.file) === CONFIGURATION_NAME)
      library.problems.push({ path, reason: "no file there has a ---@meta line" });
    return library;
  }

  private search(root: string, problems: LibraryProblem[]): string[] {
    const files: string[] = [];
    const folders = [{ path: root, isLink: false }];
    let budget = MAX_ENTRIES;
    for (const { path, isLink } of folders) {
      const { entries, error } = this.disk.list(path);
      // A link need not lead to a folder.
      if (error && !isLink) problems.push({ path, reason: causeOf(error) });
      budget -= entries.size;
      if (budget < 0) {
        problems.push({ path: root, reason: `the search ended after ${MAX_ENTRIES.toLocaleString("en")} entries` });
        break;
      }
      for (const [name, kind] of entries) {
        if (name.startsWith(".")) continue;
        if (kind !== "folder" && isLuaFile(name)) files.push(prefixOf(path) + name);
        // Links are followed only at the top, where they mostly are, so that none can loop.
        else if (kind === "folder" || (kind === "link" && path === root))
          folders.push({ path: prefixOf(path) + name, isLink: kind === "link" });
      }
    }
    return files;
  }

  private add({ files, modules, problems }: Library, path: string, base: string): void {
    try {
      const named = META.exec(this.disk.read(path))?.[1];
      if (named === undefined) return;
      files.push(path);
      const name = named.replaceAll("/", ".") || moduleName(base, path);
      if (name !== "_" && !modules.has(name)) modules.set(name, path);
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      problems.push({ path, reason: error.message });
    }
  }
}
