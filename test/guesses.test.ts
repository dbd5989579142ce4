import { beforeAll, expect, it } from "vitest";
import { addTo } from "../rules/collections";
import { GUESSES } from "../rules/model/guesses";
import { readCaseFiles } from "./rewrites/variants";
import type { Case } from "./support/case-format";
import { lintFiles } from "./support/lint-files";

type Name = keyof typeof GUESSES;

const NAMES = Object.keys(GUESSES) as Name[];
const guesses: Record<Name, Pick<RegExp, "test">> = GUESSES;
const originals = { ...guesses };
/** For each guess, the cases in which it answers true, with their findings. Only those can need it. */
const users = new Map<Name, { test: Case; findings: string }[]>();

function findingsOf({ files, runtime }: Case): string {
  return JSON.stringify(lintFiles(files, runtime));
}

beforeAll(() => {
  const used = new Set<Name>();
  for (const name of NAMES) guesses[name] = { test: (text) => originals[name].test(text) && used.add(name).size > 0 };
  for (const test of readCaseFiles().flatMap(({ cases }) => cases)) {
    used.clear();
    const findings = findingsOf(test);
    for (const name of used) addTo(users, name, { test, findings });
  }
}, 300_000);

it.each(NAMES)("some case needs the guess %s", (name) => {
  Object.assign(guesses, originals, { [name]: { test: () => false } });
  const isNeeded = (users.get(name) ?? []).some(({ test, findings }) => findingsOf(test) !== findings);
  expect(isNeeded, "write a case that needs it, or delete it").toBe(true);
});
