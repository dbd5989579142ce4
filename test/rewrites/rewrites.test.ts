import { afterAll, describe, expect, it } from "vitest";
import type { Case } from "../support/case-format";
import { portableHost } from "../support/hosts";
import { type FileFinding, lintFiles } from "../support/lint-files";
import { failureLine, readKnownFailures, writeKnownFailures } from "./known-failures";
import { REWRITES } from "./rewrites";
import { behaviourProblems, listing, readCaseFiles, type Variant, variantsOf } from "./variants";

const LEAST_CASES_PER_REWRITE = 15;

/** `show` takes no failure for known. `update` makes the lists agree with the tests that run. */
const mode = process.env.LUALINT_REWRITES;
const known = readKnownFailures();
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

async function check(caseFile: string, test: Case): Promise<void> {
  const variants = variantsOf(test);
  const problems = await behaviourProblems(test, variants, portableHost(test));
  const before = lintFiles(test.files, test.runtime);
  for (const variant of variants) {
    const line = failureLine(caseFile, test.title, variant.rewrite);
    const found = differences(before, variant, test);
    if (mode === "update") known[found.length > 0 ? "add" : "delete"](line);
    if (found.length === 0 && known.has(line))
      problems.push(`${variant.rewrite} now keeps the findings: take it off test/rewrites/known-failures`);
    if (found.length > 0 && (mode === "show" || !known.has(line)))
      problems.push(`${variant.rewrite} ${found.join("\n  and ")}\n${listing(variant)}`);
  }
  // A stack would only point here.
  if (problems.length > 0) throw Object.assign(new Error(problems.join("\n")), { stack: "" });
}

function variantLines(name: string, cases: readonly Case[]): string[] {
  return cases.flatMap((test) => variantsOf(test).map(({ rewrite }) => failureLine(name, test.title, rewrite)));
}

for (const { name, cases } of caseFiles) {
  describe(name, () => {
    for (const test of cases) it(test.title, () => check(name, test));

    it("has every case and rewrite that is listed as a known failure", () => {
      const lines = variantLines(name, cases);
      const stale = [...known].filter((line) => line.startsWith(`${name}\t`) && !lines.includes(line));
      if (mode === "update") for (const line of stale) known.delete(line);
      expect(stale.filter((line) => known.has(line))).toEqual([]);
    });
  });
}

it("every known failure is in a case file", () => {
  expect([...known].filter((line) => !caseFiles.some(({ name }) => line.startsWith(`${name}\t`)))).toEqual([]);
});

it("every rewrite is reached many times", () => {
  const reached = caseFiles.flatMap(({ cases }) => cases.flatMap(variantsOf));
  for (const { name } of REWRITES)
    expect
      .soft(reached.filter(({ rewrite }) => rewrite === name).length, name)
      .toBeGreaterThan(LEAST_CASES_PER_REWRITE);
});

if (mode === "update") afterAll(() => writeKnownFailures(known));
