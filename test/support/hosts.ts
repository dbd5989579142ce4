import type { Case } from "./case-format";
import { compileError, type Files, type Interpreter, type Outcome, runLua } from "./lua";
import { luauCompileError, runLuau } from "./luau";
import { isError, type Redis, type Reply } from "./redis";

/** What compiles and runs a case's program. */
export interface Host {
  compileError(text: string): string | undefined;
  /** Absent where the real thing is not at hand. */
  readonly run?: (files: Files) => Promise<Outcome>;
}

export function needsSystem(host: string | undefined): host is "luajit" | "redis" {
  return host === "luajit" || host === "redis";
}

function luaHost(interpreter: Interpreter): Host {
  return { compileError: (text) => compileError(text, interpreter), run: async (files) => runLua(files, interpreter) };
}

/** Needs only Node. For LuaJIT and Redis it has the nearest compiler, and runs nothing. */
export function portableHost({ host }: Pick<Case, "host">): Host {
  if (host === "luau") return { compileError: luauCompileError, run: async (files) => runLuau(files) };
  // These hosts are not at hand, so only lualint's own parser checks their fixes.
  if (host === "gmod" || host === "fivem" || host === "playdate" || host === "pico8")
    return { compileError: () => undefined };
  if (!needsSystem(host)) return luaHost(host);
  return { compileError: (text) => compileError(text, host === "redis" ? "5.1" : "5.2") };
}

/** A reply as most clients show it: a status is a plain string. */
function replyAsJson(reply: Reply): string {
  return JSON.stringify(reply, (_key, value) => value?.ok ?? value);
}

/** The installed luajit, or a real Redis server, where the reply is the output and must be the one that was meant. */
export function systemHost(test: Pick<Case, "host" | "argv" | "reply">, redis: Redis): Host {
  if (test.host !== "redis") return test.host === "luajit" ? luaHost(test.host) : portableHost(test);
  return {
    ...portableHost(test),
    run: async (files) => {
      const reply = await redis.run(files["main.lua"] ?? "", undefined, test.argv);
      const output = replyAsJson(reply);
      const meant = test.reply === undefined ? !isError(reply) : output === test.reply;
      return meant ? { output } : { output, error: `the reply is ${output}` };
    },
  };
}
