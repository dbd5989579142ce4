import { basename, dirname, isAbsolute, join, resolve } from "node:path";
import type { Runtime } from "../../rules";
import type { HostChoice } from "../../rules/options";
import { Baseline } from "./baseline";
import {
  CONFIGURATION_NAME,
  type Configuration,
  type ConfigurationProblem,
  type Preferences,
  parseConfiguration,
} from "./configuration";
import { cached, type Disk, slashed, upwards } from "./disk";
import { causeOf, Refusal } from "./errors";
import { hostsOfManifests } from "./manifests";
import { hostsOfNeighbours } from "./neighbours";
import { OTHER_TOOLS, type ToolSettings } from "./other-tools";

const OVERRIDE = `an override in ${CONFIGURATION_NAME}`;

/** The preferences that come from outside the project's files. */
export interface Outside {
  /** The editor's settings. The project's configuration wins over them. */
  readonly defaults?: (path: string) => Preferences;
  /** The command's flags. They win over the project's configuration. */
  readonly flags?: Preferences;
}

interface RuntimeChoice {
  readonly runtime: Runtime;
  /** A phrase for users. */
  readonly reason: string;
  /** No override gives this file a runtime, so a Redis script stays one. */
  readonly isProjectRuntime: boolean;
  readonly isBorrowed?: boolean;
}

export interface FileSettings extends Pick<Preferences, "levels" | "tableFunctions"> {
  /** Absent when the runtime is left to detection. */
  readonly choice: RuntimeChoice | undefined;
  readonly hosts: readonly HostChoice[];
  readonly globals: readonly string[];
  readonly symbols: readonly string[];
  readonly nearbyHosts: () => readonly HostChoice[];
}

/** Another tool's configuration file. */
interface ToolFile {
  readonly folder: string;
  readonly name: string;
  readonly read: (text: string) => ToolSettings;
}

/** A path as it is written, and the configuration file that has it. */
export interface LibraryEntry {
  readonly path: string;
  readonly file: string;
}

type Borrowed = ReturnType<ToolSettings> & { readonly file: string };

function borrow(tools: readonly Borrowed[]): RuntimeChoice | undefined {
  const { runtime, file = "" } = tools.find((tool) => tool.runtime) ?? {};
  return runtime && { runtime, reason: `read from ${basename(file)}`, isProjectRuntime: true, isBorrowed: true };
}

/** Finds each file's configuration, and puts its layers together. */
export class Settings {
  private readonly nearest = new Map<string, Configuration | undefined>();
  /** By path. One that cannot be read has the reason in its place. */
  private readonly baselines = new Map<string, Baseline | string>();
  private readonly sources = new Map<string, ToolSettings | undefined>();
  private readonly toolFiles = new Map<string, readonly ToolFile[]>();
  private readonly neighbours = new Map<string, readonly HostChoice[]>();
  private readonly manifests = new Map<string, readonly HostChoice[]>();

  constructor(
    private readonly disk: Disk,
    private readonly outside: Outside,
    /** Other tools' files above such a folder belong to other projects. */
    private readonly isRepository: (folder: string) => boolean,
  ) {}

  /** The nearest configuration file in a folder or above it. */
  configurationIn(folder: string): Configuration | undefined {
    return cached(this.nearest, folder, () => {
      const path = join(folder, CONFIGURATION_NAME);
      if (!this.disk.has(folder, CONFIGURATION_NAME) && !this.disk.overlays.has(path))
        return dirname(folder) === folder ? undefined : this.configurationIn(dirname(folder));
      try {
        return parseConfiguration(path, this.disk.read(path));
      } catch (error) {
        return {
          path,
          text: "",
          problems: [{ range: [0, 0], message: `This file cannot be read: ${causeOf(error)}.` }],
        };
      }
    });
  }

  configurationOf(path: string): Configuration | undefined {
    return isAbsolute(path) ? this.configurationIn(dirname(path)) : undefined;
  }

  /** The baseline that a file's configuration names, if it can be read. */
  baselineOf(path: string): Baseline | undefined {
    const baseline = this.readBaseline(this.configurationOf(path));
    return typeof baseline === "string" ? undefined : baseline;
  }

  /** Whether this file was read as a baseline. */
  isBaseline(path: string): boolean {
    return this.disk.baselines.has(path);
  }

  /** The mistakes in a configuration, and what is wrong with the baseline that it names. */
  problemsOf(configuration: Configuration): readonly ConfigurationProblem[] {
    const { problems, baseline } = configuration;
    const read = this.readBaseline(configuration);
    if (!baseline || typeof read !== "string") return problems;
    return [...problems, { range: baseline.range, message: read.replace(/^the baseline/, "The baseline") }];
  }

  ignores(path: string): boolean {
    const configuration = this.configurationOf(path);
    return configuration?.ignores?.(slashed(dirname(configuration.path), path)) === true;
  }

  of(path: string): FileSettings {
    const layers: [Preferences | undefined, string][] = [[this.outside.defaults?.(path), "the editor's settings"]];
    const configuration = this.configurationOf(path);
    let overridden: Runtime | undefined;
    if (configuration) {
      const relative = slashed(dirname(configuration.path), path);
      layers.push([configuration, CONFIGURATION_NAME]);
      for (const override of configuration.overrides ?? []) {
        if (!override.matches(relative)) continue;
        layers.push([override, OVERRIDE]);
        overridden = override.runtime ?? overridden;
      }
    }
    layers.push([this.outside.flags, "--runtime"]);
    // The flag is for the whole project, so it does not undo an override that marks a Redis script.
    if (overridden === "redis") layers.push([{ runtime: overridden }, OVERRIDE]);
    const isProjectRuntime = overridden === undefined || overridden === "auto";
    // In the editor's settings `auto` is only the default, not a choice.
    const [last, source] =
      layers.findLast(([one], index) => one?.runtime && (index > 0 || one.runtime !== "auto")) ?? [];
    const tools = this.toolSettings(path);
    const choice = last?.runtime
      ? { runtime: last.runtime, reason: `set by ${source}`, isProjectRuntime }
      : borrow(tools);
    return {
      choice: choice?.runtime === "auto" ? undefined : choice,
      hosts: [
        ...layers.flatMap(
          ([layer, source]) => layer?.hosts?.map((name) => ({ name, reason: `set by ${source}` })) ?? [],
        ),
        ...(isAbsolute(path) ? this.manifestHosts(dirname(path)) : []),
        ...tools.flatMap(({ hosts = [], file }) =>
          hosts.map((name) => ({ name, reason: `read from ${basename(file)}` })),
        ),
      ],
      globals: tools.flatMap(({ globals = [] }) => globals),
      nearbyHosts: () => (isAbsolute(path) ? this.nearbyHosts(dirname(path)) : []),
      symbols: tools.flatMap(({ symbols = [] }) => symbols),
      levels: Object.assign({}, ...layers.map(([layer]) => layer?.levels)),
      tableFunctions: layers.flatMap(([layer]) => layer?.tableFunctions ?? []),
    };
  }

  libraryEntries(folder: string): LibraryEntry[] {
    const own = this.configurationIn(folder);
    const lists = [
      { file: own?.path ?? "", library: own?.library },
      ...this.toolSettings(join(folder, CONFIGURATION_NAME)),
    ];
    return lists.flatMap(({ file, library = [] }) => library.map((path) => ({ path, file })));
  }

  private readBaseline(configuration: Configuration | undefined): Baseline | string | undefined {
    if (!configuration?.baseline) return undefined;
    const { name } = configuration.baseline;
    const path = resolve(dirname(configuration.path), name);
    return cached(this.baselines, path, () => {
      this.disk.baselines.add(path);
      // The editor watches the folders that were listed.
      this.disk.list(dirname(path));
      try {
        return Baseline.read(path, name);
      } catch (error) {
        if (error instanceof Refusal) return error.message;
        throw error;
      }
    });
  }

  /** What other tools' files say of a path, the nearest first. */
  private toolSettings(path: string): Borrowed[] {
    return (isAbsolute(path) ? this.toolFilesFor(dirname(path)) : []).map(({ folder, name, read }) => {
      const file = join(folder, name);
      return { file, ...this.source(file, read)?.(slashed(folder, path)) };
    });
  }

  /** By the Lua files of the nearest folder that tells. Outside a repository, those above belong to anything. */
  private nearbyHosts(folder: string): readonly HostChoice[] {
    return cached(this.neighbours, folder, () => {
      const own = hostsOfNeighbours(this.disk, folder);
      const isInside = !this.isRepository(folder) && [...upwards(folder)].some((outer) => this.isRepository(outer));
      return own.length > 0 || !isInside ? own : this.nearbyHosts(dirname(folder));
    });
  }

  /** By the nearest folder that has a manifest, up to the project's top. */
  private manifestHosts(folder: string): readonly HostChoice[] {
    return cached(this.manifests, folder, () => {
      const own = hostsOfManifests(this.disk, folder);
      const isRoot = this.disk.has(folder, CONFIGURATION_NAME) && this.configurationIn(folder)?.root;
      const isTop = isRoot || this.isRepository(folder) || dirname(folder) === folder;
      return own.length > 0 || isTop ? own : this.manifestHosts(dirname(folder));
    });
  }

  /** Those in a folder and above it, the nearest first. */
  private toolFilesFor(folder: string): readonly ToolFile[] {
    return cached(this.toolFiles, folder, () => {
      const own = [...OTHER_TOOLS].flatMap(([name, read]) =>
        this.disk.has(folder, name) ? { folder, name, read } : [],
      );
      const isTop = this.isRepository(folder) || dirname(folder) === folder;
      return isTop ? own : [...own, ...this.toolFilesFor(dirname(folder))];
    });
  }

  private source(path: string, read: (text: string) => ToolSettings): ToolSettings | undefined {
    return cached(this.sources, path, () => {
      try {
        return read(this.disk.read(path));
      } catch {
        // Its faults are for its own tool to report.
        return undefined;
      }
    });
  }
}
