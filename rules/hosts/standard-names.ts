import { isStandardTableFunction } from "./runtimes";

/** The globals that some version of Lua has. */
export const LUA_GLOBALS: ReadonlySet<string> = new Set(
  `_ENV _G _VERSION arg assert bit bit32 collectgarbage coroutine debug dofile error gcinfo getfenv getmetatable io ipairs jit load
  loadfile loadstring math module newproxy next os package pairs pcall print rawequal rawget rawlen rawset require select setfenv
  setmetatable string table tonumber tostring type unpack utf8 warn xpcall`.split(/\s+/),
);

const LIBRARIES: Readonly<Record<string, string>> = {
  coroutine: "close create isyieldable resume running status wrap yield",
  debug: "gethook getinfo getlocal getmetatable getupvalue sethook setlocal setmetatable setupvalue traceback",
  io: "close flush input lines open output popen read stderr stdin stdout tmpfile type write",
  math: `abs acos asin atan atan2 ceil cos deg exp floor fmod huge log max maxinteger min mininteger modf pi pow rad random
    randomseed sin sqrt tan tointeger type`,
  os: "clock date difftime execute exit getenv remove rename setlocale time tmpname",
  package: "config cpath loaded loaders loadlib path preload searchers searchpath",
  string: "byte char dump find format gmatch gsub len lower match pack rep reverse sub unpack upper",
};

const MEMBERS: ReadonlySet<string> = new Set(
  Object.entries(LIBRARIES).flatMap(([library, names]) => names.split(/\s+/).map((name) => `${library}.${name}`)),
);

/** Whether some version of Lua has this global, or this member of a library, such as `os.time`. */
export function isStandardPath(path: string): boolean {
  return (
    LUA_GLOBALS.has(path) ||
    MEMBERS.has(path) ||
    (path.startsWith("table.") && isStandardTableFunction(path.slice("table.".length)))
  );
}
