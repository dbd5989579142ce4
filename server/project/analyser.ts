import { type AnalysedFile, analyse, LimitError, type LintOptions, type Summary, type Typing } from "../../rules";
import { cached, type Disk } from "./disk";
import { causeOf, Refusal } from "./errors";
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

/** Analyses files, and remembers the plain data that other files need of them. It keeps no tree. */
export class Analyser {
  /** Offered each file that was analysed only for its summary, which saves a second parse if it is checked now. */
  spare: ((path: string, analysed: Analysed) => void) | undefined;
  /** The names in a summary are slices that keep its text alive anyway. */
  private readonly texts = new Map<string, string | undefined>();
  private readonly summaries = new Map<string, Summary | undefined>();
  private readonly troubles = new Map<string, string | undefined>();

  constructor(
    private readonly disk: Disk,
    private readonly settingsOf: (path: string) => FileSettings,
    private readonly onError: ErrorHandler,
  ) {}

  /** With the runtime left to detection. */
  optionsOf(path: string, { globals, hosts, levels, tableFunctions } = this.settingsOf(path)): LintOptions {
    const onRuleError = (rule: string, error: unknown): void => this.onError(path, error, rule);
    return { path, runtime: "auto", globals, hosts, levels, tableFunctions, onRuleError };
  }

  /** Throws `LimitError` for a text past a limit. Remembers nothing. */
  analyseText(path: string, text: string, typing?: Typing): Analysed {
    const settings = this.settingsOf(path);
    const { choice } = settings;
    const file = analyse(text, {
      ...this.optionsOf(path, settings),
      ...typing,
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
    if (!this.summaries.get(path)) this.summaries.set(path, analysed.file.summary);
    return analysed;
  }

  knows(path: string): boolean {
    return this.summaries.has(path);
  }

  /** Nothing for a file that cannot be analysed. It stays the same object until the file changes. */
  summary(path: string): Summary | undefined {
    if (this.summaries.has(path)) return this.summaries.get(path);
    this.summaries.set(path, undefined);
    try {
      const analysed = this.analyse(path);
      this.spare?.(path, analysed);
    } catch (error) {
      if (!(error instanceof Refusal || error instanceof LimitError)) this.onError(path, error);
    }
    return this.summaries.get(path);
  }

  /** Why a file cannot be read in full, as a phrase for users. */
  troubleOf(path: string): string | undefined {
    return cached(this.troubles, path, () => {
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

  /** Takes a summary that another thread has made. */
  learn(summary: Summary): void {
    if (!this.summaries.get(summary.path)) this.summaries.set(summary.path, summary);
  }

  forget(path: string): void {
    this.texts.delete(path);
    this.troubles.delete(path);
    this.summaries.delete(path);
  }

  paths(): string[] {
    return [...new Set([...this.texts.keys(), ...this.summaries.keys()])];
  }
}
