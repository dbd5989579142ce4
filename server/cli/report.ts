import { relative, sep } from "node:path";
import type { Coverage, Finding, Place, Severity } from "../../rules";
import { cached } from "../project/disk";
import { Lines, type Range } from "../project/lines";
import type { Skipped } from "../project/walk";

export interface ReportedFile {
  readonly path: string;
  readonly findings: readonly Finding[];
  readonly coverage?: Coverage;
  /** Empty when no place in it is reported. */
  readonly text: string;
}

/** Something that kept lualint from doing its whole job. */
export interface Failure {
  readonly path: string;
  /** A sentence that names the file. */
  readonly message: string;
  readonly range?: Range;
}

export interface Location {
  readonly file: string;
  readonly range: Range;
  readonly lines: Lines;
}

/** As output names a file: from the working directory, with slashes on every system. */
export function displayPath(path: string): string {
  return relative("", path).replaceAll(sep, "/") || ".";
}

export function plural(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? "" : noun.endsWith("x") ? "es" : "s"}`;
}

/** What a format prints. */
export class Report {
  private readonly sources = new Map<string, { file: string; lines: Lines }>();

  constructor(
    /** Every file that was checked, in order. */
    readonly files: readonly ReportedFile[],
    readonly failures: readonly Failure[],
    private readonly textOf: (path: string) => string,
    /** What the search left out, of Lua. It is looked for only when asked. */
    readonly skipped: () => readonly Skipped[],
  ) {}

  *findings(): Generator<[Finding, ReportedFile]> {
    for (const file of this.files) for (const finding of file.findings) yield [finding, file];
  }

  /** How many scripts in strings and in nginx's configuration were checked. */
  countScripts(): number {
    return this.files.reduce((sum, { coverage }) => sum + (coverage?.checked ?? 0), 0);
  }

  /** Where each script starts that could not be read. */
  unreadScripts(): Location[] {
    return this.files.flatMap((file) => file.coverage?.unread.map((range) => this.locate(file, { range })) ?? []);
  }

  count(severity: Severity): number {
    return this.files.reduce(
      (sum, { findings }) => sum + findings.filter((one) => one.severity === severity).length,
      0,
    );
  }

  /** Where a finding, one of its edits or one of its related places is. */
  locate(within: ReportedFile, place: Place): Location {
    const path = place.file ?? within.path;
    const { file, lines } = cached(this.sources, path, () => ({
      file: displayPath(path),
      lines: new Lines(path === within.path ? within.text : this.textOf(path)),
    }));
    return { file, lines, range: lines.range(place.range) };
  }
}
