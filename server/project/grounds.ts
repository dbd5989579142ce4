import type { Finding, Summary, SummarySource } from "../../rules";
import { type Answers, isAlike, type Resolution, resolveAlike, type Sources, sourcesOf, stands } from "./freshness";
import type { Holds, Linter } from "./linter";
import type { Project } from "./project";

type KeyChanges = ReturnType<Project["changesFromNow"]>;

/** What one of the editor's checks learns from the other files. */
export class Grounds {
  readonly answers: Answers;
  /** The project was indexed. */
  isComplete: boolean;
  private readonly project: Project | undefined;
  private readonly keys: KeyChanges | undefined;
  private readonly facts = new Set<string>();

  constructor(
    private readonly linter: Linter,
    private readonly summary: Summary,
  ) {
    this.isComplete = linter.isReady(summary.path);
    this.answers = linter.answersFor(summary);
    this.project = linter.projectOf(summary.path);
    this.keys = this.isComplete ? this.project?.changesFromNow() : undefined;
  }

  readonly holds: Holds = (fact) => {
    const { summary } = this;
    this.catchUp();
    this.facts.add(fact);
    return this.linter.holdsFor({ path: summary.path, summary })(fact);
  };

  /** For a check on another thread. */
  source(): SummarySource {
    this.catchUp();
    return this.answers.source();
  }

  /** Lets go of all but what tells whether these findings still hold. */
  standingOf(findings: readonly Finding[]): Standing {
    const { answers, summary, project, keys, isComplete } = this;
    const sources = sourcesOf(findings, answers, this.facts);
    return new Standing(
      { path: summary.path, sources, resolutions: answers.resolutions(), seen: answers.seen, keys, isComplete },
      project,
    );
  }

  /** Files can change between two questions from another thread. */
  private catchUp(): void {
    this.isComplete &&= this.project?.isIndexed ?? true;
    if (this.isComplete) this.project?.complete();
  }
}

interface PastCheck {
  readonly path: string;
  readonly sources: Sources;
  readonly resolutions: readonly Resolution[];
  readonly seen: Map<string, Summary | undefined>;
  readonly keys: KeyChanges | undefined;
  readonly isComplete: boolean;
}

/** Tells whether a past check still holds, by the same test as the cache. */
export class Standing {
  constructor(
    private readonly check: PastCheck,
    readonly project: Project | undefined,
  ) {}

  holds(linter: Linter): boolean {
    const { path, sources, resolutions, seen, keys, isComplete } = this.check;
    const { project } = this;
    if (project !== linter.projectOf(path)) return false;
    const isIndexed = project?.isIndexed ?? true;
    // While many files are indexed again, a new check would only withhold findings.
    if (isComplete !== isIndexed) return isComplete;
    if (isIndexed) project?.complete();
    const { analyser, modules } = linter;
    const isEdited = (file: string): boolean => seen.has(file) && seen.get(file) !== analyser.summary(file);
    const isOther = (file: string): boolean => {
      const now = analyser.summary(file);
      if (!isAlike(seen.get(file), now)) return true;
      // The old summary keeps an old text alive.
      seen.set(file, now);
      return false;
    };
    return (
      resolveAlike(resolutions, modules) &&
      stands(sources, { keys: keys ?? new Set(), files: { has: isOther }, edited: { has: isEdited } })
    );
  }
}
