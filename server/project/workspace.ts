import { basename, dirname, isAbsolute } from "node:path";
import { type HostLanguage, hostLanguageOf, mayHoldScript, type Summary, type Typing } from "../../rules";
import { storeSummary } from "./cache/stored-summary";
import type { Configuration } from "./configuration";
import { upwards } from "./disk";
import type { Fixed } from "./fix";
import { isGitState } from "./git-repository";
import { Grounds, type Standing } from "./grounds";
import { LargeFiles } from "./large-files";
import { LargeThread, type Sent, type Services } from "./large-thread";
import { layoutInput, onlyIgnores, shapesLayout } from "./layout";
import { LinkedDisk } from "./linked-disk";
import { Linter, type LinterOptions, standingFindings } from "./linter";
import { type Checked, checkedOf, type Outcome } from "./outcome";
import type { Project } from "./project";
import type { Settings } from "./settings";
import type { Found } from "./walk";

export interface WorkspaceOptions extends LinterOptions {
  /** The script of the thread for large files. Without it, no file counts as large. */
  readonly workerScript?: string;
  /** Hears of each folder that outcomes depend on, before it is read. */
  readonly onFolder?: (folder: string) => void;
}

export interface Document {
  /** Where the file's name does not tell, as in an untitled buffer. */
  readonly language?: HostLanguage | "lua";
}

/** What a file's last outcome rests on. */
interface Linted {
  outdated: boolean;
  /** Absent for a file that asked nothing of others: it was ignored or refused, or is not Lua. */
  standing?: Standing;
}

function hostOf(path: string, { language }: Document): HostLanguage | undefined {
  return language === "lua" ? undefined : (language ?? hostLanguageOf(path));
}

/**
 * A linter that lives on while files change. A path is absolute; anything else names a buffer that has no file.
 */
export class Workspace {
  /** Grows whenever an outcome may have gone out of date. */
  revision = 0;
  /** Grows whenever files may have come or gone. */
  surveys = 0;
  private readonly disk: LinkedDisk;
  private readonly large: LargeFiles | undefined;
  private readonly thread: LargeThread | undefined;
  private linter: Linter;
  /** For each file that was linted and not released since. */
  private readonly linted = new Map<string, Linted>();
  /** The file that the thread is working on, until that file changes. */
  private inThread: string | undefined;
  private threadFree: Promise<unknown> = Promise.resolve();

  constructor(private options: WorkspaceOptions) {
    this.disk = new LinkedDisk(options.onFolder);
    if (options.workerScript) {
      this.large = new LargeFiles(this.disk);
      this.thread = new LargeThread(options.workerScript);
    }
    this.linter = new Linter(this.disk, options, this.large);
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
    this.refresh([path]);
    this.replaceText(path, () => this.disk.overlays.delete(path));
    this.release(path);
  }

  /** After a file's outcome is no longer wanted. */
  release(path: string): void {
    const project = this.linted.get(path)?.standing?.project;
    this.linted.delete(path);
    if (project && !this.isInUse(project)) this.linter.release(project);
  }

  /** These paths, and the other names that symbolic links give them. */
  namesOf(paths: readonly string[]): string[] {
    return this.disk.namesOf(paths);
  }

  /** Files or folders that were created, changed or deleted. */
  changedOnDisk(changed: readonly string[]): void {
    const paths = this.disk.namesOf(changed);
    if (this.disk.refreshLinks(paths)) this.surveyAgain();
    this.refresh(paths);
    const named = new Set(paths);
    const isNamed = (path: string): boolean => [...upwards(path)].some((outer) => named.has(outer));
    const names = paths.map((path) => basename(path)).filter(shapesLayout);
    const known = new Set([
      ...paths,
      ...this.linter.analyser.paths(),
      ...this.linted.keys(),
      ...(this.large?.paths() ?? []),
    ]);
    // An open file keeps its text, but a new folder around it may bring other settings.
    for (const path of known) if (isNamed(this.disk.overlays.has(path) ? dirname(path) : path)) this.forget(path);
    if (!names.every(onlyIgnores) || [...this.disk.baselines].some(isNamed)) this.reconfigure();
    else if (names.length > 0) this.surveyAgain();
  }

  /** After a change to the editor's settings or its folders. */
  reconfigure(folders = this.options.folders): void {
    this.options = { ...this.options, folders };
    this.linter = new Linter(this.disk, this.options, this.large);
    for (const linted of this.linted.values()) linted.outdated = true;
    this.inThread = undefined;
    this.surveys++;
    this.revision++;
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

  /** Whether a file is to be checked with `lintLarge`, unless the user is waiting for just this one. */
  isLarge(path: string, document: Document = {}): boolean {
    return !hostOf(path, document) && this.large?.has(path) === true && !this.settings.ignores(path);
  }

  /** Checks a file on another thread. Nothing if the file or its settings changed meanwhile. */
  lintLarge(path: string): Promise<Outcome | undefined> {
    return this.whenThreadIsFree(() => this.runInThread(path, true));
  }

  /** Whether the other files are being answered without some large file's present summary. */
  get awaitsSummaries(): boolean {
    return this.large !== undefined && this.large.awaited.size > 0;
  }

  /** Has one of those summaries made. */
  summariseLarge(): Promise<unknown> {
    return this.whenThreadIsFree(async () => {
      const [path] = this.large?.awaited ?? [];
      return path && this.runInThread(path, false);
    });
  }

  /** The text after all safe fixes, as `--fix` leaves it. Nothing is stored. */
  fix(path: string, document: Document = {}): Fixed {
    const text = this.disk.read(path);
    if (this.linter.layout.settings.ignores(path)) return { text, count: 0, blocked: false };
    return this.linter.fix(path, text, hostOf(path, document), false);
  }

  /** Whether a file has yet to be linted, or its outcome may be out of date. */
  isStale(path: string): boolean {
    const linted = this.linted.get(path);
    if (!linted) return true;
    if (this.linter.analyser.isMisplaced(path)) this.forget(path);
    linted.outdated ||= linted.standing?.holds(this.linter) === false;
    return linted.outdated;
  }

  /** Indexes for about so long, and says whether more is left. */
  index(milliseconds: number): boolean {
    const end = performance.now() + milliseconds;
    for (const project of this.linter.projects.values()) {
      while (project.step()) {
        this.revision++;
        if (performance.now() >= end) return true;
      }
    }
    return false;
  }

  /** Keeps the summaries for the next start, with a pause after each. Call it once indexing is done. */
  *saveCache(): Generator<void, void> {
    const { linter } = this;
    for (const project of this.options.cacheFolder ? [...linter.projects.values()] : []) {
      for (const path of project.files()) {
        linter.analyser.stored(path);
        yield;
      }
    }
    if (linter === this.linter) linter.saveCaches();
  }

  /** Finds what the command would check in a folder, with a pause after each folder within it. */
  search(folder: string): Generator<void, Found> {
    return this.linter.searching(folder);
  }

  textOf(path: string): string | undefined {
    return this.linter.analyser.textOf(path);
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
    const { linter } = this;
    const wasAwaited = linter.analyser.isAwaited(path);
    const analysed = linter.analyser.analyse(path, typing);
    if (wasAwaited) this.indexAgain(path);
    const grounds = new Grounds(linter, analysed.file.summary);
    const { report } = linter.draft(analysed, grounds.answers);
    const findings = standingFindings(report, grounds.holds, grounds.isComplete);
    linted.standing = grounds.standingOf(findings);
    return { ...checkedOf(analysed, findings, grounds.isComplete), file: analysed.file };
  }

  private whenThreadIsFree<Result>(work: () => Promise<Result>): Promise<Result> {
    const result = this.threadFree.then(work);
    this.threadFree = result.catch(() => {});
    return result;
  }

  private async runInThread(path: string, wantsFindings: boolean): Promise<Outcome | undefined> {
    const { linter } = this;
    const { analyser } = linter;
    const settings = { ...this.settings.of(path), nearbyHosts: undefined };
    const unsaved = this.disk.unsaved(path);
    const job = { path, unsaved, settings, stored: analyser.candidateFor(path), wantsFindings };
    const summarised: Services["summarised"] = (stored, trouble) => {
      if (this.inThread !== path) return;
      this.large?.awaited.delete(path);
      if (!analyser.isAwaited(path)) return;
      analyser.receive(path, stored, trouble);
      this.indexAgain(path);
    };
    let grounds: Grounds | undefined;
    const sent = new Set([path]);
    const send = (summary: Summary): Sent => (sent.size === sent.add(summary.path).size ? summary.path : summary);
    this.inThread = path;
    const outcome = await this.thread?.run(job, {
      ...analyser.surroundingsOf(path),
      fault: ({ path, stack, cause, rule }) => this.options.onError(path, stack || cause, rule),
      summarised,
      startCheck: () => {
        const summary = this.inThread === path ? analyser.summary(path) : undefined;
        grounds = summary && new Grounds(linter, summary);
        return grounds?.isComplete ?? false;
      },
      module: (name, from) => {
        const summary = grounds?.source().module(name, from);
        return summary && send(summary);
      },
      filesWith: (key, most) => grounds?.source().filesWith(key, most)?.map(send),
      definers: (key) => grounds?.source().definers(key).map(send) ?? [],
      holds: (fact) => grounds?.holds(fact) ?? false,
    });
    if (outcome?.kind === "refused") summarised(storeSummary("none", undefined, false), outcome.reason);
    const isOvertaken = this.inThread !== path;
    this.inThread = undefined;
    if (isOvertaken || !wantsFindings) return undefined;
    const checked = outcome?.kind === "checked" ? outcome : undefined;
    this.linted.set(path, { outdated: false, standing: checked && grounds?.standingOf(checked.findings) });
    this.revision++;
    return checked ? { ...checked, text: unsaved ?? checked.text } : outcome;
  }

  private indexAgain(path: string): void {
    this.linter.indexAgain(path);
    this.revision++;
  }

  private isInUse(project: Project): boolean {
    for (const linted of this.linted.values()) if (linted.standing?.project === project) return true;
    return false;
  }

  private refresh(paths: readonly string[]): void {
    if (this.disk.refresh(paths.filter((path) => isAbsolute(path))) || paths.some(isGitState)) this.surveyAgain();
  }

  private surveyAgain(): void {
    this.linter.surveyAgain();
    this.surveys++;
    this.revision++;
  }

  private replaceText(path: string, replace: () => void): void {
    this.disk.meet(path);
    const before = layoutInput(this.disk, path);
    replace();
    for (const name of this.disk.namesOf([path])) this.forget(name);
    if (before === layoutInput(this.disk, path)) return;
    if (onlyIgnores(basename(path))) this.surveyAgain();
    else this.reconfigure();
  }

  private forget(path: string): void {
    this.linter.forget(path);
    const linted = this.linted.get(path);
    if (linted) linted.outdated = true;
    if (this.inThread === path) this.inThread = undefined;
    this.revision++;
  }
}
