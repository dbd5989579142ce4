import { hostLanguageOf } from "../../rules";
import { cached, readSource, type Source } from "../project/disk";
import { chooseFix } from "../project/fix";
import { eachUninterrupted, replaceFile } from "../project/replace-file";
import type { FileResult, Run } from "../project/run";
import { displayPath, type Failure } from "./report";

/** A fix in one file can bring a finding to light in another. */
const MAX_ROUNDS = 5;

export interface Change {
  readonly source: Source;
  readonly text: string;
  readonly bytes: Buffer;
  readonly count: number;
}

/** Fixes the files of a run in memory, and then saves them. */
export class Fixer {
  readonly changes = new Map<string, Change>();
  readonly failures: Failure[] = [];
  /** Files with a fix that was left out because the result would not parse. */
  readonly blocked = new Set<string>();
  private readonly abandoned = new Set<string>();

  constructor(
    private readonly run: Run,
    private readonly unsafe: boolean,
    /** The files as they were before any fix. Those that are missing here are read from the disk. */
    private readonly sources: Map<string, Source>,
  ) {}

  /** Gives the findings that are left. */
  async fix(paths: readonly string[], found: FileResult[]): Promise<FileResult[]> {
    let results = found;
    for (let round = 0; round < MAX_ROUNDS; round++) {
      if (results.filter((result) => this.fixFile(result)).length === 0) break;
      results = await this.run.check(paths);
    }
    return results;
  }

  /** False if a file could not be saved: the findings must then be taken again. */
  async save(): Promise<boolean> {
    const planned = this.changes.size;
    await eachUninterrupted(this.changes, ([path, { bytes, source }]) => {
      try {
        replaceFile(path, bytes, source.bytes);
      } catch (error) {
        this.abandon(path, error);
        this.changes.delete(path);
        this.run.linter.disk.overlays.delete(path);
        this.run.linter.forget(path);
      }
    });
    return this.changes.size === planned;
  }

  private fixFile(result: FileResult): boolean {
    const { path } = result;
    const { linter } = this.run;
    const isFixable = result.kind === "checked" && result.findings.some((finding) => chooseFix(finding, this.unsafe));
    if (!isFixable || this.abandoned.has(path)) return false;
    try {
      const source = cached(this.sources, path, () => readSource(path));
      const earlier = this.changes.get(path);
      const { text, count, blocked } = linter.fix(path, (earlier ?? source).text, hostLanguageOf(path), this.unsafe);
      if (blocked) this.blocked.add(path);
      if (text === (earlier ?? source).text) return false;
      this.changes.set(path, { source, text, bytes: source.encode(text), count: count + (earlier?.count ?? 0) });
      linter.disk.overlays.set(path, text);
      linter.forget(path);
      return true;
    } catch (error) {
      this.abandon(path, error);
      return false;
    }
  }

  private abandon(path: string, error: unknown): void {
    this.abandoned.add(path);
    const reason = this.run.linter.reasonFor(path, error);
    this.failures.push({ path, message: `${displayPath(path)} was not fixed: ${reason}.` });
  }
}
