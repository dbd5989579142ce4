import { expect, test } from "vitest";
import { lint } from "../../rules";

const MISTAKE = "local t={a=1}print(#t)";

test.each([
  ["minified code", "aa", "", "info"],
  ["short names on lines of their own", "aa", "\n", "error"],
  ["long names on one line", "amount", "", "error"],
])("a finding in %s", (_title, name, gap, severity) => {
  const blocks = Array.from({ length: 300 }, (_, count) => `do local ${name}${count % 40}=1 end;${gap}`);
  const text = blocks.join("") + MISTAKE;
  expect(lint(text, { path: "a.lua", runtime: "5.4" })).toMatchObject([{ rule: "length-of-map", severity }]);
});
