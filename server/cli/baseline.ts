import { existsSync } from "node:fs";
import { dirname, relative, resolve, sep } from "node:path";
import { type Node, type ParseError, parseTree } from "jsonc-parser";
import { cached, readSource } from "../project/disk";
import { causeOf } from "../project/errors";
import { Lines } from "../project/lines";
import { eachUninterrupted, replaceFile } from "../project/replace-file";
import { UsageError } from "./arguments";
import { codeOf, type ReportedFile } from "./report";

const FORMAT_VERSION = 1;

/** So many findings of a rule are accepted on lines of a file that read like this. */
interface Entry {
  readonly file: string;
  readonly rule: string;
  readonly code: string;
  count: number;
}

function keyOf({ file, rule, code }: Omit<Entry, "count">): string {
  return `${file}\0${rule}\0${code}`;
}

function nameIn(baseline: string, path: string): string {
  return relative(dirname(resolve(baseline)), path)
    .replaceAll(sep, "/")
    .normalize();
}

function entriesOf(baseline: string, { path, text, findings }: ReportedFile): Entry[] {
  if (findings.length === 0) return [];
  const [file, lines] = [nameIn(baseline, path), new Lines(text)];
  return findings.map((finding) => ({ file, rule: finding.rule, code: codeOf(finding, lines), count: 1 }));
}

function tally(entries: readonly Entry[]): Map<string, Entry> {
  const totals = new Map<string, Entry>();
  for (const entry of entries) cached(totals, keyOf(entry), () => ({ ...entry, count: 0 })).count += entry.count;
  return totals;
}

function field(node: Node | undefined, name: string): Node | undefined {
  return node?.children?.find((property) => property.children?.[0]?.value === name)?.children?.[1];
}

function readEntries(baseline: string): Entry[] {
  let text: string;
  try {
    text = readSource(baseline).text;
  } catch (error) {
    const advice = existsSync(baseline) ? "" : " Make it with --write-baseline.";
    throw new UsageError(`the baseline ${baseline} cannot be read: ${causeOf(error)}.${advice}`);
  }
  const mistake = (at: { offset: number } | undefined, message: string): UsageError =>
    new UsageError(`${baseline}:${new Lines(text).position(at?.offset ?? 0).line}: ${message}`);
  const errors: ParseError[] = [];
  const tree = parseTree(text, errors, { allowTrailingComma: true });
  if (errors[0]) throw mistake(errors[0], "this is not a baseline: it is not valid JSON.");
  const [version, accepted] = [field(tree, "version"), field(tree, "accepted")];
  if (version?.value > FORMAT_VERSION)
    throw mistake(version, `this baseline has format version ${version?.value}. Update lualint to read it.`);
  if (version?.value !== FORMAT_VERSION || accepted?.type !== "array")
    throw mistake(tree, 'this is not a baseline: it needs "version": 1 and a list "accepted".');
  return (accepted.children ?? []).map((node) => {
    const [file, rule, code, count = 1] = ["file", "rule", "code", "count"].map((name) => field(node, name)?.value);
    if ([file, rule, code].every((value) => typeof value === "string") && Number.isInteger(count) && count > 0)
      return { file, rule, code, count };
    throw mistake(node, 'an entry needs the strings "file", "rule" and "code", and a "count" from 1 if it has one.');
  });
}

/** The findings that a project has accepted. Throws a `UsageError` for a file that cannot be read. */
export class Baseline {
  private readonly entries: readonly Entry[];

  constructor(private readonly path: string) {
    this.entries = readEntries(path);
  }

  /** The files with only their new findings. */
  subtract(files: readonly ReportedFile[]): ReportedFile[] {
    const left = tally(this.entries);
    return files.map((file) => {
      const accepted = entriesOf(this.path, file).map((entry) => left.get(keyOf(entry)));
      const findings = file.findings.filter((_finding, index) => {
        const entry = accepted[index];
        return !entry || entry.count-- <= 0;
      });
      return { ...file, findings };
    });
  }
}

/** Records the files' findings. What the baseline says of other files stays, for as long as they exist. */
export async function writeBaseline(baseline: string, files: readonly ReportedFile[]): Promise<void> {
  const checked = new Set(files.map(({ path }) => nameIn(baseline, path)));
  const kept = (existsSync(baseline) ? readEntries(baseline) : []).filter(
    ({ file }) => !checked.has(file) && existsSync(resolve(dirname(baseline), file)),
  );
  const rows = [...tally([...kept, ...files.flatMap((file) => entriesOf(baseline, file))])]
    .sort(([a], [b]) => (a < b ? -1 : 1))
    .map(([, { count, ...entry }]) => `\n    ${JSON.stringify(count > 1 ? { ...entry, count } : entry)}`);
  const text = `{\n  "version": ${FORMAT_VERSION},\n  "accepted": [${rows.join(",")}\n  ]\n}\n`;
  try {
    await eachUninterrupted([baseline], (path) => replaceFile(path, Buffer.from(text)));
  } catch (error) {
    throw new UsageError(`the baseline ${baseline} cannot be written: ${causeOf(error)}.`);
  }
}
