import type { Evidence, Fix } from "../../finding";
import { mayFollow } from "../../flow/order";
import { FUNCTIONS_OF_EVERY_TABLE_LIBRARY, isStandardTableFunction } from "../../hosts/runtimes";
import { changesEnvironment } from "../../model/absent";
import { libraryOf, passingOf } from "../../model/calls";
import { evidenceAt } from "../../model/evidence";
import { isAskedFor } from "../../model/feature-tests";
import { hasField } from "../../model/metatables";
import { note } from "../../model/trail";
import { listUseOf } from "../../model/uses";
import { isOnly, valueAtNode } from "../../model/values";
import type { NameNode, Tree, Variable } from "../../syntax/ast";
import { assignedValue, fieldName, isAssigned } from "../../syntax/walk";
import type { Analysis } from "../../values/analysis";
import { FUNCTION, NUMBER, STRING, TABLE } from "../../values/kinds";
import { freshName, isStandardName, replace, suggestion } from "../edits";
import type { Context, Rule } from "../rule";

/** The `insert` of `table.insert(...)`, where the variable is used as the library would be. */
function libraryCall(read: NameNode): string | undefined {
  const member = read.parent;
  if (member?.type !== "Index" || member.base !== read || member.style !== "dot") return undefined;
  const name = fieldName(member) ?? "";
  const isCalled = member.parent?.type === "Call" && member.parent.callee === member;
  return isCalled && isStandardTableFunction(name) ? name : undefined;
}

/** Whether the variable is handed to "its own" function, measured or indexed by position, as no library is. */
function isData(analysis: Analysis, { reads }: Variable): boolean {
  return reads.some((read) => {
    const callee = passingOf(read)?.call.callee;
    if (
      callee?.type === "Index" &&
      callee.base.type === "Name" &&
      libraryCall(callee.base) &&
      callee.base.variable === read.variable
    )
      return true;
    const { parent } = read;
    return (
      listUseOf(analysis, read) !== undefined ||
      (parent?.type === "Index" && parent.base === read && parent.key.type === "Number")
    );
  });
}

/** The evidence that the value lacks that function. Undefined where it may have it. */
function lacks(analysis: Analysis, node: NameNode, name: string): Evidence | undefined {
  if (libraryOf(analysis, node)) return undefined;
  const value = valueAtNode(analysis, node);
  const answers = value.tables.map((table) => hasField(analysis, table, name));
  if (answers.includes("yes")) return undefined;
  const isKnown = isOnly(value, TABLE | STRING | NUMBER | FUNCTION) && !answers.includes("maybe");
  if (isKnown) return evidenceAt(analysis, node);
  return isData(analysis, node.variable) && !value.tables.some((table) => table.metatableSets) ? "use" : undefined;
}

function rename(tree: Tree, variable: Variable): Fix {
  const name = freshName(tree, "tbl");
  const { declaration, writes, reads } = variable;
  const uses = [...(declaration ? [declaration] : []), ...writes, ...reads.filter((read) => !libraryCall(read))];
  return suggestion(`Rename it to \`${name}\``, ...uses.map((use) => replace(use.range, name)));
}

function checkLocal(variable: Variable, declaration: NameNode, context: Context): void {
  const { analysis } = context;
  const { tree } = analysis;
  const read = variable.reads.find(libraryCall);
  const name = read && libraryCall(read);
  const defines = variable.reads.some(({ parent }) => parent && fieldName(parent) === name && isAssigned(parent));
  const evidence = read && name && !defines ? lacks(analysis, read, name) : undefined;
  if (!read || !evidence) return;
  const kind = variable.kind === "loop" ? "loop variable" : variable.kind;
  context.report({
    range: (read.parent as NameNode).range,
    evidence,
    message: `\`table\` is your own ${kind} here, which hides Lua's table library, so \`table.${name}\` is not found and the call raises an error. Rename the ${kind}.`,
    related: [note(declaration, "It is declared here.")],
    fixes: [
      isStandardName(tree, "table", (declaration.parent ?? declaration).range[0] - 1)
        ? rename(tree, variable)
        : undefined,
    ],
  });
}

function checkGlobal(variable: Variable, context: Context): void {
  const { analysis } = context;
  if (variable.writes.length === 0 || isAskedFor(analysis, "table") || changesEnvironment(analysis)) return;
  const write = variable.writes.find((target) => {
    const value = assignedValue(target);
    if (!value || value.type === "Nil" || value.type === "Logical") return false;
    return FUNCTIONS_OF_EVERY_TABLE_LIBRARY.every((name) => lacks(analysis, target, name));
  });
  if (!write) return;
  const call = variable.reads.find((read) => libraryCall(read) && mayFollow(analysis, write, read));
  context.report({
    range: write.range,
    evidence: isOnly(valueAtNode(analysis, write), TABLE | STRING | NUMBER | FUNCTION) ? "certain" : "use",
    // A program that never needs the library again works.
    severity: call ? undefined : "info",
    message:
      "This replaces Lua's table library for the whole program, so `table.insert` and the others are gone. Give the variable another name.",
    related: call ? [note(call, "The library is needed here.")] : [],
    fixes: [rename(analysis.tree, variable)],
  });
}

export const shadowedTableLibrary: Rule = {
  id: "shadowed-table-library",
  level: "error",
  docs: {
    summary: "A variable named `table` hides or replaces the table library.",
    explanation: `\`table\` is not a keyword but an ordinary global that holds the library. Inside the scope of a local or parameter of that name,
\`table.insert\` looks for \`insert\` in your own table, and the call raises an error. Assigning to the global takes the library away
from the whole program; that is an \`info\` where the file does not call the library afterwards.

A variable named \`table\` is left alone where the library is not called in its scope, and where it may be the library or an
extension of it.

The fix renames the variable, and leaves the calls of the library as they are.`,
    wrong: `local function add(table, value)
  table.insert(table, value)
end
add({}, "ann")`,
    right: `local function add(list, value)
  table.insert(list, value)
end
add({}, "ann")`,
  },
  file(context) {
    const { names, variables } = context.analysis.tree;
    for (const variable of names.has("table") ? variables.filter(({ name }) => name === "table") : []) {
      if (variable.declaration) checkLocal(variable, variable.declaration, context);
      else checkGlobal(variable, context);
    }
  },
};
