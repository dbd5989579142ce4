import { Answerer, type Found, type Imports, type Question, type Summary } from "../../rules";
import { indexKey } from "../../rules/model/project-facts";
import type { Analyser } from "./analyser";
import type { Modules } from "./modules";
import type { Project } from "./project";

/** A question, and what tells its answer from another while no file changes. Plain data. */
export type Exchange = readonly [Question, string];

/** The file that a module's name led to. */
export type Resolution = readonly [name: string, from: string, found: string | undefined];

interface Surroundings {
  readonly analyser: Analyser;
  readonly modules: Modules;
}

function fingerprintOf(found: readonly Found[]): string {
  return found.map(({ summary, isResolved }) => `${summary.path} ${isResolved}`).join("\0");
}

/** Answers what the check of one file asks of the others, and keeps it, so that a change can be judged without a new check. */
export class Answers {
  /** The files whose summaries were given. */
  readonly sources = new Set<string>();
  /** The keys of the index, and the paths of the modules, that were looked at on the way. */
  readonly consulted = new Set<string>();
  /** The files whose summaries were looked at on the way. */
  readonly seen = new Set<string>();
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
      this.answerer ??= this.newAnswerer();
      found = this.answerer.answer(question);
      this.given.set(id, { question, found });
      for (const { summary } of found) this.sources.add(summary.path);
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

  private newAnswerer(): Answerer {
    const { own, project, consulted, seen, resolved } = this;
    const { analyser, modules } = this.surroundings;
    // The text in hand need not be the one on disk.
    const summariesOf = (paths: readonly string[]): Summary[] =>
      paths.flatMap((path) => {
        if (path === own.path) return own;
        seen.add(path);
        return analyser.summary(path) ?? [];
      });
    const filesWith = (key: string, most: number): Summary[] | undefined => {
      consulted.add(key);
      const indexed = project?.filesWith(key) ?? [];
      if (indexed.length > most + 1) return undefined;
      const others = indexed.filter((path) => path !== own.path);
      const paths = own.index.has(key) ? [...others, own.path].sort() : others;
      return paths.length <= most ? summariesOf(paths) : undefined;
    };
    return new Answerer({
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
        // A type is for the editor, and holds wherever it is declared.
        const isType = key.startsWith(indexKey.definition("@"));
        return summariesOf(isType ? definers : definers.filter((path) => modules.globals.sees(own.path, path)));
      },
    });
  }
}
