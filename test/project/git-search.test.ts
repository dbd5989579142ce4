import { join, relative } from "node:path";
import fc from "fast-check";
import { expect, test } from "vitest";
import { Workspace } from "../../server/project";
import { finish } from "../../server/project/walk";
import { put } from "../cli/command";
import { inFolder } from "../support/folder";
import { git } from "../support/git";

const RUNS = Number(process.env.LUALINT_FUZZ_RUNS ?? 100);
const SEED = Number(process.env.LUALINT_FUZZ_SEED ?? 1);

const FOLDERS = ["a", "build", "Build", "é b", "lua_modules"];
const FILES = ["x.lua", "y.gen.lua", "#z.lua", "!w.lua", "[v].lua"];
const GLOBS = ["*", "**", "*.lua", "*.gen.*", "?.lua", "[a-c]*", "[!x]*", "b*d", "\\#z.lua", "\\!w.lua", "\\[v].lua"];
/** How the index is written: the arguments of `init`, and those of `update-index`. */
const FORMATS = [
  [[], ["--index-version", "2"]],
  [[], ["--index-version", "4"]],
  [[], ["--split-index"]],
  [["--object-format=sha256"], ["--index-version", "2"]],
  [["--object-format=sha256"], ["--index-version", "4"]],
] as const;

const folder = (maxLength: number) => fc.array(fc.constantFrom(...FOLDERS), { maxLength });
const part = fc.oneof(fc.constantFrom(...FOLDERS), fc.constantFrom(...FILES, ...GLOBS));
const pattern = fc
  .tuple(
    fc.constantFrom("", "", "!"),
    fc.constantFrom("", "", "/", "**/"),
    fc.oneof(
      part,
      part,
      fc.array(part, { minLength: 2, maxLength: 3 }).map((parts) => parts.join("/")),
    ),
    fc.constantFrom("", "", "/", "/**", " ", "\r"),
  )
  .map((pieces) => pieces.join(""));
const patterns = fc.array(pattern, { maxLength: 5 }).map((lines) => lines.join("\n"));
const repository = fc.record({
  files: fc.array(fc.tuple(folder(3), fc.constantFrom(...FILES), fc.constantFrom("", "", "", "add", "intend")), {
    minLength: 20,
    maxLength: 40,
  }),
  top: patterns,
  lower: fc.array(fc.tuple(folder(2), patterns), { maxLength: 8 }),
  exclude: patterns,
  /** A folder's name that the top file ignores, and a folder whose own file takes it back. */
  takenBack: fc.option(fc.tuple(fc.constantFrom(...FOLDERS), fc.constantFrom(...FOLDERS)), { freq: 2 }),
  format: fc.constantFrom(...FORMATS),
});

function listed(root: string, ...options: string[]): string[] {
  const paths = git(root, "ls-files", "-z", ...options).split("\0");
  return paths.filter((path) => path.endsWith(".lua")).sort();
}

test("a search finds the Lua files that git lists", { timeout: 0 }, () => {
  const reached = { ignored: 0, trackedThoughIgnored: 0, takenBack: 0, excluded: 0 };
  const property = fc.property(repository, ({ files, top, lower, exclude, takenBack, format: [init, update] }) => {
    const tree: Record<string, string> = {};
    for (const [names, text] of lower) tree[[...names, ".gitignore"].join("/")] = text;
    tree[".gitignore"] = top;
    if (takenBack) {
      const [name, below] = takenBack;
      tree[".gitignore"] += `\n${name}/`;
      tree[`${below}/.gitignore`] = `${tree[`${below}/.gitignore`] ?? ""}\n!${name}/`;
      tree[`${below}/${name}/kept.lua`] = "";
    }
    const paths = files.map(([names, name, state]) => ({ path: [...names, name].join("/"), state }));
    for (const { path } of paths) tree[path] = "";
    inFolder(tree, (root) => {
      git(root, "init", "--template=", ...init);
      put(root, { ".git/info/exclude": exclude });
      const add = (wanted: string, ...options: string[]): void => {
        const chosen = paths.filter(({ state }) => state === wanted).map(({ path }) => path);
        git(root, "--literal-pathspecs", "add", "--force", ...options, "--", ...chosen);
      };
      add("add");
      git(root, "update-index", ...update);
      // This needs version 3 at least, and goes to the small part of a split index.
      add("intend", "--intent-to-add");
      const expected = listed(root, "--cached", "--others", "--exclude-standard");
      const workspace = new Workspace({ folders: [root], onError: (_path, error) => expect.fail(String(error)) });
      expect(finish(workspace.search(root)).files.map((path) => relative(root, path))).toEqual(expected);

      const withoutExclude = listed(root, "--cached", "--others", "--exclude-per-directory=.gitignore");
      reached.ignored += Number(paths.some(({ path }) => !expected.includes(path)));
      reached.trackedThoughIgnored += Number(listed(root, "--cached", "--ignored", "--exclude-standard").length > 0);
      reached.takenBack += Number(expected.some((path) => path.endsWith("kept.lua")));
      reached.excluded += Number(withoutExclude.length > expected.length);
    });
  });
  fc.assert(property, { seed: SEED, numRuns: RUNS });
  for (const [shape, count] of Object.entries(reached)) expect(count, shape).toBeGreaterThan(RUNS / 10);
});

test("the editor follows what git starts to track or to ignore", () => {
  const files = {
    ".gitignore": "gen/",
    "main.lua": "print(table.first({ 1 }))",
    "gen/more.lua": "function table.first() end",
  };
  inFolder(files, (root) => {
    git(root, "init");
    const workspace = new Workspace({ folders: [root], onError: (_path, error) => expect.fail(String(error)) });
    const main = join(root, "main.lua");
    const change = (name: string): void => workspace.changedOnDisk([join(root, ".git", name)]);
    git(root, "add", "main.lua");
    expect(workspace.lint(main)).toMatchObject({ findings: [{ rule: "unknown-table-function" }] });
    git(root, "add", "--force", "gen");
    change("index");
    workspace.index(Number.POSITIVE_INFINITY);
    expect(workspace.isStale(main)).toBe(true);
    expect(workspace.lint(main)).toMatchObject({ findings: [] });
    git(root, "rm", "--cached", "main.lua");
    change("index");
    expect(finish(workspace.search(root)).files).toContain(main);
    put(root, { ".git/info/exclude": "main.lua" });
    change("info/exclude");
    expect(finish(workspace.search(root)).files).toEqual([join(root, "gen/more.lua")]);
  });
});
