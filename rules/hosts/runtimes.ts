import type { Runtime } from "../options";
import { DIALECTS } from "../syntax/dialects/features";

/** Lua 5.1 and the runtimes that keep its library. */
export function isLikeLua51(runtime: Runtime): boolean {
  return runtime === "5.1" || runtime === "luajit" || runtime === "redis" || runtime === "luau";
}

/** Whether a number with a fraction is refused where a position is wanted. */
export function hasIntegers(runtime: Runtime): boolean {
  return runtime === "5.3" || runtime === "5.4" || runtime === "5.5";
}

export function runtimeName(runtime: Runtime): string {
  return runtime === "luajit"
    ? "LuaJIT"
    : runtime === "redis"
      ? "Redis"
      : (DIALECTS[runtime]?.title ?? `Lua ${runtime}`);
}

export const FUNCTIONS_OF_EVERY_TABLE_LIBRARY: readonly string[] = ["concat", "insert", "remove", "sort"];

/** The runtimes that have each of the other functions. The usual builds of 5.2 keep `unpack` and `maxn`; 5.1's `setn` only raises. */
export const RUNTIMES_WITH: ReadonlyMap<string, readonly Runtime[]> = new Map<string, readonly Runtime[]>([
  ["rawlen", ["5.2", "5.3", "5.4", "5.5", "luau", "pico8"]],
  ["table.create", ["5.5", "luau"]],
  ["table.foreach", ["5.1", "luajit", "redis", "luau"]],
  ["table.foreachi", ["5.1", "luajit", "redis", "luau"]],
  ["table.getn", ["5.1", "luajit", "redis", "luau"]],
  ["table.maxn", ["5.1", "5.2", "luajit", "redis", "luau"]],
  ["table.move", ["5.3", "5.4", "5.5", "luajit", "luau"]],
  ["table.pack", ["5.2", "5.3", "5.4", "5.5", "luau"]],
  ["table.setn", []],
  ["table.unpack", ["5.2", "5.3", "5.4", "5.5", "luau"]],
  ["unpack", ["5.1", "5.2", "luajit", "redis", "luau", "pico8"]],
]);

/** Whether some runtime's `table` has this function. */
export function isStandardTableFunction(name: string): boolean {
  return FUNCTIONS_OF_EVERY_TABLE_LIBRARY.includes(name) || RUNTIMES_WITH.has(`table.${name}`);
}

/** The library functions that never return. */
export const EXITS: ReadonlySet<string | undefined> = new Set(["error", "os.exit"]);

/** Whether the file is a script that gets replies from a Redis server and sends one to its client. */
export function runsInRedis(runtime: Runtime): boolean {
  return runtime === "redis";
}

/** Whether `#` never calls a table's `__len`. LuaJIT does if it is built to. */
export function ignoresLenMetamethod(runtime: Runtime): boolean {
  return runtime === "5.1" || runtime === "redis";
}

/** Whether some runtime has this module built in. */
export function isBuiltInModule(name: string): boolean {
  return /^(?:bit|bit32|coroutine|debug|ffi|jit(?:\.\w+)?|package|string\.buffer)$/.test(name);
}
