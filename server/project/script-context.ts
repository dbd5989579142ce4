import { basename, dirname, join } from "node:path";
import { hostLanguageOf, mentionsScriptApi, NAMES_REDIS, SENDS_SCRIPT } from "../../rules/embedded/hosts";
import { cached, type Disk, isWithin, slashed } from "./disk";
import type { Layout } from "./layout";
import { finish, isLuaFile } from "./walk";

const MIN_SCRIPTS_BESIDE = 2;
const MAX_SIBLINGS_READ = 40;
/** Of a project with more files that could load a script, only those in the script's folder and above it are read. */
const MAX_LOADERS_READ = 1000;

const LUA_PATH = /[\w./-]{0,200}\w\.lua\b/g;
/** A Redis script has none of these. */
const IS_PROGRAM = /\b(?:require|dofile)\s*[("']|\b(?:ngx|vim|io)\./;

const mayLoad = (name: string): boolean => hostLanguageOf(name) !== undefined || /\.sh$|^Makefile$/.test(name);

/** What a Lua file's surroundings say, where its own text cannot show that it is a Redis script. */
export class ScriptContext {
  private readonly folders = new Map<string, boolean>();
  private readonly loaders = new Map<string, readonly string[]>();
  private readonly loaded = new Map<string, readonly string[]>();
  /** By project, or by folder in a large one: the loaders that name any Lua file. */
  private readonly naming = new Map<string, readonly string[]>();

  constructor(
    private readonly disk: Disk,
    private readonly layout: Layout,
    private readonly textOf: (path: string) => string | undefined,
  ) {}

  /** A phrase for users; undefined when nothing says that the file is a script. */
  whyScript(path: string): string | undefined {
    const root = this.layout.rootOf(path)?.folder;
    const text = this.textOf(path) ?? "";
    if (root === undefined || !text.includes("return") || IS_PROGRAM.test(text)) return undefined;
    if (this.holdsScripts(dirname(path))) return "it sits among Redis scripts";
    const ending = `/${slashed(root, path)}`;
    const loader = this.loadersFor(root, dirname(path)).find((file) =>
      this.loadedBy(file).some((name) => ending.endsWith(`/${name}`)),
    );
    return loader && `${basename(loader)} sends scripts to Redis, and names this file`;
  }

  forget(path: string): void {
    this.folders.delete(dirname(path));
    if (this.loaded.delete(path)) this.naming.clear();
  }

  /** Whether most of a folder's Lua files use the script API, and none is a program that could load the others. */
  private holdsScripts(folder: string): boolean {
    return cached(this.folders, folder, () => {
      const names = [...this.disk.list(folder).entries.keys()].filter(isLuaFile).slice(0, MAX_SIBLINGS_READ);
      const texts = names.map((name) => this.textOf(join(folder, name)) ?? "");
      const scripts = texts.filter(mentionsScriptApi).length;
      return scripts >= Math.max(MIN_SCRIPTS_BESIDE, texts.length / 2) && !texts.some((text) => IS_PROGRAM.test(text));
    });
  }

  private loadersFor(root: string, folder: string): readonly string[] {
    const all = cached(this.loaders, root, () => finish(this.layout.search(root, { wants: mayLoad })).files);
    const isSmall = all.length <= MAX_LOADERS_READ;
    return cached(this.naming, isSmall ? root : folder, () =>
      (isSmall ? all : all.filter((file) => isWithin(dirname(file), folder)).slice(0, MAX_LOADERS_READ)).filter(
        (file) => this.loadedBy(file).length > 0,
      ),
    );
  }

  /** The Lua files that are named in a file which sends scripts to Redis. */
  private loadedBy(file: string): readonly string[] {
    return cached(this.loaded, file, () => {
      const text = this.disk.tryRead(file) ?? "";
      if (!text.includes(".lua") || !NAMES_REDIS.test(text) || !SENDS_SCRIPT.test(text)) return [];
      return Array.from(text.matchAll(LUA_PATH), ([name]) => name.replace(/^(?:\.{0,2}\/)+/, ""));
    });
  }
}
