import { execFileSync } from "node:child_process";
import { readdirSync } from "node:fs";
import { expect, test } from "vitest";
import { BROKEN, layOut, lualint, MENDED, textOf } from "../cli/command";

function shell(cwd: string, script: string): string {
  return execFileSync("sh", ["-ec", script], { cwd, encoding: "utf8" });
}

const attributesOf = (folder: string, name: string): string =>
  shell(folder, `getfacl --numeric ${name}; getfattr --dump ${name}`);

test("--fix keeps a file's ACL and extended attributes", () => {
  const folder = layOut({ "a.lua": BROKEN });
  shell(folder, "chmod 640 a.lua; setfacl -m u:12345:rw a.lua; setfattr -n user.origin -v upstream a.lua");
  const before = attributesOf(folder, "a.lua");
  expect(before).toMatch(/user:12345:rw-\ngroup::r--\n[\s\S]*user\.origin="upstream"/);
  expect(lualint(folder, ["--fix"])).toMatchObject({ status: 0, stderr: "" });
  expect(textOf(folder, "a.lua")).toBe(MENDED);
  expect(attributesOf(folder, "a.lua")).toBe(before);
  expect(readdirSync(folder)).toEqual(["a.lua"]);
});

test("--fix does not give a file its folder's default ACL", () => {
  const folder = layOut({ "a.lua": BROKEN });
  shell(folder, "setfacl -d -m u:12345:rw .");
  const before = attributesOf(folder, "a.lua");
  expect(lualint(folder, ["--fix"]).status).toBe(0);
  expect(attributesOf(folder, "a.lua")).toBe(before);
});

test("--write-baseline keeps the baseline's ACL and extended attributes", () => {
  const folder = layOut({ "a.lua": BROKEN, "known.json": '{ "version": 1, "accepted": [] }' });
  shell(folder, "setfacl -m u:12345:rw known.json; setfattr -n user.origin -v upstream known.json");
  const before = attributesOf(folder, "known.json");
  expect(lualint(folder, ["--write-baseline", "known.json"]).status).toBe(0);
  expect(textOf(folder, "known.json")).toContain("colon-call-on-plain-table");
  expect(attributesOf(folder, "known.json")).toBe(before);
});
