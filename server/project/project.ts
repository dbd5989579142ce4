import { dirname, relative } from "node:path";
import { isTestFile } from "../../rules/model/guesses";
import { isSharedByTests } from "../../rules/model/project-facts";
import type { Analyser } from "./analyser";
import { prefixOf, upwards } from "./disk";
import { NameIndex } from "./name-index";
import { type Found, finish } from "./walk";

/** A name that more files define is taken from the nearest folder that has no more than this, if there is one. */
const MAX_DEFINERS = 8;
/** So many changed files are indexed on the spot, which keeps findings steady while someone types. */
const MAX_FILES_WAITED_FOR = 8;

/** The index of the first path that is not before `bound`. */
function lowerBound(paths: readonly string[], bound: string): number {
  let low = 0;
  let high = paths.length;
  while (low < high) {
    const middle = (low + high) >> 1;
    if ((paths[middle] as string) < bound) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** The files that share globals and tables, and the index of what each says of them. */
export class Project {
  private members: Set<string> | undefined;
  private search: Generator<void, Found> | undefined;
  private readonly index = new NameIndex();

  constructor(
    private readonly analyser: Analyser,
    private readonly folder: string,
    search: Generator<void, Found>,
  ) {
    this.search = search;
  }

  /** Whether questions can be answered without a wait. */
  get isIndexed(): boolean {
    return this.members !== undefined && this.index.pending.size <= MAX_FILES_WAITED_FOR;
  }

  /** Until the new search has ended, answers come from the files known so far. */
  searchAgain(search: Generator<void, Found>): void {
    this.search = search;
  }

  changed(path: string): void {
    if (this.members?.has(path)) this.index.expire(path);
  }

  /** Tells from now on whether some file has gained or lost a key. */
  changesFromNow(): { has(key: string): boolean } {
    return this.index.changesFromNow();
  }

  /** Lists one folder or indexes one file. False when nothing was left to do. */
  step(): boolean {
    if (!this.search) return this.indexFile();
    const step = this.search.next();
    if (step.done) this.setMembers(step.value.files);
    return true;
  }

  complete(): void {
    this.findMembers();
    while (this.indexFile());
  }

  /** Indexes a file that has been analysed. What a test defines or stubs holds for that file alone. */
  learn(path: string): void {
    this.findMembers();
    if (!this.index.pending.has(path)) return;
    const keys = this.analyser.keysOf(path);
    this.index.add(path, isTestFile(relative(this.folder, path)) ? keys.filter(isSharedByTests) : keys);
  }

  /** Indexes the files whose summaries are at hand. */
  learnKnown(): void {
    for (const path of this.files()) if (this.analyser.knows(path)) this.learn(path);
  }

  files(): ReadonlySet<string> {
    this.findMembers();
    return this.members ?? new Set();
  }

  filesWith(key: string): readonly string[] {
    return this.index.filesOf(key);
  }

  /** The other files that define a name. */
  definers(key: string, asker: string): string[] {
    const files = this.index.filesOf(key);
    if (files.length === 0) return [];
    const others = (start: number, end: number): string[] | undefined => {
      const paths = files.slice(start, Math.min(end, start + MAX_DEFINERS + 2)).filter((path) => path !== asker);
      return paths.length <= MAX_DEFINERS ? paths : undefined;
    };
    const all = others(0, files.length);
    if (all) return all;
    let nearest: string[] = [];
    for (const folder of upwards(dirname(asker))) {
      const within = others(lowerBound(files, prefixOf(folder)), lowerBound(files, `${prefixOf(folder)}\uffff`));
      if (!within) break;
      nearest = within;
    }
    return nearest;
  }

  /** Whether a file other than the asker has a fact. */
  holds(fact: string, asker: string): boolean {
    return this.index.hasBesides(fact, asker);
  }

  private indexFile(): boolean {
    const [path] = this.index.pending;
    if (path !== undefined) this.learn(path);
    return path !== undefined;
  }

  private findMembers(): void {
    if (this.search && !this.members) this.setMembers(finish(this.search).files);
  }

  private setMembers(files: readonly string[]): void {
    const before = this.members ?? new Set();
    this.members = new Set(files);
    this.search = undefined;
    for (const path of files) if (!before.has(path)) this.changed(path);
    for (const path of before) {
      if (this.members.has(path)) continue;
      this.index.remove(path);
    }
  }
}
