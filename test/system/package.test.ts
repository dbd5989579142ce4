import { spawnSync } from "node:child_process";
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { layOut } from "../cli/command";

const BASE = "https://example.invalid/lualint/docs";
const pack = (base: string) =>
  spawnSync(process.execPath, ["package.mjs", join(layOut({}), "a.vsix"), "--base-url", base], { encoding: "utf8" });

test("for publishing, the extension's page takes its pictures and links from a base URL", () => {
  expect(pack(BASE).status).toBe(0);
  const addresses = Array.from(readFileSync("dist/README.md", "utf8").matchAll(/\]\(([^)]+)\)/g), ([, url]) => url);
  expect(addresses.filter((url) => !url.startsWith(`${BASE}/`))).toEqual([]);
  const pictures = readdirSync("docs/images").map((name) => `${BASE}/images/${name}`);
  expect(addresses).toEqual(expect.arrayContaining([...pictures, `${BASE}/ci.md#baseline`]));
});

test("a base that the Marketplace would refuse is refused", () => {
  expect(pack("http://example.invalid")).toMatchObject({ status: 2, stderr: expect.stringContaining("https://") });
});
