import { existsSync } from "node:fs";
import { dirname, relative, resolve, sep } from "node:path";
import { type Node, type ParseError, parseTree } from "jsonc-parser";
import type { Finding } from "../../rules";
import { cached, readSource } from "./disk";
import { causeOf, Refusal } from "./errors";
import { Lines } from "./lines";

const FORMAT_VERSION = 1;
/** Of a longer line, only the finding's own code identifies it. */
const MAX_CODE_LENGTH = 200;

/** So many findings of a rule are accepted on lines of a file that read like this. */
export interface Entry {
  readonly file: string;
  readonly rule: string;
  readonly code: string;
  count: number;
}

export interface FileFindings {
  readonly path: string;
  readonly text: string;
  readonly findings: readonly Finding[];
}

/** What identifies a finding however its line is moved or indented. */
export function codeOf({ range }: Finding, lines: Lines): string {
  const line = lines.span(lines.position(range[0]).line);
  const [start, end] = line[1] - line[0] <= MAX_CODE_LENGTH ? line : [range[0], Math.min(range[1], line[1])];
  return lines.text
    .slice(start, Math.min(end, start + MAX_CODE_LENGTH))
    .replace(/\s+/g, " ")
    .trim();
}

function keyOf({ file, rule, code }: Entry): string {
  return `${file}\0${rule}\0${code}`;
}

function tally(entries: readonly Entry[]): Map<string, Entry> {
  const totals = new Map<string, Entry>();
  for (const entry of entries) cached(totals, keyOf(entry), () => ({ ...entry, count: 0 })).count += entry.count;
  return totals;
}

function field(node: Node | undefined, name: string): Node | undefined {
  return node?.children?.find((property) => property.children?.[0]?.value === name)?.children?.[1];
}

function parseEntries(name: string, text: string): Entry[] {
  const mistake = (at: { offset: number } | undefined, message: string): Refusal =>
    new Refusal(`${name}:${new Lines(text).position(at?.offset ?? 0).line}: ${message}`);
  const errors: ParseError[] = [];
  let tree: Node | undefined;
  try {
    tree = parseTree(text, errors, { allowTrailingComma: true });
  } catch {
    throw mistake(undefined, "this is not a baseline: it is nested too deeply.");
  }
  if (errors[0]) throw mistake(errors[0], "this is not a baseline: it is not valid JSON.");
  const [version, accepted] = [field(tree, "version"), field(tree, "accepted")];
  if (version?.value > FORMAT_VERSION)
    throw mistake(version, `this baseline has format version ${version?.value}. Update lualint to read it.`);
  if (version?.value !== FORMAT_VERSION || accepted?.type !== "array")
    throw mistake(tree, 'this is not a baseline: it needs "version": 1 and a list "accepted".');
  return (accepted.children ?? []).map((node) => {
    const [file, rule, code, count = 1] = ["file", "rule", "code", "count"].map((key) => field(node, key)?.value);
    if ([file, rule, code].every((value) => typeof value === "string") && Number.isInteger(count) && count > 0)
      return { file, rule, code, count };
    throw mistake(node, 'an entry needs the strings "file", "rule" and "code", and a "count" from 1 if it has one.');
  });
}

/** The text of a baseline file. */
export function formatBaseline(entries: readonly Entry[]): string {
  const rows = [...tally(entries)]
    .sort(([a], [b]) => (a < b ? -1 : 1))
    .map(([, { count, ...entry }]) => `\n    ${JSON.stringify(count > 1 ? { ...entry, count } : entry)}`);
  return `{\n  "version": ${FORMAT_VERSION},\n  "accepted": [${rows.join(",")}\n  ]\n}\n`;
}

/** The findings that a project has accepted. */
export class Baseline {
  private readonly byFile = new Map<string, Entry[]>();

  /** Throws a `Refusal`, whose message calls the file by `name`. */
  static read(path: string, name: string): Baseline {
    let text: string;
    try {
      text = readSource(path).text;
    } catch (error) {
      const advice = existsSync(path) ? "" : " Make it with --write-baseline.";
      throw new Refusal(`the baseline ${name} cannot be read: ${causeOf(error)}.${advice}`);
    }
    return new Baseline(path, parseEntries(name, text));
  }

  constructor(
    /** Absolute. */
    readonly path: string,
    readonly entries: readonly Entry[],
  ) {
    for (const entry of entries) cached(this.byFile, entry.file, () => []).push(entry);
  }

  /** What the entries call a file. */
  nameOf(path: string): string {
    return relative(dirname(this.path), path).replaceAll(sep, "/").normalize();
  }

  pathOf({ file }: Entry): string {
    return resolve(dirname(this.path), file);
  }

  /** The entries that would accept a file's findings, one for each. */
  entriesFor({ path, text, findings }: FileFindings): Entry[] {
    if (findings.length === 0) return [];
    const [file, lines] = [this.nameOf(path), new Lines(text)];
    return findings.map((finding) => ({ file, rule: finding.rule, code: codeOf(finding, lines), count: 1 }));
  }

  /** Which of a file's findings are accepted, and what is left of its entries. */
  match(file: FileFindings): { accepted: Set<Finding>; left: Entry[] } {
    const left = tally(this.byFile.get(this.nameOf(file.path)) ?? []);
    const accepted = new Set<Finding>();
    for (const [index, own] of (left.size > 0 ? this.entriesFor(file) : []).entries()) {
      const entry = left.get(keyOf(own));
      if (entry && entry.count-- > 0) accepted.add(file.findings[index] as Finding);
    }
    return { accepted, left: [...left.values()].filter(({ count }) => count > 0) };
  }

  /** The entries less some of them. */
  without(dropped: readonly Entry[]): Entry[] {
    const negated = dropped.map((entry) => ({ ...entry, count: -entry.count }));
    return [...tally([...this.entries, ...negated]).values()].filter(({ count }) => count > 0);
  }
}
