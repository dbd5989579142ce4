import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { parse } from "../../rules/syntax/parse";
import { type Case, parseCases } from "../support/case-format";
import { lineAt } from "../support/fixes";
import type { Host } from "../support/hosts";
import type { Files, Outcome } from "../support/lua";
import { replace } from "./replace";
import { REWRITES } from "./rewrites";

const FOLDER = join(__dirname, "../cases");

/** A case after one rewrite, made in every place where it applies. */
export interface Variant {
  readonly rewrite: string;
  readonly files: Files;
  /** The line of the case that an offset in a rewritten file comes from. */
  readonly originalLine: (file: string, offset: number) => number;
}

export function readCaseFiles(): { name: string; cases: Case[] }[] {
  const paths = readdirSync(FOLDER, { recursive: true, encoding: "utf8" }).filter((path) => path.endsWith(".cases"));
  return paths.sort().map((path) => ({
    name: path.replaceAll("\\", "/"),
    cases: parseCases(readFileSync(join(FOLDER, path), "utf8")),
  }));
}

/** Files with a syntax error, and files of other languages, stay as they are. */
export function variantsOf(test: Case): Variant[] {
  const { files, runtime, marks, restsOnName } = test;
  const trees = Object.entries(files).flatMap(([file, text]) => {
    const isBroken = marks.some((mark) => mark.file === file && mark.rule === "syntax-error");
    const parsed = /\.(lua|nse)$/.test(file) && !isBroken ? parse(text, runtime) : undefined;
    return parsed?.problems.length === 0 ? { file, tree: parsed.tree } : [];
  });
  return REWRITES.filter(({ changesNames }) => !(changesNames && restsOnName)).flatMap(({ name, replacements }) => {
    const results = trees.map(({ file, tree }) => [file, replace(tree.text, replacements(tree, test))] as const);
    const changed = new Map(results.filter(([file, { text }]) => text !== files[file]));
    if (changed.size === 0) return [];
    return {
      rewrite: name,
      files: { ...files, ...Object.fromEntries([...changed].map(([file, { text }]) => [file, text])) },
      originalLine: (file, offset) => lineAt(files[file] ?? "", changed.get(file)?.origins[offset] ?? offset),
    };
  });
}

export function listing({ files }: Variant): string {
  return Object.entries(files)
    .map(([file, text]) => `--- file ${file}\n${text}`)
    .join("");
}

/** Leaves out what two runs of one meaning need not share: addresses, and the places and names in Lua's messages. */
function gist(text: string): string {
  return text
    .replace(/\b0x[\da-f]+|\b[\da-f]{40}\b|[\w@./]+:\d+:? ?/g, "")
    .replace(/ \((local|global|field|upvalue|method) '[^']*'\)|(local|global|field|upvalue|method|to) '[^']*'/g, "");
}

function behaviour({ error, output }: Outcome, { files }: Case): string {
  const text = `${gist(output)}${error === undefined ? "" : `, then raises ${gist(error)}`}`;
  // The order of `pairs` differs from run to run.
  const isUnordered = Object.values(files).some((code) => /\b(pairs|next)\b/.test(code));
  return isUnordered ? [...text].sort().join("") : text;
}

/** The variants that real Lua does not take for the same program. Each is a fault of its rewrite. */
export async function behaviourProblems(test: Case, variants: readonly Variant[], host: Host): Promise<string[]> {
  const run = "main.lua" in test.files ? host.run : undefined;
  const before = await run?.(test.files);
  const problems: string[] = [];
  for (const variant of variants) {
    const report = (problem: string): number => problems.push(`${variant.rewrite} ${problem}\n${listing(variant)}`);
    for (const [file, text] of Object.entries(variant.files)) {
      const original = test.files[file] ?? "";
      const syntax = text !== original && host.compileError(text);
      if (syntax && !host.compileError(original)) report(`does not compile: ${syntax}`);
    }
    const after = await run?.(variant.files);
    if (before && after && behaviour(before, test) !== behaviour(after, test))
      report(`changes ${JSON.stringify(before)} to ${JSON.stringify(after)}`);
  }
  return problems;
}
