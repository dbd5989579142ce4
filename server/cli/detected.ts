import { type Environment, runtimeName } from "../../rules";
import { isBuiltInModule } from "../../rules/hosts/runtimes";
import { FILE, INSTANCE } from "../../rules/values/foreign";
import type { Linter } from "../project/linter";
import { displayPath } from "./report";
import { printable } from "./terminal";

/** The modules that a file requires by a literal name, and that neither its project, its hosts nor Lua has. */
function missingModules(linter: Linter, path: string, names: readonly string[], { api }: Environment): string[] {
  return [...new Set(names)]
    .filter(
      (name) => !isBuiltInModule(name) && !api.has(`${name}#`) && linter.modules.resolve(name, path) === undefined,
    )
    .sort();
}

/** What `--show-detected` prints for a Lua file. Throws where the file cannot be analysed. */
export function describeDetected(linter: Linter, path: string): string {
  const { file, runtimeReason } = linter.analyser.analyse(path);
  const { runtime, hosts } = file.environment;
  const required = file.analysis.graph.requirements.map(({ name }) => name);
  const missing = missingModules(linter, path, required, file.environment);
  const lines = [
    displayPath(path),
    `  runtime: ${runtime === "auto" ? "any Lua" : runtimeName(runtime)} (${runtimeReason})`,
    ...(hosts.length > 0 ? hosts.map(({ title, reason }) => `  host: ${title} (${reason})`) : ["  host: none"]),
    ...missing.map((name) => `  module not found: ${name.replace(FILE, "").replace(INSTANCE, "")}`),
  ];
  return lines.map((line) => `${printable(line)}\n`).join("");
}
