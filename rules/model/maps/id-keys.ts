import type { Evidence } from "../../finding";
import { throughLocals } from "../../flow/paths";
import { isNextPosition } from "../../flow/positions";
import type { Expression } from "../../syntax/ast";
import { assignedValue, lastName } from "../../syntax/walk";
import type { Analysis } from "../../values/analysis";
import type { Table, Write } from "../../values/graph/objects";
import { suggests } from "../guesses";
import { occurrencesOf } from "../occurrences";
import { shapeOf } from "../shapes";
import { isWalkedByKey } from "../uses";
import { mayBe } from "../values";

/** The names of a key that comes from outside: its own, and that of the field or function that gives it. */
function namesOfKey(analysis: Analysis, { keyNode }: Write): string[] {
  if (!keyNode || !mayBe(analysis, keyNode, analysis.unknown)) return [];
  const origin = throughLocals(keyNode);
  const isCounted =
    origin.type === "Name" &&
    (origin.variable.kind === "loop" ||
      origin.variable.writes.some((write) => assignedValue(write)?.type === "Binary"));
  if (isCounted) return [];
  return [keyNode, origin.type === "Call" ? origin.callee : origin].flatMap((node) => lastName(node) ?? []);
}

/** `tab_id` and its kin, as opposed to a bare `id`, mostly number things of which there are few. */
export function isNumberedByUser(analysis: Analysis, write: Write): boolean {
  return namesOfKey(analysis, write).some((name) => name !== "id" && suggests(name, "id"));
}

function givesNextId(analysis: Analysis, table: Expression): boolean {
  const { parent } = table;
  return parent?.type === "Unary" && parent.parent?.type === "Binary" && isNextPosition(analysis, parent.parent, table);
}

/** A write that shows the table to be keyed by ids. The program's own ids may be 1, 2, 3 until one is removed. */
export function idKeyOf(analysis: Analysis, table: Table): { witness: Write; evidence: Evidence } | undefined {
  const { counted, unknown, numbered, cleared } = shapeOf(analysis, table);
  if (numbered.length > 0) return undefined;
  const writes = [...counted, ...unknown];
  const areAll = (...guesses: ("handle" | "id")[]): boolean =>
    writes.every((write) => namesOfKey(analysis, write).some((name) => guesses.some((each) => suggests(name, each))));
  const [witness] = writes;
  if (!witness || !areAll("handle", "id")) return undefined;
  const uses = occurrencesOf(analysis, table);
  if (uses.some((use) => givesNextId(analysis, use))) return undefined;
  const isUsedByKey = (use: Expression): boolean => isWalkedByKey(analysis, use);
  if (cleared.length > 0 || uses.some(isUsedByKey)) return { witness, evidence: "use" };
  const isSet = writes.every(({ valueNode }) => valueNode?.type === "Boolean");
  return areAll("handle") ? { witness, evidence: isSet ? "use" : "name" } : undefined;
}
