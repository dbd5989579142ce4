import { spawnSync } from "node:child_process";

export function git(folder: string, args: readonly string[], input?: string): Buffer {
  const env = { ...process.env, GIT_TERMINAL_PROMPT: "0" };
  const run = spawnSync("git", ["-C", folder, ...args], { input, env, maxBuffer: 1 << 30 });
  if (run.status !== 0) throw new Error(`git ${args[0]} failed in ${folder}: ${run.error?.message ?? run.stderr}`);
  return run.stdout;
}

/** The commit that a revision names, if the repository has it. */
export function commitOf(folder: string, revision: string): string | undefined {
  const args = ["-C", folder, "rev-parse", "--quiet", "--verify", "--end-of-options", `${revision}^{commit}`];
  const run = spawnSync("git", args, { encoding: "utf8" });
  if (run.error) throw new Error(`git could not be run: ${run.error.message}`);
  return run.status === 0 ? run.stdout.trim() : undefined;
}
