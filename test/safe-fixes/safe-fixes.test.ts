import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { expect, it } from "vitest";
import { type Finding, lint } from "../../rules";
import { parses } from "../../rules/syntax/parse";
import { fixText } from "../../server/project/fix";
import { parseCases } from "../support/case-format";
import { LUA_VERSIONS, runLua } from "../support/lua";
import { FILLINGS, HOST, LOOK_ALIKES, MISTAKES, SETTINGS, type Shape } from "./shapes";

const SEED = Number(process.env.LUALINT_FIX_SEED ?? 1);
const PROGRAMS = Number(process.env.LUALINT_FIX_PROGRAMS ?? 2500);

interface Part {
  readonly shape: Shape;
  readonly setting: string;
  readonly text: string;
}

function partOf(shape: Shape, [setting, frame]: [string, string], picks: readonly number[]): Part {
  let hole = 0;
  const code = shape.code.replace(/\$(\w+)/g, (_hole, kind: string) => {
    const fillings = FILLINGS[kind] as readonly string[];
    return fillings[(picks[hole++] ?? 0) % fillings.length] as string;
  });
  return { shape, setting, text: `${frame.replace("$code", () => code)}\n` };
}

const part = fc
  .tuple(
    fc.constantFrom(...MISTAKES, ...LOOK_ALIKES),
    fc.constantFrom(...Object.entries(SETTINGS)),
    fc.array(fc.nat(59), { minLength: 3, maxLength: 3 }),
  )
  .map((choices) => partOf(...choices));

const program = fc.record({
  parts: fc.array(part, { minLength: 1, maxLength: 3 }),
  // Only 5.1 lacks what later versions brought, so it comes twice as often.
  version: fc.constantFrom("5.1", ...LUA_VERSIONS),
  isVersionTold: fc.constantFrom(true, true, false),
});

const hasSafeFix = ({ fixes }: Finding): boolean => fixes.some(({ safe }) => safe);

it("a program that ran without an error prints the same after --fix", () => {
  const tally = new Map<string, number>();
  const count = (what: string): unknown => tally.set(what, (tally.get(what) ?? 0) + 1);

  const property = fc.property(program, ({ parts, version, isVersionTold }) => {
    const check = (text: string): Finding[] =>
      lint(text, { path: "main.lua", runtime: isVersionTold ? version : "auto" });
    const text = `${HOST}\n${parts.map((each) => each.text).join("")}`;
    const findings = check(text);
    const fixed = fixText(text, check, parses, false).text;
    const before = runLua(text, version);
    const after = fixed === text ? before : runLua(fixed, version);
    const ran = before.error === undefined;
    if (ran) expect(after, `after --fix:\n${fixed}`).toEqual(before);
    if (fixed !== text && after.error === undefined) count(ran ? "changed" : "mended");

    let start = HOST.length + 1;
    for (const { shape, setting, text: code } of parts) {
      const own = findings.filter(
        ({ rule, range: [at] }) => rule === shape.rule && at >= start && at < start + code.length,
      );
      start += code.length;
      if (own.some(hasSafeFix) && (ran || shape.rule === "syntax-error")) count(`fixed: ${shape.code}`);
      if (own.length > 0 && ran) for (const what of [shape.code, setting]) count(`reported: ${what}`);
    }
  });
  fc.assert(property, { seed: SEED, numRuns: PROGRAMS, unbiased: true });

  // A linter that fixes nothing, or programs that all raise, would pass too.
  const least: [string, number][] = [
    ["changed", 100],
    ["mended", 100],
    ...MISTAKES.map(({ code }): [string, number] => [`fixed: ${code}`, 1]),
    ...LOOK_ALIKES.map(({ code }): [string, number] => [`reported: ${code}`, 5]),
    ...Object.keys(SETTINGS).map((name): [string, number] => [`reported: ${name}`, 50]),
  ];
  expect(least.filter(([what, times]) => (tally.get(what) ?? 0) < times)).toEqual([]);
});

it("has shapes for every rule that gives a case a safe fix", () => {
  const folder = join(__dirname, "../cases");
  const rules = readdirSync(folder, { recursive: true, encoding: "utf8" })
    .filter((name) => name.endsWith(".cases"))
    .flatMap((name) => parseCases(readFileSync(join(folder, name), "utf8")))
    .flatMap(({ files, runtime }) => lint(files["main.lua"] ?? "", { path: "main.lua", runtime }))
    .filter(hasSafeFix)
    .map(({ rule }) => rule);
  expect(new Set(rules)).toEqual(new Set(MISTAKES.map(({ rule }) => rule)));
});
