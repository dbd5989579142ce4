import { basename, dirname, isAbsolute, join, resolve } from "node:path";
import { RELATIVE } from "../../rules";
import { FILE, INSTANCE } from "../../rules/values/foreign";
import { cached, type Disk, upwards } from "./disk";
import { type Layout, SOURCE_FOLDERS } from "./layout";
import { LuauModules } from "./rojo";
import { SharedGlobals } from "./shared-globals";

/** Loaded before any file is searched for. */
const BUILT_IN = new Set("_G bit bit32 coroutine debug ffi io jit math os package string table utf8".split(" "));

/** Before a path, it resolves to that file if its globals can be seen. */
export const GLOBALS_OF = "globals of:";

const LUAU_PATH = /^(?:@|\.\.?\/)/;

/** The names that a text seems to require, without a parse. */
function requiredNames(text: string): string[] {
  return Array.from(text.matchAll(/\brequire\s*(?:\(\s*)?["']([\w./-]{1,200})/g), (match) => match[1] as string);
}

/** A project's name as its modules spell it: `lua-foo` and `foo.nvim` give `foo`. */
function ownNames(root: string): string[] {
  const name = basename(root);
  return [name, name.toLowerCase().replace(/^lua-|[.-](?:lua|nvim)$/g, "")];
}

function partsOf(name: string): string[] {
  return name.split(/[./\\]/).filter((part) => part !== "");
}

/** A program may put one of these first on its search path, so a module there is a rival to any other of its name. */
const VENDOR_FOLDERS = ["vendor", "libs", "deps", "third_party", "external"];

/** What `require` means in one file. */
interface Requirer {
  readonly names: readonly string[];
  readonly resolved: Map<string, string | undefined>;
  bases?: readonly string[];
}

/** Finds the file that `require` loads. Where more than one could be meant, the answer is none. */
export class Modules {
  private readonly rockspecs = new Map<string, Map<string, string>>();
  private readonly requirers = new Map<string, Requirer>();
  private readonly searched = new Map<string, readonly string[]>();
  private readonly luau: LuauModules;
  readonly globals: SharedGlobals;

  constructor(
    private readonly disk: Disk,
    private readonly layout: Layout,
    private readonly textOf: (path: string) => string | undefined,
  ) {
    this.luau = new LuauModules(disk);
    this.globals = new SharedGlobals(disk);
  }

  /** The file that `require(name)` loads in the file at `path`. */
  resolve(name: string, path: string): string | undefined {
    if (!isAbsolute(path) || BUILT_IN.has(name)) return undefined;
    if (name.startsWith(GLOBALS_OF)) {
      const definer = name.slice(GLOBALS_OF.length);
      return this.globals.sees(path, definer) ? definer : undefined;
    }
    if (name.startsWith(FILE)) return this.runFile(name.slice(FILE.length), path);
    if (name.startsWith(INSTANCE) || LUAU_PATH.test(name)) {
      const root = this.layout.rootOf(path)?.folder ?? dirname(path);
      if (name.startsWith(INSTANCE)) return this.luau.byInstance(name.slice(INSTANCE.length), path, root);
      if (this.luau.appliesTo(path, root) || this.layout.settings.of(path).choice?.runtime === "luau")
        return this.luau.byPath(name, path, root);
    }
    if (name.startsWith("..")) return name.startsWith(RELATIVE) ? this.beside(name, path) : undefined;
    const requirer = this.requirer(path);
    return cached(requirer.resolved, name, () => this.search(name, path, requirer));
  }

  /** The files that a file seems to require. */
  likelyImports(path: string): string[] {
    return this.requirer(path).names.flatMap((name) => this.resolve(name, path) ?? []);
  }

  forget(path: string): void {
    this.requirers.delete(path);
    this.globals.forget(path);
  }

  private requirer(path: string): Requirer {
    return cached(this.requirers, path, () => ({ names: requiredNames(this.textOf(path) ?? ""), resolved: new Map() }));
  }

  private search(name: string, path: string, requirer: Requirer): string | undefined {
    const parts = partsOf(name);
    if (parts.length === 0) return undefined;
    const root = this.layout.rootOf(path)?.folder ?? dirname(path);
    const declared = this.configured(path, parts) ?? this.listed(root, parts.join("."));
    if (declared) return declared === path ? undefined : declared;
    requirer.bases ??= this.bases(path, root, requirer.names);
    let found = this.belowEach(requirer.bases, parts);
    if (found.length === 0 && ownNames(root).includes(parts[0] as string))
      found = this.belowEach(this.withSourceFolders(root), parts.slice(1));
    const others = new Set(found.filter((file) => file !== path));
    if (found.length === 0) return this.layout.libraries.module(parts.join("."), path);
    if (others.size !== 1) return undefined;
    const vendored = VENDOR_FOLDERS.filter((folder) => this.disk.has(root, folder)).map((folder) => join(root, folder));
    return this.belowEach(vendored, parts).every((file) => others.has(file)) ? [...others][0] : undefined;
  }

  /** `dofile` takes a path from a folder that only the running program knows: the nearest one that has it is taken. */
  private runFile(name: string, path: string): string | undefined {
    const parts = name.split(/[/\\]/).filter((part) => part !== "" && part !== ".");
    const root = this.layout.rootOf(path)?.folder ?? dirname(path);
    for (const folder of parts.length > 0 ? upwards(dirname(path)) : []) {
      const file = this.existing(resolve(folder, ...parts));
      if (file || folder === root) return file === path ? undefined : file;
    }
    return undefined;
  }

  /** Modules name their neighbours from their own name, or from that name without its last part. */
  private beside(name: string, path: string): string | undefined {
    const parts = partsOf(name);
    const folder = dirname(path);
    const own = basename(path, ".lua");
    const bases = this.disk.has(folder, own) ? [folder, join(folder, own)] : [folder];
    const [file, another] = parts.length > 0 ? this.belowEach(bases, parts) : [];
    return another || file === path ? undefined : file;
  }

  private belowEach(bases: readonly string[], parts: readonly string[]): string[] {
    return bases.map((base) => this.below(base, parts)).filter((file) => file !== undefined);
  }

  private below(base: string, parts: readonly string[]): string | undefined {
    if (parts.length > 1 && !this.disk.has(base, parts[0] as string)) return undefined;
    const named = parts.length > 0 ? this.disk.find(base, parts.with(-1, `${parts.at(-1)}.lua`)) : undefined;
    return named ?? this.disk.find(base, [...parts, "init.lua"]);
  }

  private existing(path: string): string | undefined {
    return this.disk.find(dirname(path), [basename(path)]);
  }

  private configured(path: string, parts: readonly string[]): string | undefined {
    const configuration = this.layout.settings.configurationOf(path);
    for (const entry of configuration?.modulePaths ?? []) {
      const target = resolve(
        dirname(configuration?.path as string),
        entry.split(/\\/).join("/").split("?").join(parts.join("/")),
      );
      const file = entry.includes("?") ? this.existing(target) : this.below(target, parts);
      if (file) return file;
    }
    return undefined;
  }

  /** A rockspec lists its modules with their files. */
  private listed(root: string, name: string): string | undefined {
    const modules = cached(this.rockspecs, root, () => {
      const specs = [...this.disk.list(root).entries.keys()].filter((file) => file.endsWith(".rockspec"));
      const text = specs.map((file) => this.disk.tryRead(join(root, file))).join("\n");
      const rows = text
        .replace(/^[ \t]*--.*/gm, "")
        .matchAll(/(?:^|[{,;])[ \t]*(?:\[ ?["'])?([\w.-]+)(?:["'] ?\])?\s*=\s*["']([^"'\n]+\.lua)["']/gm);
      return new Map([...rows].map(([, module = "", file = ""]) => [module, join(root, file)]));
    });
    const file = modules.get(name);
    return file && this.existing(file);
  }

  private withSourceFolders(folder: string): readonly string[] {
    return cached(this.searched, folder, () => [
      folder,
      ...SOURCE_FOLDERS.filter((name) => this.disk.has(folder, name)).map((name) => join(folder, name)),
    ]);
  }

  /**
   * The folders that may be on the search path. One that is itself a package is not: beside `plugins/git.lua`,
   * `require "git"` means another module.
   */
  private bases(path: string, root: string, names: readonly string[]): string[] {
    const packages = new Set(names.flatMap((name) => name.split(/[./]/).slice(0, -1)));
    const folders: string[] = [];
    for (const folder of upwards(dirname(path))) {
      if (folder === root) break;
      const name = basename(folder);
      const isPackage = packages.has(name) || (basename(dirname(folder)) === "lua" && !/^[\d.]+$/.test(name));
      if (isPackage && !SOURCE_FOLDERS.includes(name)) folders.length = 0;
      else folders.push(folder);
    }
    return [...folders, root].flatMap((folder) => this.withSourceFolders(folder));
  }
}
