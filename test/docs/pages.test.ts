import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, it } from "vitest";
import { referencePages } from "./pages";
import { RULE_LISTS, withRules } from "./rule-lists";

it("docs/rules is what `npm run docs` writes", () => {
  const folder = join(__dirname, "../../docs/rules");
  const stored = readdirSync(folder).map((name) => [
    name,
    readFileSync(join(folder, name), "utf8").replaceAll("\r", ""),
  ]);
  expect(Object.fromEntries(stored)).toEqual(referencePages());
});

it.each(RULE_LISTS)("the rules in $path are what `npm run docs` writes", (list) => {
  const text = readFileSync(join(__dirname, "../..", list.path), "utf8").replaceAll("\r", "");
  expect(text).toBe(withRules(list, text));
});
