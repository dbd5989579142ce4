import { remembered } from "../flow/context";
import type { CallNode, Expression } from "../syntax/ast";
import { fieldName } from "../syntax/walk";
import type { Analysis } from "../values/analysis";
import type { Table } from "../values/graph/objects";
import { OPEN } from "../values/kinds";
import { closuresOf, libraryFunction, passingOf } from "./calls";
import { occurrencesOf } from "./occurrences";
import { parameterOf } from "./signatures";
import { mayBe } from "./values";

/** By their names, these look at a table and leave it alone. */
const READER_NAME =
  /print|log|debug|trace|warn|info|err|dump|inspect|encode|seriali[sz]e|tostring|format|json|copy|clone|count|size|keys|values|contains|empty|equal|same/i;

function mayChangeArgument(analysis: Analysis, node: Expression): CallNode | undefined {
  const passing = passingOf(node);
  if (!passing) return undefined;
  const { call, position } = passing;
  const { callee } = call;
  if (!mayBe(analysis, callee, OPEN) || libraryFunction(analysis, call)) return undefined;
  const closures = closuresOf(analysis, callee);
  // What a function of this file does is among the table's writes already.
  if (closures.length > 0)
    return closures.some((closure) => closure.foreign && parameterOf(analysis, closure, position)?.mayChange !== false)
      ? call
      : undefined;
  const name = callee.type === "Name" ? callee.name : (fieldName(callee) ?? "");
  return READER_NAME.test(name) && !(position === 0 && /copy/i.test(name) && call.args.length > 1) ? undefined : call;
}

/** The calls that hand the table itself to code which we cannot see and which may well change it. */
export const handOffsOf = remembered((analysis: Analysis, table: Table): CallNode[] =>
  table.escaped ? occurrencesOf(analysis, table).flatMap((node) => mayChangeArgument(analysis, node) ?? []) : [],
);
