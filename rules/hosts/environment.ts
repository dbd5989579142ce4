import type { LintOptions, Runtime } from "../options";
import type { Tree } from "../syntax/ast";
import { declaredRuntime } from "../syntax/directives";
import { whyRedisScript } from "./redis/recognise";

export interface Environment {
  readonly runtime: Runtime;
  /** Why this runtime, as a phrase for users; absent when the options named it. */
  readonly reason?: string;
  readonly tableFunctions: readonly string[];
}

type Detected = Pick<Environment, "runtime" | "reason">;

function detect(tree: Tree): Detected {
  const interpreter = /^\ufeff?#![^\r\n]*\b(?:lua-?(5\.[1-5])|luajit|resty)\b/.exec(tree.text);
  if (interpreter)
    return { runtime: (interpreter[1] as Runtime | undefined) ?? "luajit", reason: "its #! line names it" };
  const reason = whyRedisScript(tree);
  return reason ? { runtime: "redis", reason } : { runtime: "auto", reason: "nothing names a Lua version" };
}

export function detectEnvironment(tree: Tree, options: LintOptions): Environment {
  const tableFunctions = options.tableFunctions ?? [];
  const declared = declaredRuntime(tree);
  if (declared && declared !== "auto")
    return { runtime: declared, reason: "a lualint-runtime comment names it", tableFunctions };
  const given = { runtime: options.runtime, reason: undefined, tableFunctions };
  const isGiven = !declared && options.runtime !== "auto";
  if (isGiven && (!options.isProjectRuntime || options.runtime === "redis")) return given;
  const { runtime, reason } = detect(tree);
  return isGiven && runtime !== "redis" ? given : { runtime, reason, tableFunctions };
}
