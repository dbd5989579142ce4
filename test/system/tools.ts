import { existsSync } from "node:fs";
import { homedir } from "node:os";
import { join } from "node:path";

const TOOLS = process.env.LUALINT_TOOLS ?? join(homedir(), ".cache/lualint/tools");

/** A program that `install-tools` has installed. */
export function tool(name: string): string {
  const path = join(TOOLS, name, "bin", name);
  if (!existsSync(path)) throw new Error(`No ${name}. Run: test/system/install-tools ${TOOLS}`);
  return path;
}
