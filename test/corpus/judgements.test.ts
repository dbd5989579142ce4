import { expect, it } from "vitest";
import { findRule } from "../../rules/reference";
import { readJudgements } from "./judgements";
import { DEFAULT_LISTS, readBugs, readProjectJudgements, readProjects } from "./lists";

it("the judgements are well formed, and name real rules", () => {
  expect([...readJudgements().values()].filter(({ rule }) => !findRule(rule))).toEqual([]);
});

it("the lists of public projects and bugs are well formed, and name real rules", () => {
  const repos = readProjects(DEFAULT_LISTS).map(({ repo }) => repo);
  const judgements = [...readProjectJudgements(DEFAULT_LISTS).values()];
  expect(judgements.filter(({ packageName, rule }) => !repos.includes(packageName) || !findRule(rule))).toEqual([]);
  const rules = readBugs(DEFAULT_LISTS).flatMap((bug) => bug.rules);
  expect(rules.filter((rule) => !/^new\b/.test(rule) && !findRule(rule))).toEqual([]);
});
