import fc from "fast-check";
import { analyse, lint } from "../../rules";
import type { Expression, Node } from "../../rules/syntax/ast";
import { lineAt } from "../support/fixes";
import { CLAIMS, orderClaims } from "./claims";
import { EFFECTS } from "./effects";
import { generate, VERSIONS, type Version } from "./generate";
import { PROGRAM_PLANS } from "./plan";
import { observe } from "./probes";

/** How often each claim was put to the test. */
export type Tally = Map<string, number>;

/** The first thing that the analysis holds certain of a program, and that a run shows to be false. */
function falsehoodIn(text: string, version: Version, tally: Tally = new Map()): string | undefined {
  const options = { path: "main.lua", runtime: version };
  const { analysis } = analyse(text, options);
  const { observations, timelines } = observe(analysis.tree, version);
  const place = ({ range }: Node): string => `\`${text.slice(...range)}\` on line ${lineAt(text, range[0])}`;
  const fails = (name: string, holds: boolean | undefined): boolean => {
    if (holds !== undefined) tally.set(name, (tally.get(name) ?? 0) + 1);
    return holds === false;
  };
  for (const [node, all] of observations) {
    if (node.type === "Assign") continue;
    for (const [name, claim] of Object.entries(CLAIMS)) {
      const seen = all.find((each) => fails(name, claim(analysis, node as Expression, each)));
      if (seen) return `${name}: ${place(node)} was ${JSON.stringify(seen)}`;
    }
  }
  for (const timeline of timelines) {
    for (const { name, earlier, later, holds } of orderClaims(analysis, timeline))
      if (fails(name, holds)) return `${name}: ${place(earlier)}, then ${place(later)}`;
  }
  for (const finding of lint(text, options).filter(({ severity }) => severity === "error")) {
    if (fails(finding.rule, EFFECTS[finding.rule]?.(finding, { tree: analysis.tree, version, observations })))
      return `${finding.rule}: line ${lineAt(text, finding.range[0])} ran without this effect: ${finding.message}`;
  }
  return undefined;
}

/** Tries generated programs, and gives the smallest form of the first that the analysis is wrong about. */
export function findCounterExample(seed: number, programs: number, tally: Tally): string | undefined {
  const property = fc.property(fc.constantFrom(...VERSIONS), PROGRAM_PLANS, (version, plans) => {
    const falsehood = falsehoodIn(generate(plans, version), version, tally);
    if (falsehood) throw new Error(falsehood);
  });
  const { counterexample, errorInstance } = fc.check(property, { seed, numRuns: programs });
  if (!counterexample) return undefined;
  const [version, plans] = counterexample;
  return `Lua ${version}, seed ${seed}. ${(errorInstance as Error).message}\n${generate(plans, version)}`;
}
