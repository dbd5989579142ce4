import { basename, dirname, join, resolve } from "node:path";
import { parse } from "jsonc-parser";
import { cached, type Disk, isWithin, slashed, upwards } from "./disk";

const PROJECT_SUFFIX = ".project.json";
const DEFAULT_PROJECT = `default${PROJECT_SUFFIX}`;
const ALIASES_FILE = ".luaurc";
const EXTENSIONS = [".luau", ".lua"];
/** Project files that are followed, one from the other, and levels of one's tree. */
const MAX_NESTING = 32;

/** A file or folder that a Rojo project puts at a place in the tree of instances. */
interface Mount {
  readonly names: readonly string[];
  readonly path: string;
}

/** Whether a file of this name says where Luau's modules are. */
export function placesModules(name: string): boolean {
  return name === ALIASES_FILE || name.endsWith(PROJECT_SUFFIX);
}

function entriesOf(value: unknown): Map<string, unknown> {
  return new Map(typeof value === "object" && value !== null ? Object.entries(value) : []);
}

/** The instance that a script becomes has no extension, and `init` stands for its folder. */
function withoutExtension(path: string): string {
  return path.replace(/(?:[/\\]init)?(?:\.(?:server|client))?\.luau?$/, "");
}

/** Where the steps lead from an instance; nowhere, if they leave the tree. */
function follow(start: readonly string[], steps: readonly string[]): string[] | undefined {
  const names = [...start];
  for (const step of steps) {
    if (!step.startsWith("..")) names.push(step);
    else {
      const length = step === ".." ? names.length - 1 : names.slice(0, -1).lastIndexOf(step.slice(2)) + 1 || -1;
      if (length < 0) return undefined;
      names.length = length;
    }
  }
  return names;
}

/** Finds Luau's modules: by instance through Rojo's project files, and by a path that is relative or has an alias. */
export class LuauModules {
  private readonly projects = new Map<string, Mount[]>();
  private readonly aliases = new Map<string, Map<string, unknown>>();

  constructor(private readonly disk: Disk) {}

  /** Whether the file's name or surroundings show that its `require` is Luau's. */
  appliesTo(path: string, root: string): boolean {
    const placed = (folder: string): boolean => [...this.disk.list(folder).entries.keys()].some(placesModules);
    return path.endsWith(".luau") || this.foldersAbove(path, root).some(placed);
  }

  /** `way` starts with `script` or `game`. The nearest project file that leads to a module is taken. */
  byInstance(way: string, path: string, root: string): string | undefined {
    const [start, ...steps] = way.split("/");
    const trees = this.foldersAbove(path, root).flatMap((folder) => this.treesIn(folder));
    // Without a project file, folders are taken for instances, as every tool that syncs them does.
    const isLoose = start === "script" && !trees.some((mounts) => this.placeOf(path, mounts));
    for (const mounts of isLoose ? [[{ names: [], path: root }]] : trees) {
      const from = start === "script" ? this.placeOf(path, mounts) : [];
      const names = from && follow(from, steps);
      const file = names && this.fileAt(names, mounts);
      if (file) return file;
    }
    return undefined;
  }

  /** `./name`, `../name`, `@self/name` or `@alias/name`. */
  byPath(name: string, path: string, root: string): string | undefined {
    const own = withoutExtension(path);
    // In `init.luau`, `./` was the file's folder before it became the folder above.
    if (!name.startsWith("@"))
      return this.moduleAt(resolve(dirname(own), name)) ?? this.moduleAt(resolve(dirname(path), name));
    const [first = "", ...rest] = name.slice(1).split("/");
    const alias = first.toLowerCase();
    if (alias === "self") return this.moduleAt(resolve(own, ...rest));
    for (const folder of this.foldersAbove(path, root)) {
      const target = this.aliasesIn(folder).get(alias);
      if (typeof target === "string") return this.moduleAt(resolve(folder, target, ...rest));
    }
    return alias === "game" ? this.byInstance([alias, ...rest].join("/"), path, root) : undefined;
  }

  private foldersAbove(path: string, root: string): string[] {
    return [...upwards(dirname(path))].filter((folder) => isWithin(root, folder));
  }

  private json(path: string): Map<string, unknown> {
    return entriesOf(this.disk.has(dirname(path), basename(path)) ? parse(this.disk.tryRead(path) ?? "") : undefined);
  }

  private aliasesIn(folder: string): Map<string, unknown> {
    return cached(this.aliases, folder, () => {
      const aliases = entriesOf(this.json(join(folder, ALIASES_FILE)).get("aliases"));
      return new Map([...aliases].map(([alias, target]) => [alias.toLowerCase(), target]));
    });
  }

  private treesIn(folder: string): Mount[][] {
    const names = [...this.disk.list(folder).entries.keys()].filter((name) => name.endsWith(PROJECT_SUFFIX));
    names.sort((a, b) => Number(b === DEFAULT_PROJECT) - Number(a === DEFAULT_PROJECT));
    return names.map((name) => this.mountsOf(join(folder, name)));
  }

  private mountsOf(project: string): Mount[] {
    const known = this.projects.get(project);
    if (known) return known;
    // Two project files may name each other.
    this.projects.set(project, []);
    const mounts = this.mountsBelow(this.json(project).get("tree"), [], dirname(project));
    this.projects.set(project, mounts);
    return mounts;
  }

  private mountsBelow(node: unknown, names: readonly string[], folder: string): Mount[] {
    return [...entriesOf(names.length < MAX_NESTING ? node : undefined)].flatMap(([key, value]) => {
      if (!key.startsWith("$")) return this.mountsBelow(value, [...names, key], folder);
      const written = typeof value === "string" ? value : entriesOf(value).get("optional");
      return key === "$path" && typeof written === "string" ? this.mount(names, resolve(folder, written)) : [];
    });
  }

  /** A folder with a project file of its own is what that file says. */
  private mount(names: readonly string[], path: string): Mount[] {
    const project = path.endsWith(PROJECT_SUFFIX) ? path : this.disk.find(path, [DEFAULT_PROJECT]);
    if (!project) return [{ names, path }];
    return this.mountsOf(project).map((inner) => ({ names: [...names, ...inner.names], path: inner.path }));
  }

  private placeOf(path: string, mounts: readonly Mount[]): string[] | undefined {
    const [mount] = mounts.filter((each) => isWithin(each.path, path)).sort((a, b) => b.path.length - a.path.length);
    if (!mount) return undefined;
    const own = withoutExtension(path);
    return mount.path === path || mount.path === own
      ? [...mount.names]
      : [...mount.names, ...slashed(mount.path, own).split("/")];
  }

  private fileAt(names: readonly string[], mounts: readonly Mount[]): string | undefined {
    const above = mounts.filter((each) => each.names.every((name, depth) => names[depth] === name));
    const [mount] = above.sort((a, b) => b.names.length - a.names.length);
    if (!mount) return undefined;
    const next = names[mount.names.length];
    if (next === undefined) return this.moduleAt(mount.path);
    return this.fileAt(names, this.mount([...mount.names, next], join(mount.path, next)));
  }

  private moduleAt(path: string): string | undefined {
    const [folder, name] = [dirname(path), basename(path)];
    const written = EXTENSIONS.some((extension) => name.endsWith(extension)) ? [[name]] : [];
    const candidates = [
      ...written,
      ...EXTENSIONS.flatMap((extension) => [[name + extension], [name, `init${extension}`]]),
    ];
    return candidates.map((names) => this.disk.find(folder, names)).find((file) => file !== undefined);
  }
}
