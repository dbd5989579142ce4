import { expect, test } from "vitest";
import { lint } from "../../rules";

const MISTAKE = "local t={a=1}print(#t)";

test.each([
  ["minified code", "aa", "", "info"],
  ["short names on lines of their own", "aa", "\n", "error"],
  ["long names on one line", "amount", "", "error"],
])("a finding in %s", (_title, name, gap, severity) => {
  const text = `do local ${name}=1;print(${name})end;${gap}`.repeat(300) + MISTAKE;
  expect(lint(text, { path: "a.lua", runtime: "5.4" })).toMatchObject([{ rule: "length-of-map", severity }]);
});
