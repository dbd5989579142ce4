import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { type Finding, hostLanguageOf } from "../../rules";
import { CONFIGURATION_NAME, type Outcome, type Workspace } from "../project";
import { type ShownFinding, withBaseline } from "./accepted";
import type { OpenDocument } from "./documents";
import type { FolderSettings } from "./folder-settings";
import { ListedFiles } from "./listed-files";
import type { Publisher } from "./publisher";
import { statusOf } from "./status";
import { isSyntaxError } from "./steady";
import { letMessagesIn } from "./turns";

/** Work on other files waits for this many milliseconds without a keystroke. The edited file never waits. */
const TYPING_PAUSE = 150;
/** Work that can pause does so after this many milliseconds. */
export const SLICE = 5;
/** Trees are kept, for hovers, for the documents that were checked last and have this much text together. */
const MAX_LENGTH_WITH_TREES = 500_000;

export interface CheckerParts {
  readonly workspace: Workspace;
  readonly documents: Map<string, OpenDocument>;
  readonly settings: FolderSettings;
  readonly publisher: Publisher;
  onIndexed(milliseconds: number): void;
  onError(error: unknown): void;
}

/** Takes steps for one slice of time, and says whether there was any to take. */
function inSlice(step: () => boolean): boolean {
  const end = performance.now() + SLICE;
  if (!step()) return false;
  while (performance.now() < end && step());
  return true;
}

/**
 * Decides what is checked when: the edited document, then other open ones, the index, and last the closed files. A
 * large file goes to another thread, unless it is the one that the user is working in.
 */
export class Checker {
  private readonly listed: ListedFiles;
  private readonly due = new Set<OpenDocument>();
  private readonly unpublished = new Set<OpenDocument>();
  /** The oldest comes first. */
  private readonly withTrees = new Set<OpenDocument>();
  /** The listed files that may be out of date, and the large ones that are. */
  private closedToReview: string[] = [];
  private readonly largeClosedDue = new Set<string>();
  /** A key has changed it since its last check. */
  private keyed: OpenDocument | undefined;
  /** Settles when the other thread has done what it was last given. */
  private apart: Promise<unknown> | undefined;
  private saving: Generator<void, void> | undefined;
  /** While it is unfinished, the files that use it keep their findings. */
  private typedIn: OpenDocument | undefined;
  private lastKeystroke = Number.NEGATIVE_INFINITY;
  private events = 0;
  private surveyedAt = -1;
  private reviewedAt = -1;
  private indexingSince: number | undefined;
  private running = false;
  private timer: NodeJS.Timeout | undefined;
  /** Nothing is checked with settings that are about to be replaced. */
  settingsKnown: Promise<void> = Promise.resolve();

  constructor(private readonly parts: CheckerParts) {
    this.listed = new ListedFiles(parts.workspace, parts.settings, (path) => {
      this.largeClosedDue.delete(path);
      if (parts.documents.has(path)) return;
      parts.workspace.release(path);
      parts.publisher.clear(path);
    });
  }

  opened(document: OpenDocument): void {
    this.parts.documents.set(document.path, document);
    this.parts.workspace.setText(document.path, document.source.getText());
    this.due.add(document);
    this.wake();
  }

  edited(document: OpenDocument): void {
    this.parts.workspace.setText(document.path, document.source.getText());
    this.due.add(document);
    this.keyed = document;
    this.lastKeystroke = performance.now();
    this.wake(document);
  }

  saved(document: OpenDocument): void {
    if (document.broken || this.due.has(document)) this.recheck(document);
    this.changedOnDisk([document.path]);
  }

  closed(document: OpenDocument): void {
    const { documents, workspace, publisher } = this.parts;
    documents.delete(document.path);
    this.due.delete(document);
    this.unpublished.delete(document);
    this.withTrees.delete(document);
    if (this.keyed === document) this.keyed = undefined;
    workspace.closeText(document.path);
    publisher.publishStatus(document.uri, undefined);
    if (document.language) publisher.clear(document.path);
    this.wake();
  }

  changedOnDisk(paths: readonly string[]): void {
    this.parts.workspace.changedOnDisk(paths);
    this.wake();
  }

  /** Checks everything again once `load` has brought the new settings or folders. */
  reconfigure(load: () => Promise<void> | void): void {
    const { workspace, settings, documents, onError } = this.parts;
    this.settingsKnown = this.settingsKnown
      .then(load)
      .catch(onError)
      .then(() => {
        workspace.reconfigure(settings.folders);
        for (const document of documents.values()) this.recheck(document);
        this.wake();
      });
  }

  /** The open document, with the outcome of its present text. */
  async current(path: string): Promise<OpenDocument | undefined> {
    await this.settingsKnown;
    for (;;) {
      const document = this.parts.documents.get(path);
      if (!document || !this.due.has(document)) return document;
      if (this.goesApart(document)) await (this.apart ?? this.checkApart(document));
      else this.check(document);
      this.start();
    }
  }

  /** The same with its tree, which only this thread can make. */
  async withTree(path: string): Promise<OpenDocument | undefined> {
    await this.settingsKnown;
    const document = this.parts.documents.get(path);
    if (document && (this.due.has(document) || document.lacksTree)) this.check(document);
    this.start();
    return document;
  }

  /** The findings that the settings let show. */
  shown(path: string, outcome: Outcome, findings: readonly Finding[]): readonly ShownFinding[] {
    const { syntaxErrors, baselineFindings } = this.parts.settings.of(path);
    const file = { path, text: outcome.kind === "checked" ? outcome.text : "", findings };
    const shown = withBaseline(file, this.parts.workspace.settings.baselineOf(path), baselineFindings);
    return syntaxErrors ? shown : shown.filter((each) => !isSyntaxError(each));
  }

  /** Checks a file, open or not, and keeps its findings up to date from now on. */
  async list(path: string): Promise<Outcome> {
    const { documents, workspace } = this.parts;
    this.listed.add(path);
    for (;;) {
      const open = documents.get(path);
      if (open && this.isEnabled(path, open) && workspace.isStale(path)) this.due.add(open);
      const document = await this.current(path);
      const outcome = document?.outcome ?? (await this.checkClosed(path));
      this.start();
      if (outcome) return outcome;
    }
  }

  /** Keeps the findings of all files in these folders up to date from now on, new files too. */
  listFolders(folders: readonly string[]): void {
    this.listed.addFolders(folders);
    this.wake();
  }

  /** Lets messages in, and waits while someone is typing. */
  async turn(): Promise<void> {
    await letMessagesIn();
    while (this.pauseLeft() > 0) await sleep(this.pauseLeft());
  }

  private pauseLeft(): number {
    return this.lastKeystroke + TYPING_PAUSE - performance.now();
  }

  private recheck(document: OpenDocument): void {
    document.forgetTyping();
    this.due.add(document);
  }

  private wake(typedIn?: OpenDocument): void {
    this.typedIn = typedIn;
    this.events++;
    this.start();
  }

  private start(): void {
    clearTimeout(this.timer);
    if (this.running) return;
    this.running = true;
    void this.run();
  }

  private async run(): Promise<void> {
    for (let more = true; more; ) {
      await letMessagesIn(() => this.events);
      await this.settingsKnown;
      try {
        more = this.step();
      } catch (error) {
        this.parts.onError(error);
        more = this.nextDue() !== undefined;
      }
    }
    this.running = false;
  }

  /** Does the most urgent piece of work, and says whether there may be more. */
  private step(): boolean {
    // A result that a keystroke has overtaken is dropped.
    const results = [...this.unpublished].filter((document) => !this.due.has(document));
    this.unpublished.clear();
    for (const document of results) this.publish(document);

    const document = this.nextDue();
    if (document) {
      this.check(document);
      return true;
    }
    const rest = this.pauseLeft();
    if (rest <= 0) return this.backgroundStep();
    this.timer = setTimeout(() => this.start(), rest);
    return false;
  }

  /** The most urgent document that this thread has to check. */
  private nextDue(): OpenDocument | undefined {
    return this.keyed ?? [...this.due].find((document) => !this.goesApart(document));
  }

  private goesApart(document: OpenDocument): boolean {
    const { path, language } = document;
    return (
      document !== this.keyed && this.isEnabled(path, document) && this.parts.workspace.isLarge(path, { language })
    );
  }

  private backgroundStep(): boolean {
    const { workspace } = this.parts;
    if (this.surveyedAt !== this.revision) this.survey();
    if (this.nextDue()) return true;
    if (!this.apart) this.feedThread();

    const now = performance.now();
    const { revision } = this;
    if (workspace.index(SLICE)) this.indexingSince ??= now;
    if (this.revision !== revision) return true;
    if (inSlice(() => this.listed.step())) {
      this.reviewedAt = -1;
      return true;
    }
    // Closed files can wait for the whole index.
    if (workspace.awaitsSummaries) {
      this.indexingSince ??= now;
      return !this.apart;
    }
    if (this.reviewClosed()) return true;
    if (this.indexingSince !== undefined) {
      this.parts.onIndexed(now - this.indexingSince);
      this.indexingSince = undefined;
      this.saving = workspace.saveCache();
    }
    if (inSlice(() => this.saving?.next().done === false)) return true;
    this.publishConfigurations();
    return false;
  }

  private get revision(): number {
    return this.events + this.parts.workspace.revision;
  }

  /** Queues the open documents that a change elsewhere has put out of date. */
  private survey(): void {
    this.surveyedAt = this.revision;
    for (const document of this.parts.documents.values()) {
      if (this.due.has(document) || !this.isStale(document.path, document)) continue;
      // Findings that are being held steady go only if another file has changed since the last keystroke.
      if (document === this.typedIn || !document.broken) this.due.add(document);
      else this.recheck(document);
    }
  }

  private isStale(path: string, document?: OpenDocument): boolean {
    if (this.typedIn?.unfinished && path !== this.typedIn.path) return false;
    return this.isEnabled(path, document) && this.parts.workspace.isStale(path);
  }

  /** Checks those of the next few listed files that are out of date. False when all have been reviewed. */
  private reviewClosed(): boolean {
    const { workspace, documents, publisher } = this.parts;
    if (this.closedToReview.length === 0 && this.reviewedAt !== this.revision) {
      this.closedToReview = [...this.listed.paths];
      this.reviewedAt = this.revision;
    }
    return inSlice(() => {
      const path = this.closedToReview.pop();
      if (path === undefined) return false;
      if (documents.has(path) || !this.listed.paths.has(path)) return true;
      if (!this.isEnabled(path)) publisher.clear(path);
      else if (!this.isStale(path)) this.largeClosedDue.delete(path);
      else if (workspace.isLarge(path)) this.largeClosedDue.add(path);
      else this.publishClosed(path, workspace.lint(path));
      return true;
    });
  }

  private feedThread(): void {
    const { workspace, documents } = this.parts;
    const [document] = this.due;
    const path = [...this.largeClosedDue].find((each) => !documents.has(each));
    if (document) void this.checkApart(document);
    else if (workspace.awaitsSummaries) void this.doApart(workspace.summariseLarge());
    else if (path !== undefined) void this.doApart(this.checkClosed(path));
  }

  private doApart(work: Promise<unknown>): Promise<unknown> {
    this.apart = work.catch(this.parts.onError).finally(() => {
      this.apart = undefined;
      this.start();
    });
    return this.apart;
  }

  private checkApart(document: OpenDocument): Promise<unknown> {
    const { workspace, documents } = this.parts;
    const { path, revision } = document;
    const isWanted = (): boolean =>
      documents.get(path) === document && document.revision === revision && this.due.has(document);
    const take = (outcome: Outcome | undefined): void => {
      if (!documents.has(path)) workspace.release(path);
      if (!outcome || !isWanted()) return;
      this.due.delete(document);
      document.forgetTyping();
      document.check(() => outcome);
      this.unpublished.add(document);
    };
    return this.doApart(workspace.lintLarge(path).then(take));
  }

  private isEnabled(path: string, document?: OpenDocument): boolean {
    const { enable, embeddedScripts } = this.parts.settings.of(path);
    const language = document ? document.language : (hostLanguageOf(path) ?? "lua");
    return enable && language !== undefined && (language === "lua" || embeddedScripts);
  }

  private check(document: OpenDocument): void {
    const { path, language } = document;
    this.due.delete(document);
    if (this.keyed === document) this.keyed = undefined;
    if (!language) return;
    this.makeRoomForTree(document);
    const enabled = this.isEnabled(path, document);
    const { workspace } = this.parts;
    document.check((typing) => (enabled ? workspace.lint(path, { language }, typing) : { kind: "ignored" }));
    this.unpublished.add(document);
  }

  private makeRoomForTree(document: OpenDocument): void {
    document.dropTree();
    this.withTrees.delete(document);
    let length = document.source.getText().length;
    for (const older of [...this.withTrees].reverse()) {
      length += older.source.getText().length;
      if (length <= MAX_LENGTH_WITH_TREES) continue;
      older.dropTree();
      this.withTrees.delete(older);
    }
    this.withTrees.add(document);
  }

  private publish(document: OpenDocument): void {
    const { publisher, workspace } = this.parts;
    const { path, uri } = document;
    if (document !== this.typedIn) this.publishConfigurations();
    publisher.publishOpen(document, this.shown(path, document.outcome, document.findings));
    const enabled = this.isEnabled(path, document);
    publisher.publishStatus(uri, enabled ? statusOf(document, workspace) : undefined);
  }

  /** Nothing if a change has overtaken the check. */
  private async checkClosed(path: string): Promise<Outcome | undefined> {
    const { workspace } = this.parts;
    this.largeClosedDue.delete(path);
    if (!this.isEnabled(path)) return { kind: "ignored" };
    const outcome = workspace.isLarge(path) ? await workspace.lintLarge(path) : workspace.lint(path);
    if (outcome) this.publishClosed(path, outcome);
    return outcome;
  }

  private publishClosed(path: string, outcome: Outcome): void {
    const { publisher, documents } = this.parts;
    if (documents.has(path) || !this.listed.paths.has(path)) return;
    if (outcome.kind !== "checked") publisher.publishClosed(path, outcome, []);
    else if (outcome.complete) publisher.publishClosed(path, outcome, this.shown(path, outcome, outcome.findings));
  }

  private publishConfigurations(): void {
    const { publisher, documents, settings } = this.parts;
    const linted = [...documents.values()].filter(
      (each) => each.language === "lua" || each.outcome.kind !== "ignored" || !each.language,
    );
    const own = settings.folders.map((folder) => join(folder, CONFIGURATION_NAME));
    const paths = [...own, ...linted.map((each) => each.path), ...this.listed.paths];
    publisher.publishConfigurations(paths.filter((path) => settings.of(path).enable));
  }
}
