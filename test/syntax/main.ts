// Measures recovery on the corpus: node test/run.mjs syntax [--seed N] [--verbose]
import { readdirSync, readFileSync } from "node:fs";
import { homedir } from "node:os";
import { join } from "node:path";
import { parseArgs } from "node:util";
import { parse } from "../../rules/syntax/parse";
import { lineAt } from "../support/fixes";
import { DAMAGES, seededRandom } from "./damage";

const { values } = parseArgs({ options: { seed: { type: "string", default: "1" }, verbose: { type: "boolean" } } });
const corpus = process.env.LUALINT_CORPUS ?? join(homedir(), ".cache/lualint/corpus");
const paths = readdirSync(corpus, { recursive: true, encoding: "utf8" }).filter((path) => path.endsWith(".lua"));
const files = paths.sort().map((path) => ({ path, text: readFileSync(join(corpus, path), "utf8") }));
/** Recovery has kept a file when it gave up no more than this many lines. */
const MAX_LINES_LOST = 3;

console.log(
  "| Damage | Broken files | One error | On the damaged line | At most 3 lines lost | Same without the edit's position |",
);
console.log("|---|---|---|---|---|---|");
for (const [name, damage] of Object.entries(DAMAGES)) {
  const random = seededRandom(Number(values.seed));
  const counts = { broken: 0, one: 0, placed: 0, kept: 0, same: 0 };
  for (const { path, text: whole } of files) {
    const { text, editedAt } = damage(whole, random);
    const { problems, damaged } = parse(text, "auto", { editedAt });
    const [first] = problems;
    if (!first) continue;
    const line = lineAt(text, editedAt);
    const lost = damaged.reduce((sum, [start, end]) => sum + text.slice(start, end).split("\n").length, 0);
    const isPlaced = lineAt(text, first.range[0]) === line;
    counts.broken++;
    counts.one += Number(problems.length === 1);
    counts.placed += Number(isPlaced);
    counts.kept += Number(lost <= MAX_LINES_LOST);
    counts.same += Number(JSON.stringify(parse(text, "auto").problems) === JSON.stringify(problems));
    if (!values.verbose || (problems.length === 1 && isPlaced)) continue;
    console.log(
      `${name} ${path}:${line} (${problems.length}): ${text
        .split("\n")
        .slice(Math.max(0, line - 2), line + 1)
        .join(" ⏎ ")}`,
    );
    for (const { range, message } of problems.slice(0, 2)) console.log(`    ${lineAt(text, range[0])}: ${message}`);
  }
  const shares = [counts.one, counts.placed, counts.kept, counts.same].map(
    (n) => `${((100 * n) / counts.broken).toFixed(1)}%`,
  );
  console.log(`| ${name} | ${counts.broken} | ${shares.join(" | ")} |`);
}
