import {
  Answerer,
  type Finding,
  type Found,
  type Imports,
  outlineOf,
  type Question,
  type Summary,
  type SummarySource,
} from "../../rules";
import { indexKey } from "../../rules/model/project-facts";
import type { Analyser } from "./analyser";
import { cached } from "./disk";
import type { Modules } from "./modules";
import { GLOBALS_OF } from "./modules";
import type { Project } from "./project";

/** A question, and what tells its answer from another while no file changes. Plain data. */
export type Exchange = readonly [Question, string];

/** The file that a module's name led to. */
export type Resolution = readonly [name: string, from: string, found: string | undefined];

/** What a check looked at, besides its own file. */
export type Sources = readonly [keys: string[], files: string[], quotedFiles: string[]];

type Members = Pick<ReadonlySet<string>, "has">;

/** How a project differs from what a check saw. */
export interface Changes {
  /** The keys of the index that some file has gained or lost. */
  readonly keys: Members;
  /** The files whose summaries have another outline. */
  readonly files: Members;
  /** The files whose text or settings differ at all. */
  readonly edited: Members;
}

export function sourcesOf(
  findings: readonly Finding[],
  answers: Answers | undefined,
  facts: Iterable<string>,
): Sources {
  const quoted = new Set(findings.flatMap(({ related }) => related.flatMap(({ file }) => file ?? [])));
  return [[...(answers?.consulted ?? []), ...facts], [...(answers?.seen.keys() ?? [])], [...quoted]];
}

/** Whether a check would give the same findings after these changes, if its modules `resolveAlike`. */
export function stands([keys, files, quoted]: Sources, changes: Changes): boolean {
  return !(
    keys.some((key) => changes.keys.has(key)) ||
    quoted.some((file) => changes.edited.has(file)) ||
    files.some((file) => changes.files.has(file))
  );
}

export function resolveAlike(resolutions: readonly Resolution[], modules: Modules): boolean {
  return resolutions.every(([name, from, found]) => modules.resolve(name, from) === found);
}

const outlines = new WeakMap<Summary, string>();

function outline(summary: Summary): string {
  const text = outlines.get(summary) ?? outlineOf(summary);
  outlines.set(summary, text);
  return text;
}

export function isAlike(one: Summary | undefined, other: Summary | undefined): boolean {
  return one === other || (one && outline(one)) === (other && outline(other));
}

interface Surroundings {
  readonly analyser: Analyser;
  readonly modules: Modules;
}

function fingerprintOf(found: readonly Found[]): string {
  return found.map(({ summary, isResolved }) => `${summary.path} ${isResolved}`).join("\0");
}

/** Answers what the check of one file asks of the others, and keeps it, so that a change can be judged without a new check. */
export class Answers {
  /** The keys of the index, and the paths of the modules, that were looked at on the way. */
  readonly consulted = new Set<string>();
  /** The summaries that were looked at on the way, by file. */
  readonly seen = new Map<string, Summary | undefined>();
  private readonly resolved = new Map<string, Resolution>();
  private readonly given = new Map<string, { readonly question: Question; readonly found: readonly Found[] }>();
  private answerer: Answerer | undefined;

  constructor(
    private readonly surroundings: Surroundings,
    /** Absent while its index cannot be asked. */
    private readonly project: Project | undefined,
    private readonly own: Summary,
  ) {}

  readonly ask: Imports = (question) => {
    const id = question.join("\0");
    let found = this.given.get(id)?.found;
    if (!found) {
      this.answerer ??= new Answerer(this.source());
      found = this.answerer.answer(question);
      this.given.set(id, { question, found });
    }
    return found;
  };

  /** Lets go of all but the questions. */
  exchanges(): Exchange[] {
    this.answerer = undefined;
    return Array.from(this.given.values(), ({ question, found }) => [question, fingerprintOf(found)]);
  }

  resolutions(): Resolution[] {
    return [...this.resolved.values()];
  }

  /** Whether an earlier check would get the same answers now. */
  agreesWith(exchanges: readonly Exchange[]): boolean {
    return exchanges.every(([question, fingerprint]) => fingerprintOf(this.ask(question)) === fingerprint);
  }

  /** For a check on another thread, which has an `Answerer` of its own. */
  source(): SummarySource {
    const { own, project, consulted, seen, resolved } = this;
    const { analyser, modules } = this.surroundings;
    // The text in hand need not be the one on disk.
    const summariesOf = (paths: readonly string[]): Summary[] =>
      paths.flatMap((path) => {
        if (path === own.path) return own;
        return cached(seen, path, () => analyser.summary(path)) ?? [];
      });
    const filesWith = (key: string, most: number): Summary[] | undefined => {
      consulted.add(key);
      const indexed = project?.filesWith(key) ?? [];
      if (indexed.length > most + 1) return undefined;
      const others = indexed.filter((path) => path !== own.path);
      const paths = own.index.has(key) ? [...others, own.path].sort() : others;
      return paths.length <= most ? summariesOf(paths) : undefined;
    };
    return {
      module(name, from) {
        const path = modules.resolve(name, from);
        resolved.set(`${name}\0${from}`, [name, from, path]);
        if (path !== undefined) consulted.add(path);
        return summariesOf(path === undefined ? [] : [path])[0];
      },
      filesWith,
      definers(key) {
        consulted.add(key);
        const definers = project?.definers(key, own.path) ?? [];
        // Kept as a resolution, so that a stored check is dropped when a manifest says otherwise.
        const isVisible = (path: string): boolean => {
          if (!modules.globals.mayBeApart(own.path, path)) return true;
          const name = GLOBALS_OF + path;
          const found = modules.resolve(name, own.path);
          resolved.set(name, [name, own.path, found]);
          return found !== undefined;
        };
        // A type is for the editor, and holds wherever it is declared.
        const isType = key.startsWith(indexKey.definition("@"));
        return summariesOf(isType ? definers : definers.filter(isVisible));
      },
    };
  }
}
