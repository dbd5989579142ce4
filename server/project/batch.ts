import { extname } from "node:path";
import {
  type Coverage,
  checkEmbedded,
  conclude,
  type Finding,
  hostLanguageOf,
  mayHoldScript,
  SearchLimitError,
} from "../../rules";
import { isForeignFile, mentionsScriptApi } from "../../rules/embedded/hosts";
import type { Analysed } from "./analyser";
import { readBytes } from "./disk";
import { decode } from "./encoding";
import { Refusal } from "./errors";
import type { Answers } from "./freshness";
import type { Draft, Linter } from "./linter";

/** The trees that wait while an import is checked. An import deeper than this is parsed again for its own check. */
const MAX_NESTED_CHECKS = 12;
/** So is an import whose own imports still hold more text than this to analyse. */
const MAX_AWAITED_LENGTH = 30_000;

/** One file's result, as plain data. `text` is there whenever a place in it may be reported. */
export type Piece = { readonly index: number } & (
  | { readonly kind: "lua"; readonly draft: Draft; readonly text: string }
  | { readonly kind: "host"; readonly findings: readonly Finding[]; readonly coverage: Coverage; readonly text: string }
  | { readonly kind: "scriptless" }
  | { readonly kind: "refused"; readonly reason: string; readonly mayHoldLua: boolean }
);

/** The files of a run. Each thread takes those that no other has claimed. */
export interface Batch {
  readonly paths: readonly string[];
  /** Shared between threads: a flag for each file, then the number of files done. */
  readonly claims: Int32Array;
}

/** Threads start far apart and work towards each other, so that each stays among files that import one another. */
function indexAt(step: number, count: number, thread: number, threads: number): number {
  const start = Math.floor((Math.ceil(thread / 2) * 2 * count) / threads);
  return (thread % 2 === 0 ? start + step : start + count - 1 - step) % count;
}

/** Most files of other languages hold no script, and that shows without decoding them, unless they are UTF-16. */
function readHost(linter: Linter, path: string): string | undefined {
  const overlay = linter.disk.overlays.get(path);
  if (overlay !== undefined) return overlay;
  const bytes = readBytes(path);
  const isWide = bytes.subarray(0, 4).includes(0) && bytes.subarray(0, 2).some((byte) => byte !== 0);
  const sketch = bytes.toString("latin1");
  return mayHoldScript(isWide ? sketch.replaceAll("\0", "") : sketch) ? decode(bytes).text : undefined;
}

/** Without `answers` the check is an early one: it does not wait for the files that are still to be analysed. */
export function checkFile(linter: Linter, path: string, index: number, answers?: Answers, spare?: Analysed): Piece {
  const host = hostLanguageOf(path);
  let mayHoldLua = !host;
  try {
    if (host) {
      const text = readHost(linter, path);
      if (text === undefined) return { index, kind: "scriptless" };
      mayHoldLua = true;
      const { findings, coverage } = checkEmbedded(text, host, linter.analyser.optionsOf(path));
      const hasScript = coverage.checked + coverage.unread.length > 0 || mentionsScriptApi(text);
      return hasScript ? { index, kind: "host", findings, coverage, text } : { index, kind: "scriptless" };
    }
    if (isForeignFile(path)) throw new Refusal(`lualint does not read ${extname(path)} files`);
    const analysed = spare ?? linter.analyser.analyse(path);
    const draft = linter.draft(analysed, answers ?? linter.earlyAnswersFor(analysed.file.summary));
    const isClean = [true, false].every((answer) => conclude(draft.report, () => answer).length === 0);
    return { index, kind: "lua", draft, text: isClean && !draft.report.coverage?.unread.length ? "" : analysed.text };
  } catch (error) {
    return {
      index,
      kind: "refused",
      reason: linter.reasonFor(path, error),
      mayHoldLua: mayHoldLua && !(error instanceof SearchLimitError),
    };
  }
}

/**
 * A file, after the files that it requires and that have not been met. A tree that waits while its imports are checked
 * lives long enough to be copied by the garbage collector, so this order makes a run much faster.
 */
function importsFirst(linter: Linter, start: string, meet: (path: string) => boolean): string[] {
  const order: string[] = [];
  const trail: { path: string; imports: string[] }[] = [];
  const enter = (path: string): void => {
    if (meet(path)) trail.push({ path, imports: hostLanguageOf(path) ? [] : linter.modules.likelyImports(path) });
  };
  enter(start);
  for (let last = trail.at(-1); last; last = trail.at(-1)) {
    const next = last.imports.pop();
    if (next !== undefined) enter(next);
    else {
      order.push(last.path);
      trail.pop();
    }
  }
  return order;
}

/** Whether few imports would have to be analysed first. It costs more to keep trees waiting than to parse a file again. */
function isQuick({ analyser, modules }: Linter, path: string): boolean {
  const unknown = modules.likelyImports(path).filter((file) => !analyser.knows(file));
  return unknown.reduce((length, file) => length + (analyser.textOf(file)?.length ?? 0), 0) <= MAX_AWAITED_LENGTH;
}

/** One thread's work. */
export function checkShare(
  linter: Linter,
  { paths, claims }: Batch,
  thread: number,
  threads: number,
  emit: (piece: Piece) => void,
): void {
  const indexes = new Map(paths.map((path, index) => [path, index]));
  const claim = (index: number): boolean => Atomics.exchange(claims, index, 1) === 0;
  let depth = 0;
  const check = (index: number, spare?: Analysed): void => {
    depth++;
    const piece = checkFile(linter, paths[index] as string, index, undefined, spare);
    depth--;
    Atomics.add(claims, paths.length, 1);
    emit(piece);
  };
  // Checked at once, an imported file is parsed only once and its tree dies young.
  linter.analyser.spare = (path, analysed) => {
    const index = indexes.get(path);
    if (index !== undefined && depth < MAX_NESTED_CHECKS && isQuick(linter, path) && claim(index))
      check(index, analysed);
  };
  const unmet = new Set(paths);
  const meet = (path: string): boolean => unmet.delete(path) && claims[indexes.get(path) as number] === 0;
  for (let step = 0; step < paths.length; step++) {
    for (const path of importsFirst(linter, paths[indexAt(step, paths.length, thread, threads)] as string, meet)) {
      const index = indexes.get(path) as number;
      if (claim(index)) check(index);
    }
  }
  linter.analyser.spare = undefined;
}
