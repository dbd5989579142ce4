import { readFileSync } from "node:fs";
import { join } from "node:path";
import { type Judgement, type Judgements, judgementKey, VERDICTS } from "./judgements";

export const DEFAULT_LISTS = "test/corpus/real";

export interface Project {
  readonly repo: string;
  readonly commit: string;
}

export interface Bug {
  readonly id: string;
  readonly repo: string;
  readonly fixCommit: string;
  readonly file: string;
  /** The faulty lines in the fix's parent, as inclusive ranges. */
  readonly lines: readonly (readonly [number, number])[];
  /** The rules that fit. `new` or `new:WORDS` says that none did when the bug was listed, so that any will do. */
  readonly rules: readonly string[];
  readonly summary: string;
}

const REPO = /^\w[\w-]*\/(?!\.+$)[\w.-]+$/;
const COMMIT = /^[0-9a-f]{7,40}$/;
const PATH = /^(?!\/|(.*\/)?\.\.(\/|$))./;
const ANYTHING = /^/;

/** The rows of a tab-separated file with a heading, checked against a pattern for each column that is read. */
function readTable<Column extends string>(path: string, patterns: Record<Column, RegExp>): Record<Column, string>[] {
  const [heading = "", ...rows] = readFileSync(path, "utf8").split(/\r?\n/);
  const columns = heading.split("\t");
  return rows.flatMap((row, index) => {
    if (row === "") return [];
    const cells = row.split("\t");
    const entries = Object.entries<RegExp>(patterns).map(([column, pattern]) => {
      const cell = cells[columns.indexOf(column)] ?? "";
      if (!pattern.test(cell)) throw new Error(`${path}:${index + 2}: "${cell}" is not a valid ${column}`);
      return [column, cell];
    });
    return [Object.fromEntries(entries)];
  });
}

export function readProjects(lists: string): Project[] {
  return readTable(join(lists, "projects.tsv"), { repo: REPO, commit: COMMIT });
}

export function readDialectProjects(lists: string): (Project & { readonly dialect: string })[] {
  return readTable(join(lists, "dialects.tsv"), { repo: REPO, commit: COMMIT, dialect: /./ });
}

export function readProjectJudgements(lists: string, file = "judgements.tsv"): Judgements {
  const label = new RegExp(`^(${VERDICTS.join("|")})$`);
  const patterns = { repo: REPO, file: PATH, line: /^\d+$/, rule: /./, label, reason: ANYTHING };
  return new Map(
    readTable(join(lists, file), patterns).map((row) => [
      judgementKey(row.repo, row),
      { packageName: row.repo, rule: row.rule, verdict: row.label as Judgement["verdict"], reason: row.reason },
    ]),
  );
}

export function readBugs(lists: string): Bug[] {
  const lines = /^\d+(-\d+)?(,\d+(-\d+)?)*$/;
  const patterns = { id: /./, repo: REPO, fix_commit: COMMIT, file: PATH, lines, rules: /./, summary: ANYTHING };
  return readTable(join(lists, "bugs.tsv"), patterns).map(({ fix_commit, ...row }) => ({
    ...row,
    fixCommit: fix_commit,
    lines: row.lines.split(",").map((span) => {
      const [from = 0, to = from] = span.split("-").map(Number);
      return [from, to];
    }),
    rules: row.rules.split(","),
  }));
}
