import { execFileSync } from "node:child_process";
import { cpSync, existsSync, mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync } from "node:fs";
import { join, resolve } from "node:path";
import { hashOf, makeOnce } from "./cache";
import { CACHE } from "./corpus";
import { commitOf, git } from "./git";

export interface Build {
  /** The same for builds that lint alike. */
  readonly hash: string;
  readonly command: string;
}

const COMMAND = "lualint.js";
const EDITOR_BUNDLES = ["server.js", "extension.js"];

/** Runs from a copy, so that building again during a long run changes nothing. */
function buildIn(dist: string): Build {
  const bundles = readdirSync(dist).filter((name) => name.endsWith(".js") && !EDITOR_BUNDLES.includes(name));
  const hash = hashOf(bundles.sort().map((name) => readFileSync(join(dist, name), "latin1")));
  const copy = makeOnce(join(CACHE, "builds", hash), (draft) => cpSync(dist, draft, { recursive: true }));
  return { hash, command: join(copy, COMMAND) };
}

/** Builds a commit with the libraries that are installed now. */
function buildCommit(commit: string, dist: string): void {
  mkdirSync("test-results", { recursive: true });
  const folder = mkdtempSync(resolve("test-results/build-"));
  try {
    execFileSync("tar", ["-x", "-C", folder], { input: git(".", ["archive", commit]) });
    // Hard links: a bundle holds its libraries' real paths, so a symbolic link would change its hash.
    execFileSync("cp", ["-al", "node_modules/.", join(folder, "node_modules")]);
    execFileSync(process.execPath, ["build.mjs"], { cwd: folder });
    cpSync(join(folder, "dist"), dist, { recursive: true });
  } finally {
    rmSync(folder, { recursive: true });
  }
}

/** The build that a name stands for: a `dist` folder, a folder that holds one, or a git revision. */
export function findBuild(name: string): Build {
  const dist = [join(name, "dist"), name].find((folder) => existsSync(join(folder, COMMAND)));
  if (dist) return buildIn(resolve(dist));
  const commit = commitOf(".", name);
  if (!commit) throw new Error(`"${name}" is neither a folder with a built lualint nor a git revision`);
  return buildIn(makeOnce(join(CACHE, "builds", commit), (draft) => buildCommit(commit, draft)));
}

/** The last commit of main that this checkout has, so that later work on main does not show as a difference. */
export function forkPoint(): string {
  return git(".", ["merge-base", "HEAD", "main"]).toString().trim();
}
