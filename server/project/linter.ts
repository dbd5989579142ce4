import { dirname } from "node:path";
import {
  check,
  conclude,
  type Finding,
  type HostLanguage,
  hostLanguageOf,
  LimitError,
  lintEmbedded,
  mayHoldScript,
  type Report,
} from "../../rules";
import type { Summary } from "../../rules/values/foreign";
import { type Analysed, Analyser, type ErrorHandler } from "./analyser";
import { ProjectCache, type Snapshot } from "./cache/project-cache";
import { Store } from "./cache/store";
import { cached, type Disk, isWithin } from "./disk";
import { causeOf, Refusal } from "./errors";
import { type Fixed, fixText } from "./fix";
import type { Exchange } from "./freshness";
import { Answers } from "./freshness";
import { LARGE_LENGTH, type LargeFiles } from "./large-files";
import { Layout, type Root } from "./layout";
import { Modules } from "./modules";
import { Project } from "./project";
import { ScriptContext } from "./script-context";
import type { Outside } from "./settings";
import { type Found, finish, isLuaFile } from "./walk";

export interface LinterOptions extends Outside {
  /** The editor's workspace folders, or the command's working directory. */
  readonly folders: readonly string[];
  /** Never wait for a project to be indexed: withhold the findings that need it. */
  readonly background?: boolean;
  /** Where summaries and findings are kept between runs. Without it nothing is. */
  readonly cacheFolder?: string;
  readonly onError: ErrorHandler;
}

/** A checked file, before the project's facts have had their say. Plain data. */
export interface Draft {
  readonly path: string;
  readonly report: Report;
  readonly summary: Summary;
  /** For the cache. */
  readonly isUnfit: boolean;
  /** What the check asked of other files. */
  readonly exchanges: readonly Exchange[];
}

export type Holds = (fact: string) => boolean;

/** The facts that a report's findings depend on. */
export function factsAskedBy(report: Report): Set<string> {
  const asked = new Set<string>();
  conclude(report, (fact) => !asked.add(fact));
  return asked;
}

/** Until the project is indexed, only those that stand whichever way its facts turn out. */
export function standingFindings(report: Report, holds: Holds, isIndexed: boolean): Finding[] {
  const findings = conclude(report, holds);
  if (isIndexed) return findings;
  const key = ({ rule, range }: Finding): string => `${rule} ${range}`;
  const certain = new Set(conclude(report, () => true).map(key));
  return findings.filter((finding) => certain.has(key(finding)));
}

/** Links files to their projects and checks them. The command and the editor both lint through this. */
export class Linter {
  readonly analyser: Analyser;
  readonly projects = new Map<string, Project>();
  private readonly roots = new Map<string, Root>();
  private readonly store: Store<Snapshot> | undefined;
  private readonly caches = new Map<Project, ProjectCache>();
  layout: Layout;
  modules: Modules;
  private scriptContext: ScriptContext | undefined;

  constructor(
    readonly disk: Disk,
    private readonly options: LinterOptions,
    private readonly large?: LargeFiles,
  ) {
    this.store = options.cacheFolder === undefined ? undefined : new Store(options.cacheFolder);
    this.layout = new Layout(disk, options.folders, options);
    this.modules = this.newModules();
    this.analyser = new Analyser(
      disk,
      (path) => this.layout.settings.of(path),
      options.onError,
      (path) => this.whyScript(path),
      large,
    );
  }

  private whyScript(path: string): string | undefined {
    this.scriptContext ??= new ScriptContext(this.disk, this.layout, (file) => this.smallTextOf(file));
    return this.scriptContext.whyScript(path);
  }

  /** A large file is no script, and is not worth a search on each key in a file beside it. */
  private smallTextOf(path: string): string | undefined {
    const text = this.large?.has(path) ? undefined : this.analyser.textOf(path);
    return text !== undefined && text.length < LARGE_LENGTH ? text : undefined;
  }

  private newModules(): Modules {
    return new Modules(this.disk, this.layout, (path) => this.analyser.textOf(path));
  }

  /** After files came or went. What is known of the other files stays. */
  surveyAgain(): void {
    this.layout = new Layout(this.disk, this.options.folders, this.options);
    this.modules = this.newModules();
    this.scriptContext = undefined;
    for (const [key, root] of this.roots) this.projects.get(key)?.searchAgain(this.layout.members(root));
    for (const cache of this.caches.values()) cache.reset();
  }

  /** After a file's text has changed. */
  forget(path: string): void {
    this.analyser.forget(path);
    this.modules.forget(path);
    this.indexAgain(path);
  }

  /** After a file's summary has changed. */
  indexAgain(path: string): void {
    this.scriptContext?.forget(path);
    for (const project of this.projects.values()) project.changed(path);
    for (const cache of this.caches.values()) cache.reset();
  }

  /** Frees a project that lies apart from the open folders. One inside them will soon be wanted again. */
  release(project: Project): void {
    for (const [key, { folder }] of this.roots) {
      if (this.projects.get(key) !== project) continue;
      if (this.options.folders.some((open) => isWithin(open, folder) || isWithin(folder, open))) return;
      this.projects.delete(key);
      this.roots.delete(key);
      this.caches.delete(project);
      for (const path of this.analyser.paths()) if (isWithin(folder, path)) this.analyser.forget(path);
    }
  }

  /** The files to check in a folder: Lua, and other languages that may hold Redis scripts. */
  search(folder: string): Found {
    return finish(this.searching(folder));
  }

  /** The same, with a pause after each folder. */
  *searching(folder: string): Generator<void, Found> {
    const wants = (name: string): boolean => isLuaFile(name) || hostLanguageOf(name) !== undefined;
    const { files, obstacles, skipped, complete } = yield* this.layout.search(folder, { wants });
    const { settings } = this.layout;
    return {
      files: files.filter((path) => !settings.ignores(path)),
      obstacles: obstacles.filter(({ path }) => !settings.ignores(path)),
      skipped: skipped.filter(({ path }) => !settings.ignores(path)),
      complete,
    };
  }

  projectOf(path: string): Project | undefined {
    const root = this.layout.rootOf(path);
    if (!root) return undefined;
    const key = `${root.marked} ${root.folder}`;
    this.roots.set(key, root);
    return cached(this.projects, key, () => {
      const project = new Project(this.analyser, root.folder, this.layout.members(root));
      if (this.store) this.caches.set(project, new ProjectCache(this.store, key, this, project));
      return project;
    });
  }

  /** Nothing for a file that belongs to no project, or if there is no cache. */
  cacheOf(path: string): ProjectCache | undefined {
    const project = this.store && this.projectOf(path);
    return project && this.caches.get(project);
  }

  /** Brings the cache up to date. */
  saveCaches(): void {
    const saved = [...this.caches.values()].filter((cache) => cache.save());
    if (saved.length > 0) this.store?.prune();
  }

  /** Whether a file's findings can be complete now. */
  isReady(path: string): boolean {
    return !this.options.background || (this.projectOf(path)?.isIndexed ?? true);
  }

  /** Answers from the whole project, or in the background from none of it until it is indexed. */
  answersFor(summary: Summary): Answers {
    const project = this.isReady(summary.path) ? this.projectOf(summary.path) : undefined;
    project?.complete();
    return new Answers(this, project, summary);
  }

  /** Answers from the files analysed so far. `Answers.agreesWith` tells later whether the rest would change any. */
  earlyAnswersFor(summary: Summary): Answers {
    const project = this.projectOf(summary.path);
    project?.learn(summary.path);
    return new Answers(this, project, summary);
  }

  draft({ file }: Analysed, answers = this.answersFor(file.summary)): Draft {
    const report = check(file, answers.ask);
    const { summary } = file;
    const isUnfit = this.analyser.isUnfit(summary.path);
    return { path: summary.path, report, summary, isUnfit, exchanges: answers.exchanges() };
  }

  /** Right once the file's project is indexed. */
  holdsFor({ path, summary }: Pick<Draft, "path" | "summary">): Holds {
    return (fact) => summary.index.has(fact) || this.projectOf(path)?.holds(fact, path) === true;
  }

  /** The findings of one file on its own. */
  findingsOf(draft: Draft): Finding[] {
    return standingFindings(draft.report, this.holdsFor(draft), this.isReady(draft.path));
  }

  /** Lints a text in place of a file's own, and remembers nothing of it. */
  lintText(path: string, text: string, host: HostLanguage | undefined): Finding[] {
    if (host) return mayHoldScript(text) ? lintEmbedded(text, host, this.analyser.optionsOf(path)) : [];
    return this.findingsOf(this.draft(this.analyser.analyseText(path, text)));
  }

  fix(path: string, text: string, host: HostLanguage | undefined, unsafe: boolean): Fixed {
    // Asked of the parser, since syntax-error can be switched off.
    const parses = (result: string): boolean =>
      host !== undefined || this.analyser.analyseText(path, result).file.parsed.problems.length === 0;
    return fixText(text, (changed) => this.lintText(path, changed, host), parses, unsafe);
  }

  /** One sentence for each definition file, of those named for these files, that is missing or broken. */
  libraryTroubles(paths: readonly string[], display: (path: string) => string): string[] {
    const problems = this.layout.libraries
      .ofAll(paths.map((path) => dirname(path)))
      .flatMap(({ files, problems }) => [
        ...problems,
        ...files.map((path) => ({ path, reason: this.analyser.troubleOf(path) })),
      ]);
    const sentences = problems.flatMap(({ path, reason }) =>
      reason ? `definitions from ${display(path)} are missing: ${reason}.` : [],
    );
    return [...new Set(sentences)];
  }

  /** Why an exception kept a file from being checked. One that is lualint's own fault is reported as well. */
  reasonFor(path: string, error: unknown): string {
    if (error instanceof Refusal || error instanceof LimitError) return error.message;
    this.options.onError(path, error);
    return `lualint failed on it (${causeOf(error)})`;
  }
}
