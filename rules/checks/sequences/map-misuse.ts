import { isTestCode } from "../../model/expectations";
import { type MapEvidence, mapAt } from "../../model/maps/maps";
import { isTestedForItems, misreadMapArguments, takesListsAndMaps } from "../../model/maps/parameters";
import { mapByCopy, mapByNamesakes } from "../../model/maps/unknown-tables";
import { note } from "../../model/trail";
import type { Expression } from "../../syntax/ast";
import type { Analysis } from "../../values/analysis";
import type { ListUse } from "../../values/foreign";
import type { Context } from "../rule";
import { code, examples } from "../wording";

/** "`ages` has only string keys (`ann`, `bo`)" */
export function describeMap(analysis: Analysis, node: Expression, map: MapEvidence): string {
  const name = code(analysis.tree, node);
  switch (map.keys) {
    case "names":
      return `${name} has only string keys (${examples(map.examples)})`;
    case "strings":
      return `${name} is keyed by strings`;
    case "objects":
      return `${name} is keyed by values that are not numbers`;
    case "numbers":
      return `${name} has numbered keys (${examples(map.examples)}) but no key 1`;
    case "ids":
      return `${name} is keyed by ids, which need not be 1, 2, 3`;
    case "set":
      return `${name} is a set, keyed by its members and not by 1, 2, 3`;
    case "used":
      return `The loop takes the keys of ${name} for names, not for 1, 2, 3`;
    default:
      return `${name} is filled and looked up by key, not by 1, 2, 3`;
  }
}

/** Whether the keys could still happen to be 1, 2, 3, so that a message must not say "always". */
export function mayHavePositions(map: MapEvidence): boolean {
  return ["ids", "set", "lookup", "used"].includes(map.keys);
}

/** The evidence that an expression which is read as a list here is a map. */
export function misreadMap(analysis: Analysis, node: Expression, use: ListUse): MapEvidence | undefined {
  const map = mapAt(analysis, node, use) ?? mapByCopy(analysis, node, use) ?? mapByNamesakes(analysis, node, use);
  return map && !takesListsAndMaps(analysis, node) && !isTestedForItems(analysis, node) ? map : undefined;
}

/** Reports a map passed to a function that reads it as a list, in one of these ways, and is right to. */
export function checkArguments(context: Context, uses: readonly ListUse[], effect: string): void {
  const { analysis } = context;
  for (const { call, argument, map, use, place, parameter } of analysis.once(misreadMapArguments)) {
    if (!uses.includes(use)) continue;
    const reader = use === "length" ? "#" : use;
    context.report({
      range: argument.range,
      evidence: map.evidence,
      // A test may pass the wrong shape on purpose.
      severity: isTestCode(analysis) ? "info" : "warning",
      message: `${describeMap(analysis, argument, map)}, but ${code(analysis.tree, call.callee)} reads its \`${parameter}\` as a list with \`${reader}\`, which ${effect}. Pass a list of its keys or values.`,
      related: [note(place, "It is read as a list here."), ...map.causes],
      unless: map.unless,
    });
  }
}
