// Packs the built extension. Usage: node package.mjs [PATH.vsix] [--base-url URL]
import { readFileSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { parseArgs } from "node:util";
import { createVSIX } from "@vscode/vsce";

/** A link or an image with a relative address. Its text may hold code, with any brackets. Code by itself is no link. */
const RELATIVE_LINK = /```.*?```|`[^`\n]*`|(!?)\[((?:`[^`\n]*`|[^`[\]])*)\]\((?!#|\w+:)([^)\s]+)\)/gs;

const { values, positionals } = parseArgs({ options: { "base-url": { type: "string" } }, allowPositionals: true });
const base = values["base-url"]?.replace(/\/?$/, "/");
if (base !== undefined && !(base.startsWith("https://") && URL.canParse(base))) {
  console.error("--base-url must be the https:// address at which the docs folder is published.");
  process.exit(2);
}
const packagePath = resolve(positionals[0] ?? "lualint.vsix");
process.chdir(import.meta.dirname);

// The extension's page has no address to be relative to. The Marketplace takes images from https:// only; without a
// base, the page carries them within it and drops its links.
const page = readFileSync("docs/vs-code.md", "utf8")
  .replace(/^# .*/, "# lualint")
  .replace(RELATIVE_LINK, (code, image, text, path) => {
    if (path === undefined) return code;
    if (base) return `${image}[${text}](${new URL(path, base)})`;
    return image ? `![${text}](data:image/png;base64,${readFileSync(join("docs", path), "base64")})` : text;
  });
writeFileSync("dist/README.md", page);

await createVSIX({
  packagePath,
  readmePath: "dist/README.md",
  dependencies: false,
  allowMissingRepository: true,
  rewriteRelativeLinks: false,
});
