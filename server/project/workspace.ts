import { basename, isAbsolute } from "node:path";
import {
  type AnalysedFile,
  type Finding,
  type HostLanguage,
  hostLanguageOf,
  type LintOptions,
  mayHoldScript,
  type Runtime,
  type Typing,
} from "../../rules";
import type { DetectedHost } from "../../rules/hosts/environment";
import type { Configuration } from "./configuration";
import { Disk, upwards } from "./disk";
import type { Fixed } from "./fix";
import type { Answers } from "./freshness";
import { isGitState } from "./git-repository";
import { layoutInput, shapesLayout } from "./layout";
import type { Draft } from "./linter";
import { factsAskedBy, Linter, type LinterOptions } from "./linter";
import type { Project } from "./project";
import type { Settings } from "./settings";

export interface Checked {
  readonly kind: "checked";
  readonly text: string;
  readonly findings: readonly Finding[];
  /** For a Lua file. The workspace does not keep it. */
  readonly file?: AnalysedFile;
  /** For a file of another language: what `describeEmbedded` takes. */
  readonly host?: { readonly language: HostLanguage; readonly options: LintOptions };
  readonly runtime: Runtime;
  /** A phrase for users. */
  readonly runtimeReason: string;
  readonly hosts: readonly DetectedHost[];
  /** False while findings are withheld until the project is indexed. */
  readonly complete: boolean;
}

export type Outcome = Checked | { readonly kind: "ignored" } | { readonly kind: "refused"; readonly reason: string };

export interface Document {
  /** Where the file's name does not tell, as in an untitled buffer. */
  readonly language?: HostLanguage | "lua";
}

/** What a file's last outcome rests on. */
interface Linted {
  outdated: boolean;
  project?: Project;
  /** Absent for a file that asked nothing of others: it was ignored or refused, or is not Lua. */
  check?: {
    readonly draft: Draft;
    readonly answers: Answers;
    readonly facts: ReadonlyMap<string, boolean>;
    readonly complete: boolean;
  };
}

function hostOf(path: string, { language }: Document): HostLanguage | undefined {
  return language === "lua" ? undefined : (language ?? hostLanguageOf(path));
}

/**
 * A linter that lives on while files change. A path is absolute; anything else names a buffer that has no file.
 */
export class Workspace {
  private readonly disk = new Disk();
  private linter: Linter;
  /** For each file that was linted and not closed since. */
  private readonly linted = new Map<string, Linted>();
  /** Files came or went since `stale` last looked. */
  private surveyed = false;
  /** The files whose text changed since then. */
  private readonly forgotten = new Set<string>();

  constructor(private options: LinterOptions) {
    this.linter = new Linter(this.disk, options);
  }

  /** What the project's files configure. It is replaced when one of them changes. */
  get settings(): Settings {
    return this.linter.layout.settings;
  }

  /** Unsaved text, which wins over the disk. */
  setText(path: string, text: string): void {
    // Not every client reports new files.
    if (!this.disk.overlays.has(path)) this.refresh([path]);
    this.replaceText(path, () => this.disk.overlays.set(path, text));
  }

  closeText(path: string): void {
    const project = this.linted.get(path)?.project;
    this.linted.delete(path);
    this.refresh([path]);
    this.replaceText(path, () => this.disk.overlays.delete(path));
    if (project && !this.isInUse(project)) this.linter.release(project);
  }

  /** Files or folders that were created, changed or deleted. */
  changedOnDisk(paths: readonly string[]): void {
    this.refresh(paths);
    const named = new Set(paths);
    const isNamed = (path: string): boolean => [...upwards(path)].some((outer) => named.has(outer));
    if (paths.some((path) => shapesLayout(basename(path))) || [...this.disk.baselines].some(isNamed))
      this.reconfigure();
    const known = new Set([...this.linter.analyser.paths(), ...this.linted.keys()]);
    for (const path of known) if (isNamed(path) && !this.disk.overlays.has(path)) this.forget(path);
  }

  /** After a change to the editor's settings or its folders. */
  reconfigure(folders = this.options.folders): void {
    this.options = { ...this.options, folders };
    this.linter = new Linter(this.disk, this.options);
    for (const linted of this.linted.values()) linted.outdated = true;
  }

  /** Never throws. */
  lint(path: string, document: Document = {}, typing?: Typing): Outcome {
    const linted: Linted = { outdated: false };
    this.linted.set(path, linted);
    try {
      if (this.linter.layout.settings.ignores(path)) return { kind: "ignored" };
      const language = hostOf(path, document);
      return language ? this.lintHost(path, language) : this.lintLua(path, typing, linted);
    } catch (error) {
      return { kind: "refused", reason: this.linter.reasonFor(path, error) };
    }
  }

  /** The text after all safe fixes, as `--fix` leaves it. Nothing is stored. */
  fix(path: string, document: Document = {}): Fixed {
    const text = this.disk.read(path);
    if (this.linter.layout.settings.ignores(path)) return { text, count: 0, blocked: false };
    return this.linter.fix(path, text, hostOf(path, document), false);
  }

  /** The files, linted and not closed since, whose outcome may be out of date. */
  stale(): string[] {
    const indexed = [...this.linter.projects.values()].filter((project) => project.isIndexed);
    const changes = new Map(indexed.map((project) => [project, project.takeChanges()]));
    for (const [path, linted] of this.linted) {
      const { project, check } = linted;
      if (linted.outdated || !check) continue;
      const isIndexed = project !== undefined && changes.has(project);
      const changed = project && changes.get(project);
      const keys = [...check.answers.consulted, ...check.facts.keys()];
      const mayDiffer =
        this.surveyed || keys.some((key) => this.forgotten.has(key) || (isIndexed && (changed?.has(key) ?? true)));
      linted.outdated =
        project !== this.linter.projectOf(path) || (isIndexed && !check.complete) || (mayDiffer && !this.stands(check));
    }
    this.surveyed = false;
    this.forgotten.clear();
    return [...this.linted].filter(([, { outdated }]) => outdated).map(([path]) => path);
  }

  /** Whether the other files still give the same answers. */
  private stands({ draft, answers, facts }: NonNullable<Linted["check"]>): boolean {
    const now = this.linter.answersFor(draft.summary);
    const holds = this.linter.holdsFor(draft);
    const agrees = now.agreesWith(draft.exchanges) && [...facts].every(([fact, held]) => holds(fact) === held);
    for (const key of now.consulted) answers.consulted.add(key);
    return agrees;
  }

  /** The folders that the outcomes depend on, for watching. */
  foldersRead(): Iterable<string> {
    return this.disk.foldersRead();
  }

  /** Indexes for about so long, and says whether more is left. */
  index(milliseconds: number): boolean {
    const end = performance.now() + milliseconds;
    for (const project of this.linter.projects.values()) {
      while (project.step()) if (performance.now() >= end) return true;
    }
    return false;
  }

  /** Keeps the summaries for the next start. Call it once indexing is done. */
  saveCache(): void {
    this.linter.saveCaches();
  }

  /** What the command would check in a folder. */
  filesIn(folder: string): string[] {
    return this.linter.search(folder).files;
  }

  textOf(path: string): string | undefined {
    return this.disk.tryRead(path);
  }

  /** The configuration that governs a file; for a configuration file, itself. */
  configurationOf(path: string): Configuration | undefined {
    return this.linter.layout.settings.configurationOf(path);
  }

  /** The first definition file for this file that is missing or broken. Nothing until its project is indexed. */
  libraryTroubleOf(path: string): string | undefined {
    return this.linter.isReady(path) ? this.linter.libraryTroubles([path], (file) => file)[0] : undefined;
  }

  private lintHost(path: string, language: HostLanguage): Outcome {
    const text = this.disk.read(path);
    if (!mayHoldScript(text)) return { kind: "ignored" };
    const findings = this.linter.lintText(path, text, language);
    const host = { language, options: this.linter.analyser.optionsOf(path) };
    const [runtime, runtimeReason] =
      language === "nginx"
        ? (["luajit", "it is OpenResty's"] as const)
        : (["redis", "only Redis scripts are checked in this language"] as const);
    return { kind: "checked", text, findings, host, runtime, runtimeReason, hosts: [], complete: true };
  }

  private lintLua(path: string, typing: Typing | undefined, linted: Linted): Checked {
    const analysed = this.linter.analyser.analyse(path, typing);
    const { text, file, runtimeReason } = analysed;
    const complete = this.linter.isReady(path);
    const answers = this.linter.answersFor(file.summary);
    const draft = this.linter.draft(analysed, answers);
    const findings = this.linter.findingsOf(draft);
    const holds = this.linter.holdsFor(draft);
    const facts = new Map([...factsAskedBy(draft.report)].map((fact) => [fact, holds(fact)]));
    linted.project = this.linter.projectOf(path);
    linted.check = { draft, answers, facts, complete };
    const { dialect, hosts } = file.environment;
    const runtime = dialect ?? file.environment.runtime;
    return { kind: "checked", text, findings, file, runtime, runtimeReason, hosts, complete };
  }

  private isInUse(project: Project): boolean {
    for (const linted of this.linted.values()) if (linted.project === project) return true;
    return false;
  }

  private refresh(paths: readonly string[]): void {
    if (!this.disk.refresh(paths.filter((path) => isAbsolute(path))) && !paths.some(isGitState)) return;
    this.linter.surveyAgain();
    this.surveyed = true;
  }

  private replaceText(path: string, replace: () => void): void {
    const before = layoutInput(this.disk, path);
    replace();
    if (before === layoutInput(this.disk, path)) this.forget(path);
    else this.reconfigure();
  }

  private forget(path: string): void {
    this.linter.forget(path);
    this.forgotten.add(path);
    for (const [other, linted] of this.linted)
      linted.outdated ||= other === path || linted.check?.answers.sources.has(path) === true;
  }
}
