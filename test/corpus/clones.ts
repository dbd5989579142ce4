import { existsSync, mkdirSync, writeFileSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { hostLanguageOf } from "../../rules";
import { hashOf, makeOnce } from "./cache";
import { CACHE } from "./corpus";
import { commitOf, git } from "./git";
import type { Tree } from "./tree";

const SOURCE = /\.(lua|luau|nse|p8)$/;
const MANIFEST =
  /(\.(rockspec|toc|project\.json)|(^|\/)(\.(luacheckrc|luarc\.jsonc?|luaurc|gitignore|busted)|(info|addon)\.json|(mod|game|modpack)\.conf|(selene|wally)\.toml|pdxinfo))$/;
/** git refuses to check these out, too. */
const UNSAFE_PATH = /(^|\/)(\.\.|\.git)(\/|$)/i;

/** A commit of a GitHub repository, or that commit's parent. */
export interface Revision {
  readonly repo: string;
  readonly commit: string;
  readonly parent?: boolean;
  /** Take the files of other languages that can hold Lua, in place of the Lua files. */
  readonly hosts?: boolean;
}

/** A clone that has the revision, and the commit that it names. Only a clone of our own is ever fetched into. */
function locate({ repo, commit, parent }: Revision, clones: string | undefined): { clone: string; id: string } {
  const name = repo.replace("/", "+");
  const clone = clones
    ? [join(clones, name, "repo"), join(clones, name)].find(existsSync)
    : makeOnce(join(CACHE, "clones", name), (draft) => git(".", ["init", "--quiet", "--bare", draft]));
  if (!clone) throw new Error(`There is no clone of ${repo}: expected ${join(clones ?? "", name)}`);
  const revision = parent ? `${commit}^` : commit;
  if (!clones && !commitOf(clone, revision)) {
    console.error(`Fetching ${repo} at ${commit}`);
    git(clone, ["fetch", "--quiet", "--depth=2", `https://github.com/${repo}.git`, `${commit}:refs/listed/${commit}`]);
  }
  const id = commitOf(clone, revision);
  if (!id) throw new Error(`The clone ${clone} lacks ${revision}`);
  return { clone, id };
}

/** Writes the Lua and the manifests of a commit, and one more file. A file whose blob the clone lacks is left out. */
function exportCommit(revision: Revision, clones: string | undefined, extra: string | undefined): string {
  const { clone, id } = locate(revision, clones);
  const isSource = (file: string): boolean => (revision.hosts ? hostLanguageOf(file) !== undefined : SOURCE.test(file));
  const folder = join(
    CACHE,
    revision.hosts ? "trees/hosts" : "trees",
    `${revision.repo.replace("/", "+")}@${id.slice(0, 12)}`,
    basename(revision.repo),
  );
  const entries = git(clone, ["ls-tree", "-r", "-z", id])
    .toString()
    .split("\0")
    .flatMap((row) => {
      const [, blob, file] = /^100\d+ blob (\w+)\t(.*)$/s.exec(row) ?? [];
      const isWanted = file && (isSource(file) || MANIFEST.test(file) || file === extra) && !UNSAFE_PATH.test(file);
      return isWanted && !existsSync(join(folder, file)) ? [{ blob, path: join(folder, file) }] : [];
    });
  const blobs = git(clone, ["cat-file", "--batch"], entries.map(({ blob }) => `${blob}\n`).join(""));
  let at = 0;
  for (const { path } of entries) {
    const start = blobs.indexOf("\n", at) + 1;
    const size = Number(blobs.toString("latin1", at, start).split(" ")[2]);
    at = start;
    if (Number.isNaN(size)) continue;
    mkdirSync(dirname(path), { recursive: true });
    writeFileSync(path, blobs.subarray(start, start + size));
    at += size + 1;
  }
  // lualint takes the folder that holds .git for the project's root.
  if (!existsSync(join(folder, ".git"))) git(".", ["init", "--quiet", folder]);
  return folder;
}

/** The code of a revision, which is cloned and written only when it is needed. */
export function revisionTree(revision: Revision, clones: string | undefined, target?: string): Tree {
  let folder: string | undefined;
  return {
    name: revision.repo,
    // One clone may lack files that another has.
    id: hashOf([
      revision.repo,
      revision.commit,
      revision.parent ?? false,
      clones,
      revision.hosts ?? SOURCE.source,
      MANIFEST.source,
    ]),
    folder: () => {
      folder ??= exportCommit(revision, clones, target);
      return folder;
    },
    judgements: new Map(),
    targets: target === undefined ? undefined : [target],
  };
}
