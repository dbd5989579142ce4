import type { Fix } from "../../../finding";
import { note } from "../../../model/trail";
import type { AssignNode, CallNode, NameNode, Tree } from "../../../syntax/ast";
import { hasComment } from "../../../syntax/source";
import { isStandardName, replace, spaceAt, suggestion } from "../../edits";
import type { Context, Rule } from "../../rule";
import { code } from "../../wording";
import { changeToCopy } from "./detached-stores";
import { callerLeftOut, type Holder, holderOfOldTable, sourceLeftOut } from "./lost-tables";

const NOTES: Readonly<Record<Holder["role"], string>> = {
  caller: "The caller's table arrives here.",
  source: "The table comes from here.",
  receiver: "The old table is handed out here.",
};

function clearInPlace(tree: Tree, statement: AssignNode, { name }: NameNode): Fix | undefined {
  if (statement.targets.length > 1 || statement.values.length > 1 || hasComment(tree, statement.range))
    return undefined;
  if (!isStandardName(tree, "pairs", statement.range[0])) return undefined;
  const key = name === "key" ? "k" : "key";
  const space = spaceAt(tree, statement.range[1]);
  const loop = `for ${key} in pairs(${name}) do ${name}[${key}] = nil end${space}`;
  return suggestion("Clear the table in place", replace(statement.range, loop));
}

function keeperOf(tree: Tree, { role, node }: Holder): string {
  if (role === "source") return `The table in ${code(tree, node)} keeps its contents`;
  return role === "caller"
    ? "The caller's table keeps its contents"
    : "Whatever was handed the old table keeps it, with its contents";
}

function checkCall(call: CallNode, context: Context): void {
  const [table] = call.parent?.type === "CallStatement" ? call.args : [];
  const problem = table && changeToCopy(context.analysis, table, call);
  if (problem) context.report(problem);
}

export const lostTableAssignment: Rule = {
  id: "lost-table-assignment",
  level: "warning",
  docs: {
    summary: "`t = {}` to clear a table that someone else still holds.",
    explanation: `\`t = {}\` points one variable at a new table. The old table is unchanged, and whoever else has it still sees its contents: the
caller that passed it, the table that it was read from, or a field that it was stored in earlier.

The rule reports a parameter, a loop's value or a short name that is given \`{}\` and never read again, and a function
that ends by giving its parameter a table that it has just built. So it does a loop's value that is replaced by a filtered copy and not used. It also reports a variable
that was returned or stored in a field once, at set-up, and that a function later replaces without storing it again. A default
(\`if not t then t = {} end\`) and starting a new batch after handing the old one on are left alone.

Some hosts hand out a copy each time that a field is read, so that Neovim loses \`vim.g.options.width = 3\`. That is reported too.

The fix removes every key from the table itself.`,
    wrong: `local function clear(list)
  list = {}
end
local items = { 1 }
clear(items)
print(#items)`,
    right: `local function clear(list)
  for key in pairs(list) do list[key] = nil end
end
local items = { 1 }
clear(items)
print(#items)`,
  },
  calls: { "table.insert": checkCall, "table.remove": checkCall, "table.sort": checkCall },
  nodes: {
    Assign(statement, context) {
      const { analysis } = context;
      const { tree } = analysis;
      for (const target of analysis.environment.api.hosts.length > 0 ? statement.targets : []) {
        const problem = target.type === "Index" && changeToCopy(analysis, target.base, target);
        if (problem) context.report(problem);
      }
      for (let position = 0; position < statement.values.length; position++) {
        const value = statement.values[position];
        const target = statement.targets[position];
        if (!value || target?.type !== "Name") continue;
        const isEmpty = value.type === "Table" && value.fields.length === 0;
        const holder = isEmpty
          ? holderOfOldTable(analysis, target)
          : (callerLeftOut(analysis, target, value) ?? sourceLeftOut(analysis, target, value));
        if (!holder) continue;
        context.report({
          range: statement.targets.length === 1 ? statement.range : target.range,
          evidence: "writes",
          message: `This only points the variable ${code(tree, target)} at a new table. ${keeperOf(tree, holder)}. ${isEmpty ? "To clear it, set each of its keys to nil" : `${holder.role === "source" ? "Store the new table there" : "Return the new table"}, or change the old one in place`}.`,
          related: [note(holder.node, NOTES[holder.role])],
          fixes: isEmpty ? [clearInPlace(tree, statement, target)] : [],
        });
      }
    },
  },
};
