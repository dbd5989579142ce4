import { existsSync, mkdtempSync, rmSync } from "node:fs";
import { homedir, tmpdir } from "node:os";
import { join } from "node:path";
import { onTestFinished } from "vitest";

const HOSTS = process.env.LUALINT_HOSTS ?? join(homedir(), ".cache/lualint/hosts");

export function installed(program: string): string {
  const path = join(HOSTS, program);
  if (!existsSync(path)) throw new Error(`${path} is missing. Run: test/system/install-hosts ${HOSTS}`);
  return path;
}

/** With a short and plain name, as a socket's path and nginx's configuration need. */
export function makeFolder(): string {
  const folder = mkdtempSync(join(tmpdir(), "lualint-host-"));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}
