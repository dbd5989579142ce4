import { expect, test } from "vitest";
import { lint } from "../../rules";
import { thinData } from "../../rules/syntax/data-tables";
import { parse } from "../../rules/syntax/parse";
import { dataFile } from "../bench/data-files";
import { pick, seededRandom } from "./damage";

const rows = (row: (index: number) => string, count = 5000) =>
  Array.from({ length: count }, (_, index) => row(index + 1)).join("\n");
const named = rows((index) => `name${index} = ${index},`);

/** Each finding as its rule and the text that it marks. */
function found(text: string) {
  const findings = lint(text, { path: "data.lua", runtime: "5.4" });
  return findings.map(({ rule, range }) => `${rule} ${text.slice(...range)}`);
}

test.each(["records", "rows", "saved", "tiles"] as const)("the tree of %s does not grow with the file", (kind) => {
  const [small, large] = [100_000, 1_000_000].map((bytes) => parse(dataFile(kind, bytes), "auto"));
  expect(large?.problems).toEqual([]);
  expect(large?.tree.nodes.length).toBeLessThan(1.2 * (small?.tree.nodes.length ?? 0));
});

test("a large table keeps its shape", () => {
  expect(found(`local t = {${named}}\nprint(#t)`)).toEqual(["length-of-map #t"]);
  expect(found(`local t = {${rows((index) => `"item ${index}",`)}}\nt:insert(1)`)).toEqual([
    expect.stringMatching(/^colon-call-on-plain-table/),
  ]);
});

test.each([
  ["a name", `local t = {${named}}\nprint(t.name4000 + 1, t.name4000x)`],
  ["a position", `local t = {${rows((index) => `{ ${index} }, `)}}\nprint(t[4000][1] + 1, #t, table.unpack(t))`],
  ["a number", `local t = {${rows((index) => `[${index}] = "a",`)}}\nprint(#t, t[4000] .. "b", table.concat(t))`],
  [
    "a field of late rows",
    `local t = {${rows((index) => `{ id = 1${index === 4000 ? ", ids = 2" : ""} },`)}}
for _, row in ipairs(t) do print(row.ids) end`,
  ],
])("%s that was left out is not taken for missing", (_title, text) => {
  expect(parse(text, "5.4").tree.nodes.length).toBeLessThan(9000);
  expect(found(text)).toEqual([]);
});

test("keys are compared however far apart they are, and however they are spelt", () => {
  const text = `return {${named}\n["name\\0524"] = 0, name3000 = 0, inner = { [16] = 1, [0x10] = 2 }, name3000 = 1, z = 1 }`;
  const findings = lint(text, { path: "data.lua", runtime: "5.4" });
  expect(found(text)).toEqual(['"name\\0524"', "name3000", "0x10", "name3000"].map((key) => `duplicate-key ${key}`));
  expect(findings[1]?.related[0]?.range[0]).toBe(text.indexOf("name3000"));
});

test("a disable comment holds beside a late repeat", () => {
  expect(found(`return {${named}\nname3000 = 0, -- lualint-disable-line duplicate-key\ny = 1, z = 1 }`)).toEqual([]);
});

test.each(["a = 1 b = 2,", "end = 1,", 'a = "\\q",', "a = 1x,", "a = ,", ",", 'a = "open,'])(
  "the syntax error in a late `%s` is found",
  (field) => {
    expect(found(`return {${named}\n${field}\n${rows((index) => `more${index} = 1,`)}}`)).toEqual([
      expect.stringMatching(/^syntax-error/),
    ]);
  },
);

test("code among the data is checked", () => {
  const text = `local ages = { ann = 1 }\nreturn {${named}\ncount = math.max(1, 2, #ages), y = 1, z = 1 }`;
  expect(found(text)).toEqual(["length-of-map #ages"]);
});

test("the commas of a function, a string or a comment are no ends of fields", () => {
  const list = rows((index) => `${index}, 0,`);
  for (const text of [`return { function() return ${list} 1 end }`, `return [==[{${list}}]==]`, `--[[{${list}}]]`])
    expect(thinData(text).code).toBe(text);
});

test("over generated tables, the duplicates are those that a whole parse has", () => {
  const values = [
    "1",
    "-2.5e3",
    '"a,}"',
    "'--'",
    "{ 1, { x = 1 } }",
    "f(1, 2, 3)",
    "a.b",
    "[[},]]",
    "{ x = 1, x = 2 }",
    "nil",
  ];
  const gaps = [",", ";", ", -- }, 1,\n", ", --[[ , ]] ", ",\r\n"];
  for (let seed = 1; seed <= 5; seed++) {
    const random = seededRandom(seed);
    const seen = new Set<number>();
    let expected = 0;
    const fields = rows((index) => {
      const [key, value] = [
        random(300) ? index : random(index),
        pick(random(50) ? values.slice(0, 5) : values, random),
      ];
      // Values differ, since equal repeats share one finding.
      expected += Number(seen.has(key)) + Number(value.includes("x = 2"));
      seen.add(key);
      return `${random(2) ? `k${key}` : `["k${key}"]`} = { ${index}, ${value} }${pick(gaps, random)}`;
    }, 3000);
    expect(found(`return {${fields}}`).map((each) => each.split(" ")[0])).toEqual(
      Array(expected).fill("duplicate-key"),
    );
  }
});
