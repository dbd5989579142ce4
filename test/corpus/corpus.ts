import { isUtf8 } from "node:buffer";
import { spawnSync } from "node:child_process";
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { homedir } from "node:os";
import { join, relative, resolve, sep } from "node:path";
import type { Related, ReportedFix, Severity, Span } from "../../rules";
import type { Evidence } from "../../rules/finding";
import type { FileFinding } from "../support/lint-files";

export const CACHE = join(process.env.XDG_CACHE_HOME ?? join(homedir(), ".cache"), "lualint");
export const DEFAULT_CORPUS = process.env.LUALINT_CORPUS ?? join(CACHE, "corpus");
export const COMMAND = resolve("dist/lualint.js");

/** One folder of the corpus, which is linted as one project. */
export interface Package {
  readonly name: string;
  readonly folder: string;
}

export function packagesOf(corpus: string): Package[] {
  if (!existsSync(corpus)) throw new Error(`There is no corpus in ${corpus}. Run: npm run corpus -- fetch`);
  return readdirSync(corpus, { withFileTypes: true })
    .filter((entry) => entry.isDirectory() && !entry.name.startsWith("."))
    .map(({ name }) => ({ name, folder: join(corpus, name) }));
}

/** The regular Lua files under a folder, as sorted relative paths. */
export function luaFiles(folder: string): string[] {
  const walk = (parent: string): string[] =>
    readdirSync(parent, { withFileTypes: true }).flatMap((entry) => {
      const path = join(parent, entry.name);
      if (entry.isDirectory()) return walk(path);
      return entry.isFile() && /\.(luau?|nse|p8)$/.test(entry.name)
        ? [relative(folder, path).replaceAll(sep, "/")]
        : [];
    });
  return walk(folder).sort();
}

export function countLines(folder: string): number {
  return luaFiles(folder).reduce(
    (sum, file) => sum + readFileSync(join(folder, file), "latin1").split("\n").length - 1,
    0,
  );
}

/** The text that lualint's positions refer to. The corpus holds only UTF-8 and one-byte code pages. */
export function readText(path: string): string {
  const bytes = readFileSync(path);
  return bytes.toString(isUtf8(bytes) ? "utf8" : "latin1").replace(/^\uFEFF/, "");
}

type JsonRange = Record<"start" | "end", { line: number; column: number }>;

interface JsonFinding {
  file: string;
  rule: string;
  severity: Severity;
  evidence: Evidence;
  message: string;
  range: JsonRange;
  related: { file: string; range: JsonRange; message: string }[];
  fixes: { title: string; safe: boolean; edits: { range: JsonRange; text: string }[] }[];
}

/** A finding whose related places have their files and lines too. */
export interface CorpusFinding extends FileFinding {
  readonly related: readonly (Related & { readonly file: string; readonly line: number })[];
}

export interface Run {
  readonly findings: CorpusFinding[];
  /** What lualint said, when it could not do its whole job. */
  readonly complaint?: string;
}

/** Runs a built command in a folder, and turns its positions back into offsets. */
export function runCommand(command: string, folder: string, args: readonly string[], timeout?: number): Run {
  const options = { cwd: folder, encoding: "utf8", maxBuffer: 1 << 30, timeout } as const;
  const run = spawnSync(process.execPath, [command, "--format", "json", ...args], options);
  if (!run.stdout || run.status === null)
    throw new Error(`lualint ended with ${run.status ?? run.signal} in ${folder}: ${run.error?.message ?? run.stderr}`);
  const lineStarts = new Map<string, number[]>();
  const span = (file: string, { start, end }: JsonRange): Span => {
    const starts = lineStarts.get(file) ?? [
      0,
      ...[...readText(join(folder, file)).matchAll(/\r\n?|\n/g)].map((match) => match.index + match[0].length),
    ];
    lineStarts.set(file, starts);
    return [(starts[start.line - 1] ?? 0) + start.column - 1, (starts[end.line - 1] ?? 0) + end.column - 1];
  };
  const findings = (JSON.parse(run.stdout).findings as JsonFinding[]).map((finding) => ({
    ...finding,
    line: finding.range.start.line,
    range: span(finding.file, finding.range),
    related: finding.related.map((related) => ({
      ...related,
      line: related.range.start.line,
      range: span(related.file, related.range),
    })),
    fixes: finding.fixes.map(
      (fix): ReportedFix => ({
        ...fix,
        edits: fix.edits.map(({ range, text }) => ({ range: span(finding.file, range), text })),
      }),
    ),
  }));
  return run.status > 1 ? { findings, complaint: run.stderr.trim() } : { findings };
}

/** The findings of a run that must do its whole job. */
export function lintFolder(folder: string, paths: readonly string[] = ["."], command = COMMAND): FileFinding[] {
  const { findings, complaint } = runCommand(command, folder, paths, 300_000);
  if (complaint !== undefined) throw new Error(`lualint failed in ${folder}: ${complaint}`);
  return findings;
}

/** An error or a warning. A syntax error says nothing about a rule. */
export function isLoud({ severity, rule }: Pick<FileFinding, "severity" | "rule">): boolean {
  return severity !== "info" && rule !== "syntax-error";
}
