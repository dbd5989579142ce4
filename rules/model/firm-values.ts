import { MAX_SCANNED, MAX_STEPS } from "../flow/bounds";
import type { Expression, NameNode } from "../syntax/ast";
import { assignedValue, fieldName } from "../syntax/walk";
import type { Analysis } from "../values/analysis";
import { OPEN, PRESENT } from "../values/kinds";
import { writesNamed } from "./metatables";
import { mayBe } from "./values";

/** Values of one variable or field that are looked at. */
const MAX_SOURCES = 3;

function sourcesOfName(analysis: Analysis, { variable }: NameNode): (Expression | undefined)[] {
  const { declaration, writes } = variable;
  const holder = declaration?.parent;
  if (declaration && holder?.type === "Function") {
    const position = holder.parameters.indexOf(declaration);
    // A call that may be of several functions says little about one of them.
    return analysis
      .closureOf(holder)
      .callers.slice(0, MAX_SCANNED)
      .filter(({ argNodes }) => argNodes[position])
      .slice(0, MAX_SOURCES)
      .map(({ node, argNodes }) =>
        node && analysis.cellOf(node.callee).objects.length > 1 ? undefined : argNodes[position],
      );
  }
  if (holder?.type === "GenericFor") return [];
  const isGiven = declaration && holder?.type === "Local" && holder.values.length > 0;
  return [...(isGiven ? [declaration] : []), ...writes.slice(0, MAX_SOURCES)].map(assignedValue);
}

/**
 * Whether what is seen of a likely value is enough to say that it has the wrong type. It is not where it comes from a
 * store under a computed key, which may be for other fields, or is a later result of a call, as in `ok, result = pcall(f)`.
 */
export function isFirm(analysis: Analysis, node: Expression, depth: number = 0): boolean {
  if (!mayBe(analysis, node, OPEN)) return true;
  if (depth > MAX_STEPS / 2) return false;
  const isFirmSource = (source: Expression | undefined): boolean =>
    source !== undefined && isFirm(analysis, source, depth + 1);
  if (node.type === "Name") return sourcesOfName(analysis, node).every(isFirmSource);
  if (node.type === "Logical") return (node.operator === "and" || isFirmSource(node.left)) && isFirmSource(node.right);
  // Arithmetic on an unknown value may be a vector's or a pattern's, and give another such object.
  if (node.type === "Binary" && node.operator !== "..")
    return [node.left, node.right].every((side) => !mayBe(analysis, side, analysis.unknown) && isFirmSource(side));
  if (node.type !== "Index") return true;
  const name = fieldName(node);
  const tables = analysis.cellOf(node.base).objects.filter((object) => object.kind === "table");
  if (name === undefined) return !tables.some((table) => table.origin === "stand-in") && isFirmSource(node.base);
  const writes = tables
    .flatMap((table) => writesNamed(table, name).slice(0, MAX_SOURCES))
    .filter(({ value }) => value.kinds & PRESENT)
    .slice(0, MAX_SOURCES);
  return writes.length > 0 && writes.every((write) => !write.node || isFirmSource(write.valueNode));
}
