import { mkdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { referencePages } from "./pages";
import { RULE_LISTS, withRules } from "./rule-lists";

const FOLDER = "docs/rules";

const pages = Object.entries(referencePages());
rmSync(FOLDER, { recursive: true, force: true });
mkdirSync(FOLDER, { recursive: true });
for (const [name, text] of pages) writeFileSync(join(FOLDER, name), text);
for (const list of RULE_LISTS)
  writeFileSync(list.path, withRules(list, readFileSync(list.path, "utf8").replaceAll("\r", "")));
console.log(
  `Wrote ${pages.length} pages to ${FOLDER}, and the rules in ${RULE_LISTS.map(({ path }) => path).join(" and ")}.`,
);
