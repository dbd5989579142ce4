import { statSync } from "node:fs";
import { availableParallelism } from "node:os";
import { conclude, type Finding } from "../../rules";
import { type Batch, checkFile, checkShare, type Piece } from "./batch";
import type { Preferences } from "./configuration";
import { cached, Disk } from "./disk";
import { type Fault, faultOf } from "./errors";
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
  | { readonly kind: "checked"; readonly text: string; readonly findings: readonly Finding[] }
  | Exclude<Piece, { kind: "lua" | "host" }>
);

interface RunOptions {
  readonly folder: string;
  readonly flags: Preferences;
  /** By default, as many as pay. */
  readonly threads: number | undefined;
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

  constructor(private readonly options: RunOptions) {
    this.linter = new Linter(new Disk(), {
      folders: [options.folder],
      flags: options.flags,
      onError: (path, error, rule) => this.note(faultOf(path, error, rule)),
    });
  }

  /** The results come in the order of the paths, and are the same with any number of threads. */
  async check(paths: readonly string[]): Promise<FileResult[]> {
    if (paths.length >= MIN_FILES_TO_TUNE) tuneEngine();
    const pieces = await this.gather(paths);
    this.checkAgain(pieces);
    return pieces.map((piece): FileResult => {
      const path = paths[piece.index] as string;
      if (piece.kind === "host") return { path, kind: "checked", text: piece.text, findings: piece.findings };
      if (piece.kind !== "lua") return { path, ...piece };
      const findings = piece.text === "" ? [] : conclude(piece.draft.report, this.linter.holdsFor(piece.draft));
      return { path, kind: "checked", text: piece.text, findings };
    });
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
    const workers: Promise<string | undefined>[] = [];
    for (let thread = 1; thread < threads; thread++) {
      const { runWorker } = await import("./threads");
      const { overlays } = this.linter.disk;
      workers.push(runWorker({ batch, thread, threads, folders: [folder], flags, overlays }, receive));
    }
    checkShare(this.linter, batch, 0, Math.max(threads, 1), receive);
    for (const cause of await Promise.all(workers)) if (cause) this.threadFailures.add(cause);
    if (paths.some((_path, index) => !pieces[index])) {
      for (const index of paths.keys()) batch.claims[index] = pieces[index] ? 1 : 0;
      checkShare(this.linter, batch, 0, 1, receive);
    }
    return pieces;
  }

  /** Each file was checked as soon as it was parsed. Those to which later files have something to add are checked again. */
  private checkAgain(pieces: Piece[]): void {
    const { linter } = this;
    for (const piece of pieces) if (piece.kind === "lua") linter.analyser.learn(piece.draft.summary);
    for (const piece of pieces) {
      if (piece.kind !== "lua") continue;
      const { path, summary, exchanges, report } = piece.draft;
      const isAlone = exchanges.length === 0 && factsAskedBy(report).size === 0;
      if (!isAlone && !linter.answersFor(summary).agreesWith(exchanges))
        pieces[piece.index] = checkFile(linter, path, piece.index, false);
    }
  }
}
