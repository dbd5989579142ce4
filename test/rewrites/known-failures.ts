import { existsSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";

const FOLDER = join(__dirname, "known-failures");

/** A line names a case file, a case and a rewrite. */
export function failureLine(caseFile: string, title: string, rewrite: string): string {
  return [caseFile, title, rewrite].join("\t");
}

/** There is one list for each folder of cases. */
function listOf(line: string): string {
  return `${/^([^/\t]+)\//.exec(line)?.[1] ?? "top"}.tsv`;
}

function lists(): string[] {
  return existsSync(FOLDER) ? readdirSync(FOLDER) : [];
}

export function readKnownFailures(): Set<string> {
  return new Set(lists().flatMap((list) => readFileSync(join(FOLDER, list), "utf8").match(/.+/g) ?? []));
}

export function writeKnownFailures(lines: ReadonlySet<string>): void {
  for (const list of lists()) rmSync(join(FOLDER, list));
  mkdirSync(FOLDER, { recursive: true });
  for (const line of [...lines].sort()) writeFileSync(join(FOLDER, listOf(line)), `${line}\n`, { flag: "a" });
}
