import type { Evidence } from "../finding";
import type { Node } from "../syntax/ast";
import type { Analysis } from "../values/analysis";
import type { Table } from "../values/graph/objects";
import { DECLARED, NAMESAKE, OPEN } from "../values/kinds";
import { valueAtNode } from "./values";

/** From the strongest to the weakest. */
const STRENGTH: readonly Evidence[] = ["certain", "writes", "host", "annotation", "test", "use", "namesake", "name"];

/** A claim that needs several things is as good as the weakest of them. */
export function weakest(...kinds: Evidence[]): Evidence {
  return STRENGTH.findLast((kind) => kinds.includes(kind)) ?? "certain";
}

/** What is known of the table's keys rests on this. */
export function evidenceOfTable({ host, origin, escaped, writes }: Table): Evidence {
  if (host) return "host";
  if (origin === "annotation" || writes[0]?.operation === "declare") return "annotation";
  return escaped ? "writes" : "certain";
}

/** What is known of the expression's value, and of the keys of its tables, rests on this. */
export function evidenceAt(analysis: Analysis, node: Node): Evidence {
  const { kinds, objects } = analysis.cellOf(node);
  const own = kinds & NAMESAKE ? "namesake" : kinds & DECLARED ? "annotation" : kinds & OPEN ? "writes" : "certain";
  return weakest(own, ...objects.flatMap((object) => (object.kind === "table" ? evidenceOfTable(object) : [])));
}

/** What is known of the expression's type rests on this: a table stays one, whatever other code does to its keys. */
export function evidenceOfType(analysis: Analysis, node: Node): Evidence {
  return valueAtNode(analysis, node).certainty === "certain"
    ? "certain"
    : weakest("writes", evidenceAt(analysis, node));
}
