// Bundles the command, the language server and the extension into dist/, each with all that it needs.
import { createHash } from "node:crypto";
import { mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { build } from "esbuild";
import { completionSchema } from "./completion-schema.mjs";

const ENTRIES = {
  lualint: "server/cli/main.ts",
  worker: "server/project/worker.ts",
  server: "server/lsp/main.ts",
  extension: "client/extension.ts",
};

/** The licence of each library that has code in a bundle. */
function notices(metafile) {
  const inputs = Object.values(metafile.outputs).flatMap((output) => Object.keys(output.inputs));
  const folders = new Set(inputs.flatMap((path) => path.match(/^.*node_modules\/(?:@[^/]+\/)?[^/]+/) ?? []));
  const sections = [...folders].map((folder) => {
    const { name, version } = JSON.parse(readFileSync(join(folder, "package.json"), "utf8"));
    const file = readdirSync(folder).find((entry) => /^licen[cs]e/i.test(entry));
    if (!file) throw new Error(`${name} is bundled, but has no licence file to ship with it`);
    return `${name} ${version}\n\n${readFileSync(join(folder, file), "utf8").trim()}\n`;
  });
  return ["lualint's bundles hold these libraries.\n", ...new Set(sections.sort())].join(`\n${"-".repeat(80)}\n`);
}

const debug = process.argv.includes("--debug");
process.chdir(import.meta.dirname);
const { metafile, outputFiles } = await build({
  entryPoints: ENTRIES,
  absWorkingDir: import.meta.dirname,
  outdir: "dist",
  bundle: true,
  platform: "node",
  target: "node20",
  format: "cjs",
  // Some libraries' "main" is a UMD file, whose requires a bundler cannot follow.
  mainFields: ["module", "main"],
  external: ["vscode"],
  sourcemap: debug,
  // Names stay, so that a stack trace in a bug report can be read.
  minifySyntax: !debug,
  minifyWhitespace: !debug,
  lineLimit: 200,
  legalComments: "none",
  metafile: true,
  write: false,
  logLevel: "warning",
});

rmSync("dist", { recursive: true, force: true });
mkdirSync("dist");
const digest = outputFiles.reduce((hash, { contents }) => hash.update(contents), createHash("sha256")).digest("hex");
for (const { path, text: bundle } of outputFiles) {
  // The cache of results is keyed by it.
  const text = bundle.replaceAll("LUALINT_BUILD_DIGEST", JSON.stringify(digest));
  if (path.endsWith("lualint.js"))
    writeFileSync(path, text.replace(/^(#!.*\n)?/, "#!/usr/bin/env node\n"), { mode: 0o755 });
  else writeFileSync(path, text);
}
const schema = JSON.parse(readFileSync("server/project/lualint.schema.json", "utf8"));
writeFileSync("dist/completion.schema.json", JSON.stringify(completionSchema(schema)));
writeFileSync("dist/THIRD-PARTY-NOTICES.txt", notices(metafile));
