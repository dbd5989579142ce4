import {
  type AnalysedFile,
  analyse,
  hostLanguageOf,
  LimitError,
  type LintOptions,
  type Summary,
  type Typing,
} from "../../rules";
import { digestOf } from "./cache/digest";
import { restoreSummary, type StoredSummary, storedKeys, storeSummary } from "./cache/stored-summary";
import { cached, type Disk } from "./disk";
import { causeOf, Refusal } from "./errors";
import type { LargeFiles } from "./large-files";
import { Lines } from "./lines";
import type { FileSettings } from "./settings";

/** Receives an exception that is lualint's own fault. Linting goes on. */
export type ErrorHandler = (path: string, error: unknown, rule?: string) => void;

export interface Analysed {
  readonly text: string;
  readonly file: AnalysedFile;
  /** Why the file has its runtime, as a phrase for users. */
  readonly runtimeReason: string;
}

export type Surroundings = Required<Pick<LintOptions, "whyScript" | "nearbyHosts">>;

/** Analyses files, and remembers the plain data that other files need of them. It keeps no tree. */
export class Analyser {
  /** Offered each file that was analysed only for its summary, which saves a second parse if it is checked now. */
  spare: ((path: string, analysed: Analysed) => void) | undefined;
  /** The names in a summary are slices that keep its text alive anyway. */
  private readonly texts = new Map<string, string | undefined>();
  private readonly summaries = new Map<string, Summary | undefined>();
  private readonly troubles = new Map<string, string | undefined>();
  private readonly digests = new Map<string, string>();
  private readonly asked = new Map<string, Map<keyof Surroundings, { ask: () => unknown; answer: string }>>();
  /** The files whose summaries a digest cannot vouch for: lualint failed on them, or their neighbours gave their dialect. */
  private readonly unfit = new Set<string>();
  /** From the cache. Each holds only while its file's digest is the same. */
  private readonly offered = new Map<string, StoredSummary>();

  constructor(
    private readonly disk: Disk,
    private readonly settingsOf: (path: string) => FileSettings,
    private readonly onError: ErrorHandler,
    private readonly whyScript: (path: string) => string | undefined,
    private readonly large?: LargeFiles,
  ) {}

  /** With the runtime left to detection. */
  optionsOf(path: string, { globals, hosts, levels, tableFunctions } = this.settingsOf(path)): LintOptions {
    const onRuleError = (rule: string, error: unknown): void => this.onError(path, error, rule);
    return { path, runtime: "auto", globals, hosts, levels, tableFunctions, onRuleError };
  }

  /** What an analysis may ask about the files around its own. The answers are kept for `isMisplaced`. */
  surroundingsOf(path: string): Surroundings {
    const asked = cached(this.asked, path, () => new Map());
    const noting =
      <Answer>(name: keyof Surroundings, ask: () => Answer) =>
      (): Answer => {
        const answer = ask();
        if (!asked.has(name)) asked.set(name, { ask, answer: JSON.stringify(answer) });
        return answer;
      };
    return {
      whyScript: noting("whyScript", () => this.whyScript(path)),
      nearbyHosts: noting("nearbyHosts", () => this.settingsOf(path).nearbyHosts()),
    };
  }

  /** Whether a file's surroundings now say something else than they did for its analysis. */
  isMisplaced(path: string): boolean {
    return [...(this.asked.get(path)?.values() ?? [])].some(({ ask, answer }) => JSON.stringify(ask()) !== answer);
  }

  /** Throws `LimitError` for a text past a limit. Remembers nothing. */
  analyseText(path: string, text: string, typing?: Typing): Analysed {
    const settings = this.settingsOf(path);
    const { choice } = settings;
    const file = analyse(text, {
      ...this.optionsOf(path, settings),
      ...typing,
      ...this.surroundingsOf(path),
      runtime: choice?.runtime ?? "auto",
      isProjectRuntime: choice?.isProjectRuntime,
      isBorrowedRuntime: choice?.isBorrowed,
      symbols: settings.symbols,
    });
    return {
      text,
      file,
      runtimeReason: file.environment.reason ?? choice?.reason ?? "nothing in the file or its project names one",
    };
  }

  /** Throws a `Refusal` or a `LimitError`. */
  analyse(path: string, typing?: Typing): Analysed {
    const analysed = this.analyseText(path, this.texts.get(path) ?? this.disk.read(path), typing);
    const [problem] = analysed.file.parsed.problems;
    const line = problem && new Lines(analysed.text).range(problem.range).start.line;
    this.troubles.set(path, problem && `it has a syntax error on line ${line}`);
    this.texts.set(path, analysed.text);
    if (this.asked.get(path)?.has("nearbyHosts")) this.unfit.add(path);
    if (!this.summaries.get(path)) {
      this.summaries.set(path, analysed.file.summary);
      this.large?.learn(path, { summary: analysed.file.summary });
    }
    return analysed;
  }

  knows(path: string): boolean {
    return this.summaries.has(path) || this.recall(path) !== undefined;
  }

  /** Nothing for a file that cannot be analysed. It stays the same object until the file changes. */
  summary(path: string): Summary | undefined {
    if (this.summaries.has(path)) return this.summaries.get(path);
    if (hostLanguageOf(path)) return undefined;
    if (this.isAwaited(path)) return this.large?.standIn(path);
    const recalled = this.recall(path);
    this.summaries.set(path, recalled && restoreSummary(recalled));
    if (recalled) return this.summaries.get(path);
    try {
      const analysed = this.analyse(path);
      this.spare?.(path, analysed);
    } catch (error) {
      if (error instanceof Refusal || error instanceof LimitError) return undefined;
      this.unfit.add(path);
      this.onError(path, error);
    }
    return this.summaries.get(path);
  }

  /** The keys of a file's share of the index. */
  keysOf(path: string): string[] {
    const recalled = this.summaries.has(path) ? undefined : this.recall(path);
    return recalled ? storedKeys(recalled) : [...(this.summary(path)?.index.keys() ?? [])];
  }

  /** Of all that a file's summary depends on. */
  digestOf(path: string): string {
    if (this.isAwaited(path)) return "awaited";
    return cached(this.digests, path, () => {
      const text = this.textOf(path);
      if (text === undefined) return "";
      const settings = { ...this.settingsOf(path), levels: undefined, whyScript: this.whyScript(path) };
      return digestOf(JSON.stringify(settings), text);
    });
  }

  offer(path: string, stored: StoredSummary): void {
    this.offered.set(path, stored);
  }

  /** A file's summary as the cache keeps it. */
  stored(path: string): StoredSummary {
    if (this.isAwaited(path)) return this.offered.get(path) ?? storeSummary("none", undefined, false);
    const recalled = this.recall(path);
    if (recalled) return recalled;
    const summary = this.summary(path);
    const isWhole = this.troubles.has(path) && this.troubles.get(path) === undefined;
    // Broken text is read in another way while someone types in it.
    const isDoubtful = this.unfit.has(path) || (!isWhole && this.disk.overlays.has(path));
    const stored = storeSummary(isDoubtful ? "none" : this.digestOf(path), summary, isWhole);
    this.offer(path, stored);
    return stored;
  }

  /** Whether a file's summary is for another thread to make. */
  isAwaited(path: string): boolean {
    return this.large !== undefined && !this.summaries.has(path) && this.large.has(path);
  }

  /** What may save that thread the parse. */
  candidateFor(path: string): StoredSummary | undefined {
    return this.large?.latest.get(path)?.stored ?? this.offered.get(path);
  }

  /** Takes what that thread has made. A summary that has not changed stays the same object. */
  receive(path: string, stored: StoredSummary, trouble: string | undefined): void {
    const latest = this.large?.latest.get(path);
    const isSame = stored.digest !== "none" && stored.digest === latest?.stored?.digest;
    const summary = isSame ? latest.summary : restoreSummary(stored);
    this.large?.learn(path, { summary, stored });
    this.summaries.set(path, summary);
    this.troubles.set(path, trouble);
    if (stored.digest !== "none") this.digests.set(path, stored.digest);
    this.offer(path, stored);
  }

  private recall(path: string): StoredSummary | undefined {
    const stored = this.offered.get(path);
    return stored && stored.digest === this.digestOf(path) ? stored : undefined;
  }

  /** Why a file cannot be read in full, as a phrase for users. */
  troubleOf(path: string): string | undefined {
    if (this.isAwaited(path)) return undefined;
    return cached(this.troubles, path, () => {
      if (this.recall(path)?.isWhole) return undefined;
      try {
        this.analyse(path);
        return this.troubles.get(path);
      } catch (error) {
        return error instanceof Refusal || error instanceof LimitError ? error.message : causeOf(error);
      }
    });
  }

  /** Nothing for a file that cannot be read. */
  textOf(path: string): string | undefined {
    return cached(this.texts, path, () => this.disk.tryRead(path));
  }

  /** Whether a file's summary may not be cached. */
  isUnfit(path: string): boolean {
    return this.unfit.has(path);
  }

  /** Takes a summary that another thread has made. */
  learn(summary: Summary, isUnfit: boolean): void {
    if (isUnfit) this.unfit.add(summary.path);
    if (!this.summaries.get(summary.path)) this.summaries.set(summary.path, summary);
  }

  forget(path: string): void {
    this.texts.delete(path);
    this.troubles.delete(path);
    this.digests.delete(path);
    this.asked.delete(path);
    this.unfit.delete(path);
    this.summaries.delete(path);
    this.large?.forget(path);
  }

  paths(): string[] {
    return [...new Set([...this.texts.keys(), ...this.summaries.keys()])];
  }
}
