import { expect, test } from "vitest";
import { analyse, check, describeAt } from "../../rules";
import { NO_IMPORTS } from "../../rules/values/foreign";

/** The hover at the `|`, as its title and facts. */
function hover(marked: string) {
  const file = analyse(marked.replace("|", ""), { path: "main.lua", runtime: "5.4" });
  check(file, NO_IMPORTS);
  const description = describeAt(file, marked.indexOf("|"));
  return description && [description.title, ...description.facts.map((fact) => fact.text)];
}

test("a map shows its keys and that its length is 0", () => {
  expect(hover("local ages = { ann = 31, bo = 27 }\nprint(|ages)")).toEqual([
    "`ages` is a map",
    "Named keys: `ann`, `bo`",
    "No metatable",
    "`#` gives 0 here",
  ]);
});

test("a list shows its length at that point", () => {
  const program = "local list = { 1 }\nprint(@list)\nlist[#list + 1] = 2\nprint($list)";
  expect(hover(program.replace("@", "|").replace("$", ""))).toContain("`#` gives 1 here");
  expect(hover(program.replace("@", "").replace("$", "|"))).toContain("`#` gives 2 here");
});

test("a mixed table in a field is named by its path", () => {
  const lines = hover("local app = { path = { 'a', absolute = true } }\nprint(app.|path)");
  expect(lines?.slice(0, 3)).toEqual([
    "`app.path` is a mixed table: items and named keys",
    "Items under numbered keys",
    "Named keys: `absolute`",
  ]);
});

test("a hole is shown with its cause", () => {
  const lines = hover("local queue = { 1, 2, 3 }\nqueue[2] = nil\nprint(|queue)");
  expect(lines).toContain("It has a hole at position 2, left by `queue[2] = nil`");
  expect(lines).toContain("`#` may stop at a hole or count past it");
});

test("a metatable is shown with its metamethods", () => {
  const lines = hover("local |bag = setmetatable({ a = 1 }, { __len = function() return 9 end })");
  expect(lines).toContain("A metatable with `__len`");
  expect(lines).toContain("`#` calls its `__len`, from Lua 5.2 on");
});

test.each([
  "local function f(t) return |t end return f",
  "local |n = 1",
  "print(|table)",
  "local t = {} -- |t",
  "local t = unknown or { 1 }\nprint(|t)",
])("nothing is said of %s", (program) => {
  expect(hover(program)).toBeUndefined();
});
