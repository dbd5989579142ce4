import { createFills } from "../../../hosts/standard-library";
import { libraryFunction } from "../../../model/calls";
import type { CallNode } from "../../../syntax/ast";
import type { Context } from "../../rule";
import { code } from "../../wording";

/** Luau's `table.create(3, {})` reads as if it made three tables. */
export function checkCreate(call: CallNode, context: Context): void {
  const { analysis } = context;
  const [count, value] = call.args;
  if (!count || !value || !createFills(analysis.environment.api) || analysis.constantOf(count) === 1) return;
  const isNew =
    value.type === "Table"
      ? value.fields.length === 0
      : value.type === "Call" && libraryFunction(analysis, value) === "table.create";
  if (!isNew) return;
  context.report({
    range: value.range,
    evidence: "certain",
    message: `${code(analysis.tree, call.callee)} stores this one table at every position, so a change to one item shows in all. Fill the list in a loop, with a new table each time.`,
  });
}
