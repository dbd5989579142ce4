import { BARE_ENVIRONMENT } from "../hosts/environment";
import { isStandardPath } from "../hosts/standard-names";
import { indexKey } from "../model/project-facts";
import { MAX_OBJECTS } from "../values/bounds";
import type {
  Addition,
  Found,
  FunctionSummary,
  Imports,
  Question,
  Reference,
  Summary,
  TableSummary,
  ValueSummary,
} from "../values/foreign";
import { Graph } from "../values/graph/graph";
import type { HeapObject } from "../values/graph/objects";
import { isPlaceholder } from "../values/graph/objects";
import { NUMBER } from "../values/kinds";
import { applyBuiltin } from "../values/library/effects";
import { Linker } from "./linker";
import { globalPathOf, isByNames } from "./references";

/** A project's summaries. */
export interface SummarySource {
  /** The file that `require(name)` loads in the file `from`. */
  module(name: string, from: string): Summary | undefined;
  /** The files whose index has the key, the one in hand too, in order of their paths. Undefined if they are more than `most`. */
  filesWith(key: string, most: number): readonly Summary[] | undefined;
  /** The same without the file in hand; where they are many, only those near it. */
  definers(key: string): readonly Summary[];
}

/** Files that may store under one name, for that name to tell what a field is. */
const MAX_NAMESAKE_FILES = 3;

/** The answer that a fact holds names no file, so that it stays the same while any file has it. */
const HOLDS: Found = { summary: { path: "", result: undefined, index: new Map(), objects: [] }, entry: undefined };

function entriesOf(summaries: readonly Summary[], key: string): Found[] {
  return summaries.flatMap((summary) => (summary.index.get(key) ?? []).map((entry) => ({ summary, entry })));
}

function objectsOf(summary: Summary, value: ValueSummary | undefined): Summary["objects"] {
  return (value?.objects ?? []).flatMap((place) => (typeof place === "number" && summary.objects[place]) || []);
}

/** A record is no evidence: one name is given to all kinds of options and data. */
function isFilledByKey(object: TableSummary | FunctionSummary): boolean {
  const keys = object.kind === "table" ? object.writes.map(({ key }) => key) : [];
  return keys.length > 0 && keys.every((key) => typeof key === "object" && !(key.kinds & NUMBER));
}

/** Answers one check's questions from the summaries alone, so that they can be asked again without its tree. */
export class Answerer {
  /** Follows references with the solver, in a graph of their own. */
  private resolver: { readonly graph: Graph; readonly linker: Linker } | undefined;
  private readonly targets = new Map<Reference, readonly HeapObject[]>();

  constructor(private readonly source: SummarySource) {}

  answer(question: Question): readonly Found[] {
    const { source } = this;
    switch (question[0]) {
      case "module": {
        const summary = source.module(question[1], question[2]);
        return summary ? [{ summary, entry: summary.result }] : [];
      }
      case "definition":
        return entriesOf(source.definers(question[1]), question[1]);
      case "fact":
        return source.filesWith(question[1], question[2] ?? 0) ? [] : [HOLDS];
      case "additions":
        return this.additions(question[1], question[2], question[3]);
      default:
        return this.member(question[1], question[2]);
    }
  }

  private allFilesWith(key: string): readonly Summary[] {
    return this.source.filesWith(key, Number.POSITIVE_INFINITY) ?? [];
  }

  private additions(key: string, file: string, start: number): Found[] {
    const isSite = (object: HeapObject): boolean =>
      object.kind === "table" && object.place.file === file && object.place.range[0] === start;
    const others = this.allFilesWith(key).filter(({ path }) => path !== file);
    const found = entriesOf(others, key).flatMap(({ summary, entry }): Found[] => {
      const { target } = entry as Addition;
      if (!target)
        return this.isOnlyMember(key.slice(1, key.indexOf(" ")), file, start)
          ? [{ summary, entry, isResolved: true }]
          : [];
      const tables = this.resolve(summary, target);
      const isResolved = tables.some(isSite);
      // What an unknown function gives, or an unknown table holds, is no table of the project's that has a name.
      const mayBeIt = tables.length === 0 && isByNames(target) && !isStandardPath(globalPathOf(target) ?? "");
      return isResolved || mayBeIt ? [{ summary, entry, isResolved }] : [];
    });
    // One name is enough to show that the table has names.
    return key.endsWith(" ") ? found.filter(({ isResolved }) => isResolved).slice(0, 1) : found;
  }

  private resolve(summary: Summary, target: Reference): readonly HeapObject[] {
    if (!this.resolver) {
      const graph = new Graph(BARE_ENVIRONMENT, applyBuiltin);
      const ask = (question: Question): readonly Found[] =>
        question[0] === "definition"
          ? entriesOf(this.source.filesWith(question[1], MAX_OBJECTS) ?? [], question[1])
          : this.answer(question);
      this.resolver = { graph, linker: new Linker(graph, ask) };
    }
    let tables = this.targets.get(target);
    if (!tables) {
      const cell = this.resolver.linker.follow(summary, target);
      this.resolver.graph.solve();
      tables = cell.objects.filter((object) => object.kind === "table" && (object.isClass || !isPlaceholder(object)));
      this.targets.set(target, tables);
    }
    return tables;
  }

  /** Whether no other table in the project is stored under this name, so that any `x.name` is this one. */
  private isOnlyMember(name: string, file: string, start: number): boolean {
    const key = indexKey.member(name);
    const [summary] = this.source.filesWith(key, 1) ?? [];
    const objects =
      summary?.path === file ? objectsOf(summary, summary.index.get(key)?.[0] as ValueSummary | undefined) : [];
    return objects.length === 1 && objects[0]?.range[0] === start;
  }

  private member(name: string, wanted: Question[2]): Found[] {
    const key = indexKey.member(name);
    const files = this.source.filesWith(key, wanted === "table" ? MAX_NAMESAKE_FILES : 1) ?? [];
    const found = entriesOf(files, key);
    const isDeletedFrom = (): boolean => {
      const additions = indexKey.additions(name);
      return (
        files.length === 1 &&
        entriesOf(this.allFilesWith(additions), additions).some(({ entry }) => (entry as Addition).deletion)
      );
    };
    const isWanted = (summary: Summary, object: TableSummary | FunctionSummary): boolean => {
      if (object.kind === "table") return wanted === "table" && (isFilledByKey(object) || isDeletedFrom());
      if (wanted !== "result")
        return wanted === "method" || (wanted === "changes" && object.signature.changes.length > 0);
      const results = objectsOf(summary, object.results[0]);
      return results.length > 0 && results.every(isFilledByKey);
    };
    const isTelling = ({ summary, entry }: Found): boolean =>
      objectsOf(summary, entry as ValueSummary).every((object) => isWanted(summary, object));
    return found.length === files.length && found.every(isTelling) ? found : [];
  }
}

/** For a file that is a project of its own. */
export function importsOfLoneFile(summary: Summary): Imports {
  const filesWith = (key: string, most: number): Summary[] | undefined =>
    !summary.index.has(key) ? [] : most > 0 ? [summary] : undefined;
  const answerer = new Answerer({ module: () => undefined, filesWith, definers: () => [] });
  return (question) => answerer.answer(question);
}
