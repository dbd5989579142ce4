import { remembered } from "../../flow/context";
import type { CallNode, Expression } from "../../syntax/ast";
import { lastName } from "../../syntax/walk";
import type { Analysis } from "../../values/analysis";
import type { Table } from "../../values/graph/objects";
import { OPEN } from "../../values/kinds";
import { closuresOf, libraryFunction, passingOf } from "../calls";
import { suggests } from "../guesses";
import { occurrencesOf } from "../occurrences";
import { mayBe } from "../values";
import { parameterOf } from "./parameters";

function mayChangeArgument(analysis: Analysis, node: Expression): CallNode | undefined {
  const passing = passingOf(node);
  if (!passing) return undefined;
  const { call, position } = passing;
  const { callee } = call;
  const name = libraryFunction(analysis, call);
  if (name === "pcall" || name === "xpcall")
    return closuresOf(analysis, call.args[0] as Expression).length === 0 ? call : undefined;
  if (name || !mayBe(analysis, callee, OPEN)) return undefined;
  const closures = closuresOf(analysis, callee);
  // What a function of this file does is among the table's writes already.
  if (closures.length > 0)
    return closures.some((closure) => closure.foreign && parameterOf(analysis, closure, position)?.mayChange !== false)
      ? call
      : undefined;
  // `copy(target, source)` fills its first argument.
  const isTarget = position === 0 && call.args.length > 1 && suggests(lastName(callee), "copier");
  return !isTarget && (suggests(lastName(callee), "reader") || suggests(lastName(callee), "copier")) ? undefined : call;
}

/** The calls that hand the table itself to code which we cannot see and which may well change it. */
export const handOffsOf = remembered((analysis: Analysis, table: Table): CallNode[] =>
  table.escaped ? occurrencesOf(analysis, table).flatMap((node) => mayChangeArgument(analysis, node) ?? []) : [],
);
