import { statSync } from "node:fs";
import { availableParallelism } from "node:os";
import { type Coverage, conclude, type Finding, hostLanguageOf } from "../../rules";
import { type Batch, checkFile, checkShare, type Piece } from "./batch";
import type { Preferences } from "./configuration";
import { cached, Disk } from "./disk";
import { type Fault, faultOf } from "./errors";
import type { Answers } from "./freshness";
import { factsAskedBy, Linter } from "./linter";
import type { Message } from "./threads";
import { tuneEngine } from "./tuning";
import { isLuaFile } from "./walk";

/** A thread has to warm up, so it pays only with this much Lua to itself. */
const BYTES_PER_THREAD = 3_500_000;
/** While it warms up, V8's compiler keeps a second core busy. With this much Lua, a thread pays without one. */
const BYTES_PER_BUSY_CORE = 10_000_000;
const MAX_THREADS = 8;
/** For fewer files, tuning the engine costs more start-up time than it saves. */
const MIN_FILES_TO_TUNE = 20;

export type FileResult = { readonly path: string } & (
  | {
      readonly kind: "checked";
      readonly text: string;
      readonly findings: readonly Finding[];
      readonly coverage?: Coverage;
    }
  | Exclude<Piece, { kind: "lua" | "host" }>
);

interface RunOptions {
  readonly folder: string;
  readonly flags: Preferences;
  /** By default, as many as pay. */
  readonly threads: number | undefined;
  readonly cacheFolder: string | undefined;
  readonly onProgress: (done: number, total: number) => void;
}

function threadsFor(paths: readonly string[]): number {
  const cores = availableParallelism();
  const most = Math.min(cores, MAX_THREADS, paths.length);
  let bytes = 0;
  for (const path of most > 1 ? paths.filter(isLuaFile) : []) {
    try {
      bytes += statSync(path).size;
    } catch {
      // Its check will name the cause.
    }
    if (bytes >= most * BYTES_PER_BUSY_CORE) break;
  }
  const paying = Math.max(Math.min(bytes / BYTES_PER_THREAD, cores / 2), bytes / BYTES_PER_BUSY_CORE);
  return Math.max(1, Math.min(most, Math.floor(paying)));
}

/** Checks many files at once, on several threads where that pays. */
export class Run {
  readonly linter: Linter;
  /** One for each file and rule. */
  readonly faults = new Map<string, Fault>();
  /** The work of a thread that fails is done by the main one. */
  readonly threadFailures = new Set<string>();
  /** False once a file has changed under the run, so that a thread may have read another text than the main one. */
  private isFitToKeep = true;

  constructor(private readonly options: RunOptions) {
    this.linter = new Linter(new Disk(), {
      folders: [options.folder],
      flags: options.flags,
      cacheFolder: options.cacheFolder,
      onError: (path, error, rule) => this.note(faultOf(path, error, rule)),
    });
  }

  /** The results come in the order of the paths, and are the same with any number of threads and any cache. */
  async check(paths: readonly string[]): Promise<FileResult[]> {
    const { linter } = this;
    const results = new Map<string, FileResult>();
    const checkLeft = async (left: readonly string[]): Promise<void> => {
      for (const result of await this.checkAfresh(left)) results.set(result.path, result);
    };
    // The changed files come first, since their summaries tell which of the others are affected.
    await checkLeft(paths.filter((path) => !linter.cacheOf(path)?.hasCheck(path)));
    for (const path of paths) {
      const stored = results.has(path) ? undefined : linter.cacheOf(path)?.resultOf(path);
      if (stored) results.set(path, { path, kind: "checked", text: linter.analyser.textOf(path) ?? "", ...stored });
    }
    await checkLeft(paths.filter((path) => !results.has(path)));
    if (this.isFitToKeep && this.faults.size === 0 && linter.disk.overlays.size === 0) linter.saveCaches();
    return paths.map((path) => results.get(path) as FileResult);
  }

  private async checkAfresh(paths: readonly string[]): Promise<FileResult[]> {
    const { linter } = this;
    const luaFiles = paths.filter((path) => !hostLanguageOf(path));
    if (luaFiles.length >= MIN_FILES_TO_TUNE) tuneEngine();
    for (const project of new Set(luaFiles.map((path) => linter.projectOf(path)))) project?.learnKnown();
    const pieces = await this.gather(paths);
    for (const piece of pieces)
      if (piece.kind === "lua") linter.analyser.learn(piece.draft.summary, piece.draft.isUnfit);
    return pieces.map((piece) => this.settle(paths[piece.index] as string, piece));
  }

  /** Each file was checked as soon as it was parsed. One to which later files have something to add is checked again. */
  private settle(path: string, early: Piece): FileResult {
    const { linter } = this;
    let piece = early;
    let answers: Answers | undefined;
    if (early.kind === "lua" && early.draft.exchanges.length + factsAskedBy(early.draft.report).size > 0) {
      answers = linter.answersFor(early.draft.summary);
      if (!answers.agreesWith(early.draft.exchanges)) piece = checkFile(linter, path, early.index, answers);
    }
    if (piece.kind === "host") {
      const { text, findings, coverage } = piece;
      // The file was read apart from the text that its digest is made of.
      if (linter.cacheOf(path) && linter.analyser.textOf(path) === text)
        linter.cacheOf(path)?.record(path, { findings, coverage }, undefined, []);
      return { path, kind: "checked", text, findings, coverage };
    }
    if (piece.kind !== "lua") return { path, ...piece };
    const { draft, text } = piece;
    const findings = text === "" ? [] : conclude(draft.report, linter.holdsFor(draft));
    const { coverage } = draft.report;
    linter.cacheOf(path)?.record(path, { findings, coverage }, answers, factsAskedBy(draft.report));
    return { path, kind: "checked", text, findings, coverage };
  }

  private note(fault: Fault): void {
    cached(this.faults, `${fault.path} ${fault.rule}`, () => fault);
  }

  private async gather(paths: readonly string[]): Promise<Piece[]> {
    const { folder, flags, onProgress } = this.options;
    const threads = Math.min(this.options.threads ?? threadsFor(paths), paths.length);
    const batch: Batch = { paths, claims: new Int32Array(new SharedArrayBuffer(4 * (paths.length + 1))) };
    const pieces: Piece[] = new Array(paths.length);
    const receive = (message: Message): void => {
      if (message.kind === "fault") this.note(message.fault);
      else pieces[message.index] = message;
      onProgress(Atomics.load(batch.claims, paths.length), paths.length);
    };
    const { analyser, disk } = this.linter;
    const isWatched = threads > 1 && this.options.cacheFolder !== undefined;
    const texts = new Map(isWatched ? paths.filter(isLuaFile).map((path) => [path, analyser.textOf(path)]) : []);
    const workers: Promise<string | undefined>[] = [];
    for (let thread = 1; thread < threads; thread++) {
      const { runWorker } = await import("./threads");
      workers.push(runWorker({ batch, thread, threads, folders: [folder], flags, overlays: disk.overlays }, receive));
    }
    checkShare(this.linter, batch, 0, Math.max(threads, 1), receive);
    for (const cause of await Promise.all(workers)) if (cause) this.threadFailures.add(cause);
    if (paths.some((_path, index) => !pieces[index])) {
      for (const index of paths.keys()) batch.claims[index] = pieces[index] ? 1 : 0;
      checkShare(this.linter, batch, 0, 1, receive);
    }
    for (const [path, text] of texts) this.isFitToKeep &&= disk.tryRead(path) === text;
    return pieces;
  }
}
