import type { Files } from "../support/lua";

/** One way for a project to grow. */
export interface Shape {
  readonly name: string;
  /** The largest size that is tested and measured. */
  readonly size: number;
  readonly files: (size: number) => Files;
  /** How many `length-of-map` findings are right, if not one. There is never another. */
  readonly findings?: (size: number) => number;
}

function repeat(count: number, part: (index: number) => string, separator = "\n"): string {
  return Array.from({ length: count }, (_, index) => part(index + 1)).join(separator);
}

/** A file that starts with the map `t` and ends by taking its length, so the analysis must get through the middle. */
function around(name: string, size: number, middle: (size: number) => string): Shape {
  return { name, size, files: (count) => ({ "main.lua": `local t = { first = 0 }\n${middle(count)}\nreturn #t\n` }) };
}

export const SHAPES: readonly Shape[] = [
  around(
    "rows of a data table",
    50_000,
    (n) => `t.rows = {\n${repeat(n, (i) => `{ id = ${i}, name = "n${i}", tags = { "a", ${i} } },`)}\n}`,
  ),
  around("keys of one constructor", 50_000, (n) => `t = {\n${repeat(n, (i) => `k${i} = { ${i} },`)}\n}`),
  around("assignments to one table", 50_000, (n) => repeat(n, (i) => `t.k${i} = ${i}`)),
  around(
    "appends to one list",
    50_000,
    (n) => `local list = {}\n${repeat(n, (i) => `list[#list + 1] = { id = ${i} }`)}`,
  ),
  around("branches on one table", 50_000, (n) => repeat(n, (i) => `if t.k${i - 1} then t.k${i} = ${i} end`)),
  around("branches that assign one variable", 50_000, (n) =>
    repeat(n, (i) => `if ready(${i}) then t = { k${i} = 1 } end`).concat("\nt = { last = 1 }"),
  ),
  around(
    "clauses of one `if`",
    50_000,
    (n) => `if mode then\n${repeat(n, (i) => `elseif mode == ${i} then t.k${i} = ${i}`)}\nend`,
  ),
  around("loops over one table", 10_000, (n) =>
    repeat(n, (i) => `for key, value in pairs(t) do t.first = print(key, value, ${i}) or 0 end`),
  ),
  around("a chain of method calls", 50_000, (n) => `t.built = builder${repeat(n, (i) => `:add(${i})`)}`),
  around("a chain of `+`", 50_000, (n) => `t.sum = ${repeat(n, (i) => `t.first * ${i}`, " + ")}`),
  around("a chain of `or`", 50_000, (n) => `t.any = ${repeat(n, (i) => `options.k${i}`, " or ")}`),
  around(
    "functions that call the one before",
    10_000,
    (n) => `local M = { f0 = tostring }\n${repeat(n, (i) => `function M.f${i}(x) return M.f${i - 1}(x) end`)}`,
  ),
  around(
    "calls of one helper",
    50_000,
    (n) => `local function put(map, key, value) map[key] = value end\n${repeat(n, (i) => `put(t, "k${i}", { ${i} })`)}`,
  ),
  around(
    "methods of one class",
    10_000,
    (n) =>
      `local Class = {}\nClass.__index = Class\n${repeat(n, (i) => `function Class:m${i}() self.items${i} = {} return self end`)}\nsetmetatable({}, Class):m1()`,
  ),
  around(
    "library calls on one list",
    20_000,
    (n) =>
      `local list = {}\n${repeat(n, (i) => `table.insert(list, "n${i}") print(#list, list[1], table.concat(list), table.remove(list))`)}`,
  ),
  around(
    "statements in one loop",
    20_000,
    (n) =>
      `local list = {}\nfor i, item in ipairs(items) do\n${repeat(n, (i) => `if item[${i}] then list[#list + 1] = item[${i}] else table.remove(list) end`)}\nend`,
  ),
  around(
    "commands of a Redis script",
    20_000,
    (n) =>
      `local reply = {}\n${repeat(n, (i) => `reply[#reply + 1] = redis.call("HGET", KEYS[1], "f${i}")`)}\nif ARGV[1] then return reply end`,
  ),
  {
    name: "findings on one line",
    size: 20_000,
    files: (n) => ({ "main.lua": repeat(n, (i) => `do local t={k=${i}}print(#t)end`, " ") }),
    findings: (n) => n,
  },
  {
    name: "globals that files define by each other",
    size: 400,
    files: (n) =>
      Object.fromEntries(
        Array.from({ length: n }, (_, i) => [
          `m${i}.lua`,
          `Panel${i >> 3} = Panel${i >> 3} or Panel${(i + 1) % (n >> 3)}.child\nlocal M = { rows = {} }\nPanel${i >> 3}.rows[${i}] = 1\nreturn M, ${i || "#{ name = 1 }"}\n`,
        ]),
      ),
  },
  {
    name: "a chain of `require`",
    size: 4_000,
    files: (n) => ({
      "m0.lua": "return { name = 0 }\n",
      ...Object.fromEntries(
        Array.from({ length: n }, (_, i) => [`m${i + 1}.lua`, `return { before = require("m${i}") }\n`]),
      ),
      "main.lua": `return #require("m${n}")\n`,
    }),
  },
];
