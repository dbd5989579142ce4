import { spawnSync } from "node:child_process";
import { createRequire } from "node:module";

/** Texts by relative path. A program starts at `main.lua`. */
export type Files = Readonly<Record<string, string>>;

export interface Outcome {
  /** What the program raised; absent when it ran to its end. */
  readonly error?: string;
  /** What it gave to `print` and `io.write`. */
  readonly output: string;
}

export const LUA_VERSIONS = ["5.1", "5.2", "5.3", "5.4", "5.5"] as const;
export type LuaVersion = (typeof LUA_VERSIONS)[number];

/** `luajit` is the installed program, so only system tests may name it. The others are WebAssembly builds. */
export type Interpreter = LuaVersion | "luajit";

type Bindings = typeof import("lua-wasm-bindings/dist/lua.54");

const loaded = new Map<LuaVersion, Bindings>();

function bindingsFor(version: LuaVersion): Bindings {
  const known = loaded.get(version);
  if (known) return known;
  // Each build adds process-wide handlers that would turn another test's failure into an abort.
  const emitter: NodeJS.EventEmitter = process;
  const before = ["uncaughtException", "unhandledRejection"].map((event) => [event, emitter.listeners(event)] as const);
  const bindings: Bindings = createRequire(__filename)(`lua-wasm-bindings/dist/lua.${version.replace(".", "")}`);
  for (const [event, kept] of before) {
    for (const listener of emitter.listeners(event))
      if (!kept.includes(listener)) emitter.off(event, listener as () => void);
  }
  loaded.set(version, bindings);
  return bindings;
}

/** Runs a chunk in a new state, with no guard, and gives the string that it returns. */
export function evaluate(chunk: string, interpreter: Interpreter): string {
  if (interpreter === "luajit") {
    const input = `io.stdout:write((function() ${chunk}\nend)())`;
    const run = spawnSync("luajit", ["-joff", "-"], { input, encoding: "utf8", timeout: 60_000 });
    if (run.error || run.status !== 0) throw new Error(`luajit failed: ${run.error?.message ?? run.stderr}`);
    return run.stdout;
  }
  const { lua, lauxlib, lualib } = bindingsFor(interpreter);
  const state = lauxlib.luaL_newstate();
  try {
    lualib.luaL_openlibs(state);
    const failed = lauxlib.luaL_dostring(state, chunk);
    const result = lua.lua_tostring(state, -1);
    if (failed) throw new Error(`Lua ${interpreter} failed: ${result}`);
    return result;
  } finally {
    lua.lua_close(state);
  }
}

/** A Lua literal for any text. */
export function luaString(text: string): string {
  return `"${text.replace(/["\\\n\r\0]/g, (character) => `\\${String(character.charCodeAt(0)).padStart(3, "0")}`)}"`;
}

/** Drops what the stand-alone interpreter skips: a byte order mark and a first line that starts with `#`. */
function chunkOf(text: string): string {
  return luaString(text.replace(/^\uFEFF/, "").replace(/^#.*/, ""));
}

/** The interpreter's complaint about a text, if it has one. */
export function compileError(text: string, interpreter: Interpreter): string | undefined {
  const chunk = `return select(2, (loadstring or load)(${chunkOf(text)}, "=input")) or ""`;
  return evaluate(chunk, interpreter) || undefined;
}

const DRIVER = String.raw`
local compile, concat, pcall, select, tostring = loadstring or load, table.concat, pcall, select, tostring
local sethook, getinfo, clock, create, wrap = debug.sethook, debug.getinfo, os.clock, coroutine.create, coroutine.wrap
local error, collectgarbage, gsub = error, collectgarbage, string.gsub
local output, started, steps = {}, clock(), 0

local function guard()
  steps = steps + 1
  if steps < 30000 and (steps % 100 > 0 or clock() - started < 20 and collectgarbage("count") < 400000) then return end
  -- From here on every instruction raises, so that no pcall can keep the program alive.
  steps = math.huge
  sethook(guard, "", 1)
  if getinfo(2, "S").source ~= getinfo(1, "S").source then error("the program does not end", 0) end
end
local function guarded(body)
  return function(...) sethook(guard, "", 1000) return body(...) end
end
function coroutine.create(body) return create(guarded(body)) end
function coroutine.wrap(body) return wrap(guarded(body)) end

function print(...)
  local parts = {}
  for i = 1, select("#", ...) do parts[i] = tostring((select(i, ...))) end
  output[#output + 1] = concat(parts, "\t") .. "\n"
end
function io.write(...) output[#output + 1] = concat({ ... }) end
function os.exit() error("the program called os.exit", 2) end
arg, os.execute, io.popen = { [0] = "main.lua" }, nil, nil

local function loadFile(path) return assert(compile(files[path], "@" .. path)) end
function dofile(path) return loadFile(path)() end
table.insert(package.searchers or package.loaders, 2, function(name)
  local stem = gsub(name, "%.", "/")
  for _, root in ipairs({ "", "lua/", "src/", "lib/" }) do
    for _, path in ipairs({ root .. stem .. ".lua", root .. stem .. "/init.lua" }) do
      if files[path] then return loadFile(path), path end
    end
  end
end)
package.path, package.cpath = "", ""

sethook(guard, "", 1000)
local ok, problem = pcall(dofile, "main.lua")
sethook()
return (gsub((ok and "" or "!" .. tostring(problem)) .. "\1" .. concat(output), "%z", "\\0"))
`;

/** Runs `main.lua`, which can `require` the other files. A program that does not end is stopped with an error. */
export function runLua(program: Files | string, interpreter: Interpreter = "5.4"): Outcome {
  const files = typeof program === "string" ? { "main.lua": program } : program;
  const entries = Object.entries(files).map(([path, text]) => `[${luaString(path)}] = ${chunkOf(text)}`);
  return outcomeOf(evaluate(`local files = { ${entries.join(", ")} }${DRIVER}`, interpreter));
}

/** Reads what a driver returns: `!` and the error if there was one, a `\1`, and the output. */
export function outcomeOf(report: string): Outcome {
  const [status = "", ...rest] = report.split("\x01");
  const output = rest.join("\x01");
  return status ? { error: status.slice(1), output } : { output };
}
