import { dirname } from "node:path";
import { factWord } from "../../rules";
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

/** The files that share globals and facts. Each part of its index is built when it is first needed. */
export class Project {
  private members: Set<string> | undefined;
  private search: Generator<void, Found> | undefined;
  private readonly definitions = new NameIndex();
  private readonly facts = new NameIndex();

  constructor(
    private readonly analyser: Analyser,
    search: Generator<void, Found>,
  ) {
    this.search = search;
  }

  /** Whether questions can be answered without a wait. */
  get isIndexed(): boolean {
    return this.members !== undefined && this.facts.pending.size <= MAX_FILES_WAITED_FOR;
  }

  /** Until the new search has ended, answers come from the files known so far. */
  searchAgain(search: Generator<void, Found>): void {
    this.search = search;
  }

  changed(path: string): void {
    if (!this.members?.has(path)) return;
    this.definitions.expire(path);
    this.facts.expire(path);
  }

  /** The definitions and facts that changed since the last call. Only for a project that is indexed. */
  takeChanges(): Set<string> {
    while (this.indexFile());
    return new Set([...this.definitions.takeChanges(), ...this.facts.takeChanges()]);
  }

  /** Lists one folder or indexes one file. False when nothing was left to do. */
  step(): boolean {
    if (!this.search) return this.indexFile();
    const step = this.search.next();
    if (step.done) this.setMembers(step.value.files);
    return true;
  }

  /** The other files that may define a name. */
  definers(name: string, asker: string): string[] {
    this.findMembers();
    for (const path of this.definitions.pending)
      if (path !== asker) this.definitions.add(path, this.analyser.definitionsOf(path));
    const files = this.definitions.filesOf(name);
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

  /** Takes the facts of a file that was analysed elsewhere. */
  learn(path: string, facts: readonly string[]): void {
    this.findMembers();
    this.facts.add(path, facts);
  }

  /** Makes `holds` right for these facts, by analysing just the files whose text could give one of them. */
  settle(facts: Iterable<string>): void {
    this.findMembers();
    const words = [...new Set([...facts].map(factWord))];
    const mentions = new RegExp(words.map((word) => word.replace(/\W/g, "\\$&")).join("|"));
    for (const path of words.length > 0 ? this.facts.pending : []) {
      if (this.analyser.knows(path) || mentions.test(this.analyser.textOf(path) ?? ""))
        this.facts.add(path, this.analyser.summary(path)?.facts ?? []);
    }
  }

  /** Whether a file other than the asker has a fact that was settled. */
  holds(fact: string, asker: string): boolean {
    return this.facts.hasBesides(fact, asker);
  }

  private indexFile(): boolean {
    const [path = this.definitions.pending.values().next().value] = this.facts.pending;
    if (path === undefined) return false;
    this.definitions.add(path, this.analyser.definitionsOf(path));
    this.facts.add(path, this.analyser.summary(path)?.facts ?? []);
    return true;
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
      this.definitions.remove(path);
      this.facts.remove(path);
    }
  }
}
