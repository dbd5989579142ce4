import type { Coverage, Finding } from "../../../rules";
import { type Answers, isAlike, type Resolution, resolveAlike, type Sources, sourcesOf, stands } from "../freshness";
import type { Linter } from "../linter";
import type { Project } from "../project";
import type { Store } from "./store";
import { restoreSummary, type StoredSummary, storedKeys } from "./stored-summary";

interface Result {
  readonly findings: readonly Finding[];
  readonly coverage: Coverage | undefined;
}

interface StoredCheck {
  /** The levels of the rules, as JSON. */
  readonly levels: string;
  readonly result: Result;
  readonly resolutions: readonly Resolution[];
  /** `Sources` as JSON. They are read only when some file has changed. */
  readonly sources: string;
}

interface StoredFile {
  readonly summary: StoredSummary;
  /** Otherwise it is of another language, or lies outside the project and was required from it or named on the command line. */
  readonly isMember: boolean;
  readonly check: StoredCheck | undefined;
}

/** A project at one moment. Each check in it was made with just these summaries. */
export type Snapshot = ReadonlyMap<string, StoredFile>;

/** How the project differs from its snapshot. */
type Changes = Readonly<Record<"keys" | "files" | "edited", Set<string>>>;

/** The findings and summaries of one project's last run, and which of them still hold. */
export class ProjectCache {
  private snapshot: Snapshot;
  private changes: Changes | undefined;
  private readonly checks = new Map<string, StoredCheck>();
  /** The files that those checks looked at. */
  private readonly seen = new Set<string>();

  constructor(
    private readonly store: Store<Snapshot>,
    private readonly name: string,
    private readonly linter: Linter,
    private readonly project: Project,
  ) {
    this.snapshot = store.read(name) ?? new Map();
    for (const [path, { summary }] of this.snapshot) linter.analyser.offer(path, summary);
  }

  /** After any file has changed. */
  reset(): void {
    this.changes = undefined;
    this.checks.clear();
    this.seen.clear();
  }

  /** Whether a check of this very file is stored. Other files may have changed since. */
  hasCheck(path: string): boolean {
    const { summary, check } = this.snapshot.get(path) ?? {};
    if (!check || summary?.digest !== this.linter.analyser.digestOf(path)) return false;
    return check.levels === this.levelsOf(path) && resolveAlike(check.resolutions, this.linter.modules);
  }

  /** For a file that `hasCheck`. Nothing if something that its check looked at has changed. */
  resultOf(path: string): Result | undefined {
    const check = this.snapshot.get(path)?.check;
    return check && this.stands(check) ? check.result : undefined;
  }

  /** `answers` must come from the whole project. */
  record(path: string, result: Result, answers: Answers | undefined, facts: Iterable<string>): void {
    const sources = sourcesOf(result.findings, answers, facts);
    const resolutions = answers?.resolutions() ?? [];
    this.checks.set(path, { levels: this.levelsOf(path), result, resolutions, sources: JSON.stringify(sources) });
    for (const file of [path, ...sources[1]]) this.seen.add(file);
  }

  /** Writes a new snapshot if the old one is out of date, and says whether it was. */
  save(): boolean {
    if (this.checks.size === 0 && this.changed().edited.size === 0) return false;
    this.store.write(this.name, () => {
      this.snapshot = this.takeSnapshot();
      this.reset();
      return this.snapshot;
    });
    return true;
  }

  private levelsOf(path: string): string {
    return JSON.stringify(this.linter.layout.settings.of(path).levels);
  }

  private stands({ sources }: StoredCheck): boolean {
    const changes = this.changed();
    return changes.edited.size === 0 || stands(JSON.parse(sources) as Sources, changes);
  }

  private changed(): Changes {
    if (this.changes) return this.changes;
    const { analyser } = this.linter;
    const members = this.project.files();
    const changes: Changes = { keys: new Set(), files: new Set(), edited: new Set() };
    for (const path of new Set([...this.snapshot.keys(), ...members])) {
      const before = this.snapshot.get(path);
      const isSame = before?.summary.digest === analyser.digestOf(path);
      if (isSame && before.isMember === members.has(path)) continue;
      changes.edited.add(path);
      if (!isSame && !(before && isAlike(restoreSummary(before.summary), analyser.summary(path))))
        changes.files.add(path);
      const lost = new Set(before?.isMember ? storedKeys(before.summary) : []);
      for (const key of members.has(path) ? analyser.keysOf(path) : []) if (!lost.delete(key)) changes.keys.add(key);
      for (const key of lost) changes.keys.add(key);
    }
    this.changes = changes;
    return changes;
  }

  private takeSnapshot(): Snapshot {
    const { analyser } = this.linter;
    const members = this.project.files();
    const snapshot = new Map<string, StoredFile>();
    for (const path of new Set([...members, ...this.seen, ...this.snapshot.keys()])) {
      const isMember = members.has(path);
      if (!isMember && !this.seen.has(path) && analyser.textOf(path) === undefined) continue;
      const summary = analyser.stored(path);
      const before = this.snapshot.get(path);
      const isKept = (): boolean =>
        before?.check !== undefined && before.summary.digest === summary.digest && this.stands(before.check);
      snapshot.set(path, { summary, isMember, check: this.checks.get(path) ?? (isKept() ? before?.check : undefined) });
    }
    return snapshot;
  }
}
