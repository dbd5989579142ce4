import { relative, sep } from "node:path";
import { type Finding, lint, type Runtime } from "../../rules";
import { Lines, Workspace } from "../../server/project";
import { finish } from "../../server/project/walk";
import { inFolder } from "./folder";
import type { Files } from "./lua";

export interface FileFinding extends Finding {
  readonly file: string;
  readonly line: number;
}

export type Linter = (files: Files, runtime: Runtime) => FileFinding[];

function placed(findings: readonly Finding[], file: string, text: string): FileFinding[] {
  const lines = new Lines(text);
  return findings.map((finding) => ({ ...finding, file, line: lines.range(finding.range).start.line }));
}

function lintProject(folder: string, runtime: Runtime): FileFinding[] {
  const errors: unknown[] = [];
  const workspace = new Workspace({
    folders: [folder],
    flags: runtime === "auto" ? {} : { runtime },
    onError: (_path, error) => errors.push(error),
  });
  const nameOf = (path: string): string => relative(folder, path).replaceAll(sep, "/");
  return finish(workspace.search(folder)).files.flatMap((path) => {
    const outcome = workspace.lint(path);
    if (errors.length > 0) throw errors[0];
    if (outcome.kind === "refused") throw new Error(`${nameOf(path)} was refused: ${outcome.reason}`);
    if (outcome.kind === "ignored") return [];
    return placed(outcome.findings, nameOf(path), outcome.text).map((finding) => ({
      ...finding,
      related: finding.related.map((related) => ({ ...related, file: related.file && nameOf(related.file) })),
    }));
  });
}

/** The findings for a project, with relative paths. All but a lone `main.lua` is written to disk and linted there. */
export function lintFiles(files: Files, runtime: Runtime): FileFinding[] {
  const { "main.lua": text, ...others } = files;
  if (text === undefined || Object.keys(others).length > 0)
    return inFolder(files, (folder) => lintProject(folder, runtime));
  return placed(lint(text, { path: "main.lua", runtime }), "main.lua", text);
}
