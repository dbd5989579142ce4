import { existsSync } from "node:fs";
import { join } from "node:path";
import { type Finding, hostLanguageOf } from "../../rules";
import { CONFIGURATION_NAME, isWithin, type Outcome, type Workspace } from "../project";
import { type ShownFinding, withBaseline } from "./accepted";
import type { OpenDocument } from "./documents";
import type { FolderSettings } from "./folder-settings";
import type { Publisher } from "./publisher";
import { statusOf } from "./status";
import { isSyntaxError } from "./steady";
import { letMessagesIn } from "./turns";

/** Work on other files waits for this many milliseconds without a keystroke. The edited file never waits. */
const TYPING_PAUSE = 150;
export const INDEX_SLICE = 5;

export interface CheckerParts {
  readonly workspace: Workspace;
  readonly documents: Map<string, OpenDocument>;
  readonly settings: FolderSettings;
  readonly publisher: Publisher;
  /** Called when a check may have read folders that no earlier one did. */
  onRead(): void;
  onIndexed(milliseconds: number): void;
  onError(error: unknown): void;
}

/** Decides what is checked when: the edited document, then other open ones, the index, and last the closed files. */
export class Checker {
  /** Files whose findings show even while they are closed, since the user asked for the whole workspace. */
  private readonly listed = new Set<string>();
  private readonly due = new Set<OpenDocument>();
  private readonly unpublished = new Set<OpenDocument>();
  private closedDue: string[] = [];
  /** While it is unfinished, the files that use it keep their findings. */
  private typedIn: OpenDocument | undefined;
  private lastKeystroke = Number.NEGATIVE_INFINITY;
  private events = 0;
  private surveyedAt = 0;
  private indexingSince: number | undefined;
  private running = false;
  private timer: NodeJS.Timeout | undefined;
  /** Nothing is checked with settings that are about to be replaced. */
  private settingsKnown: Promise<void> = Promise.resolve();

  constructor(private readonly parts: CheckerParts) {}

  opened(document: OpenDocument): void {
    this.parts.documents.set(document.path, document);
    this.parts.workspace.setText(document.path, document.source.getText());
    this.due.add(document);
    this.wake();
  }

  edited(document: OpenDocument): void {
    this.parts.workspace.setText(document.path, document.source.getText());
    this.due.add(document);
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
    workspace.closeText(document.path);
    publisher.publishStatus(document.uri, undefined);
    if (document.language) publisher.clear(document.path);
    if (this.listed.has(document.path)) this.closedDue.push(document.path);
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
        this.closedDue = [...this.listed];
        this.wake();
      });
  }

  /** The open document, with the outcome of its present text. */
  async current(path: string): Promise<OpenDocument | undefined> {
    await this.settingsKnown;
    const document = this.parts.documents.get(path);
    if (document && this.due.has(document)) this.check(document);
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
    this.listed.add(path);
    const document = await this.current(path);
    if (document?.outcome.kind === "checked" && !document.outcome.complete) this.check(document);
    const outcome = document?.outcome ?? this.checkClosed(path);
    this.wake();
    return outcome;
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
        more = this.due.size > 0;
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

    const document = this.typedIn && this.due.has(this.typedIn) ? this.typedIn : this.due.values().next().value;
    if (document) {
      this.check(document);
      return true;
    }
    const rest = this.lastKeystroke + TYPING_PAUSE - performance.now();
    if (rest <= 0) return this.backgroundStep();
    this.timer = setTimeout(() => this.start(), rest);
    return false;
  }

  private backgroundStep(): boolean {
    const { workspace, documents } = this.parts;
    if (this.closedDue.length === 0 || this.surveyedAt !== this.events) this.survey();
    if (this.due.size > 0) return true;

    const now = performance.now();
    if (workspace.index(INDEX_SLICE)) {
      this.indexingSince ??= now;
      return true;
    }
    const path = this.closedDue.pop();
    if (path !== undefined) {
      if (!documents.has(path)) this.checkClosed(path);
      return true;
    }
    // The index may have just become whole.
    this.survey();
    if (this.due.size + this.closedDue.length > 0) return true;
    this.afterReading();
    if (this.indexingSince !== undefined) {
      this.parts.onIndexed(now - this.indexingSince);
      workspace.saveCache();
    }
    this.indexingSince = undefined;
    return false;
  }

  /** Queues the files that a change elsewhere has put out of date. */
  private survey(): void {
    const { workspace, documents } = this.parts;
    const only = this.typedIn?.unfinished ? this.typedIn.path : undefined;
    const closed = new Set(this.closedDue);
    for (const path of workspace.stale()) {
      const document = documents.get(path);
      if ((only !== undefined && path !== only) || !this.isEnabled(path, document)) continue;
      if (!document) closed.add(path);
      // Findings that are being held steady go only if another file has changed since the last keystroke.
      else if (document === this.typedIn || !document.broken) this.due.add(document);
      else this.recheck(document);
    }
    this.closedDue = [...closed];
    this.surveyedAt = this.events;
  }

  private isEnabled(path: string, document?: OpenDocument): boolean {
    const { enable, embeddedScripts } = this.parts.settings.of(path);
    const language = document ? document.language : (hostLanguageOf(path) ?? "lua");
    return enable && language !== undefined && (language === "lua" || embeddedScripts);
  }

  private check(document: OpenDocument): void {
    const { path, language } = document;
    this.due.delete(document);
    if (!language) return;
    const enabled = this.isEnabled(path, document);
    const { workspace } = this.parts;
    document.check((typing) => (enabled ? workspace.lint(path, { language }, typing) : { kind: "ignored" }));
    this.unpublished.add(document);
  }

  private publish(document: OpenDocument): void {
    const { publisher, workspace } = this.parts;
    const { path, uri } = document;
    if (document !== this.typedIn) this.afterReading();
    publisher.publishOpen(document, this.shown(path, document.outcome, document.findings));
    const enabled = this.isEnabled(path, document);
    publisher.publishStatus(uri, enabled ? statusOf(document, workspace) : undefined);
  }

  private checkClosed(path: string): Outcome {
    const { workspace, publisher, settings } = this.parts;
    const belongs = existsSync(path) && settings.folders.some((folder) => isWithin(folder, path));
    if (!belongs) {
      this.listed.delete(path);
      workspace.closeText(path);
    }
    const outcome: Outcome = belongs && this.isEnabled(path) ? workspace.lint(path) : { kind: "ignored" };
    if (outcome.kind !== "checked") publisher.publishClosed(path, outcome, []);
    else if (outcome.complete) publisher.publishClosed(path, outcome, this.shown(path, outcome, outcome.findings));
    return outcome;
  }

  private afterReading(): void {
    const { publisher, documents, settings, onRead } = this.parts;
    const linted = [...documents.values()].filter(
      (each) => each.language === "lua" || each.outcome.kind !== "ignored" || !each.language,
    );
    const own = settings.folders.map((folder) => join(folder, CONFIGURATION_NAME));
    const paths = [...own, ...linted.map((each) => each.path), ...this.listed];
    publisher.publishConfigurations(paths.filter((path) => settings.of(path).enable));
    onRead();
  }
}
