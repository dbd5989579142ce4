import { execFileSync } from "node:child_process";
import { devNull } from "node:os";

/** Runs git without the settings of this machine or its user. */
export function git(folder: string, ...args: string[]): string {
  const env = { PATH: process.env.PATH, GIT_CONFIG_GLOBAL: devNull, GIT_CONFIG_NOSYSTEM: "1" };
  const settings = ["-c", "user.name=test", "-c", "user.email=test@example.com"];
  return execFileSync("git", [...settings, ...args], { cwd: folder, env, encoding: "utf8", stdio: "pipe" });
}
