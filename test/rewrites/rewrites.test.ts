import { describe, expect, it } from "vitest";
import type { Case } from "../support/case-format";
import { portableHost } from "../support/hosts";
import { type FileFinding, lintFiles } from "../support/lint-files";
import { REWRITES } from "./rewrites";
import { behaviourProblems, listing, readCaseFiles, type Variant, variantsOf } from "./variants";

const LEAST_CASES_PER_REWRITE = 15;

const caseFiles = readCaseFiles();

/** The findings that have no partner among the others. */
function without(findings: readonly FileFinding[], others: readonly FileFinding[]): string[] {
  const keyOf = ({ rule, severity, file, line }: FileFinding): string => `${rule}:${severity} at ${file}:${line}`;
  const left = others.map(keyOf);
  return findings.flatMap((finding) => {
    const index = left.indexOf(keyOf(finding));
    if (index >= 0) left.splice(index, 1);
    return index >= 0 ? [] : `${keyOf(finding)} (${finding.message})`;
  });
}

function differences(before: readonly FileFinding[], variant: Variant, { runtime }: Case): string[] {
  const after = lintFiles(variant.files, runtime).map((finding) => ({
    ...finding,
    line: variant.originalLine(finding.file, finding.range[0]),
  }));
  return [
    ...without(before, after).map((text) => `loses ${text}`),
    ...without(after, before).map((text) => `adds ${text}`),
  ];
}

async function check(test: Case): Promise<void> {
  const variants = variantsOf(test);
  const problems = await behaviourProblems(test, variants, portableHost(test));
  const before = lintFiles(test.files, test.runtime);
  for (const variant of variants) {
    const found = differences(before, variant, test);
    if (found.length > 0) problems.push(`${variant.rewrite} ${found.join("\n  and ")}\n${listing(variant)}`);
  }
  // A stack would only point here.
  if (problems.length > 0) throw Object.assign(new Error(problems.join("\n")), { stack: "" });
}

for (const { name, cases } of caseFiles) {
  describe(name, () => {
    for (const test of cases) it(test.title, () => check(test));
  });
}

it("every rewrite is reached many times", () => {
  const reached = caseFiles.flatMap(({ cases }) => cases.flatMap(variantsOf));
  for (const { name } of REWRITES)
    expect
      .soft(reached.filter(({ rewrite }) => rewrite === name).length, name)
      .toBeGreaterThan(LEAST_CASES_PER_REWRITE);
});
