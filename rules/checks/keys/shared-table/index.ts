import type { Fix } from "../../../finding";
import { alwaysPrecedes, mayFollow } from "../../../flow/order";
import { projectFact } from "../../../model/project-facts";
import { note } from "../../../model/trail";
import { isForeign } from "../../../summary/facts";
import type { CallNode, Expression, FunctionNode, NameNode, TableNode, Tree } from "../../../syntax/ast";
import { hasComment, shorten, skipForward, textOf } from "../../../syntax/source";
import { contains, descendants, functionOf } from "../../../syntax/walk";
import type { Analysis } from "../../../values/analysis";
import type { Table, Write } from "../../../values/graph/objects";
import { insert, insertStatementBefore, isIdentifier, replace, statementGap, suggestion } from "../../edits";
import type { Context, Rule } from "../../rule";
import { removeCode } from "../../statement-edits";
import { code } from "../../wording";
import { hasClassOfItsOwn, misplacedFieldsOf, returnedClassOf } from "./class-constructors";
import type { ClassTable } from "./class-tables";
import { classTableOf, isMadeWithObject, showsSeveralObjects } from "./class-tables";
import { checkCreate } from "./created-lists";
import { type HeldTable, heldTables, type RepeatedStore, repeatedStoreOf } from "./repeated-stores";
import { reusedTableOf } from "./reused-tables";
import { variantOf } from "./variants";

/** The constructor's text, where it is one line that means the same anywhere. */
function portableText(tree: Tree, made: TableNode): string | undefined {
  const text = textOf(tree, made.range);
  const usesNames = descendants(tree, made).some(({ type }) => type === "Name" || type === "Vararg");
  return usesNames || /[\r\n]/.test(text) || hasComment(tree, made.range) ? undefined : text;
}

function makeInLoop({ tree }: Analysis, { table, stored, loop, isRefilled }: RepeatedStore): Fix | undefined {
  const text = portableText(tree, table.node as TableNode);
  const { reads, declaration } = stored.variable;
  const [first] = loop.body;
  if (!text || !first || !reads.every((read) => contains(loop.range, read.range))) return undefined;
  const old = declaration?.parent;
  const isAlone =
    old?.type === "Local" &&
    old.targets.length === 1 &&
    !/[;(]/.test(tree.text.charAt(skipForward(tree, old.range[1])));
  const removal = isAlone && !hasComment(tree, old.range) ? [removeCode(tree, ...old.range)] : [];
  const made =
    isRefilled || reads.length > 1
      ? insertStatementBefore(tree, first, `local ${stored.name} = ${text}`)
      : replace(stored.range, text);
  return suggestion("Make a new table on each pass", ...removal, made);
}

function makeInConstructor({ tree }: Analysis, { name, made, objects }: ClassTable): Fix | undefined {
  const text = portableText(tree, made);
  const isOnlyDefault = (object: TableNode): boolean => object.parent?.type === "Logical";
  if (!text || !isIdentifier(name) || objects.length === 0 || objects.some(isOnlyDefault)) return undefined;
  const edits = objects.map(({ fields: [first], range }) => {
    if (!first) return insert(range[0] + 1, ` ${name} = ${text}${tree.text[range[0] + 1] === "}" ? " " : ""}`);
    return insert(first.range[0], `${name} = ${text},${statementGap(tree, first)}`);
  });
  return suggestion("Give each object its own table", ...edits);
}

function checkReuse(held: HeldTable, context: Context): void {
  const { analysis } = context;
  const reused = reusedTableOf(analysis, held);
  if (!reused) return;
  const { how, made, use, change } = reused;
  const name = code(analysis.tree, use);
  const isWhole = !held.variable.hasFieldWrites;
  const text = isWhole ? portableText(analysis.tree, made) : undefined;
  context.report({
    range: use.range,
    evidence: "writes",
    message:
      how === "default"
        ? `Every call uses the same table ${name}, not a copy, so a change to it shows for all of them. Make a new table here.`
        : `${name} is stored already, and is not copied, so both entries are one table and the change shows in both. Make a new table for this entry.`,
    related: [note(made, "The one table is made here."), note(change.place, "It is changed here.")],
    fixes: [text ? suggestion("Make a new table here", replace(use.range, text)) : undefined],
  });
}

function checkConstructor(call: CallNode, context: Context): void {
  const { analysis } = context;
  const { tree } = analysis;
  const { targets = [], object } = misplacedFieldsOf(analysis, call) ?? {};
  const [target] = targets;
  if (!target) return;
  const isMadeFirst =
    object &&
    alwaysPrecedes(analysis, object.variable.declaration ?? object, target) &&
    !object.variable.writes.some((write) => mayFollow(analysis, target, write));
  context.report({
    range: target.range,
    evidence: "writes",
    severity: hasClassOfItsOwn(analysis, functionOf(call)) ? "info" : undefined,
    message: `Here \`self\` is the class, not the new object, so all objects share ${code(tree, target)}, and each new one overwrites it. Store it in the object.`,
    related: [note(call, "The object is given `self` as its class here.")],
    fixes: [
      isMadeFirst
        ? suggestion(
            `Store it in ${code(tree, object)}`,
            ...targets.map(({ base }) => replace(base.range, object.name)),
          )
        : undefined,
    ],
  });
}

function checkResult(node: FunctionNode, context: Context): void {
  const result = returnedClassOf(context.analysis, node);
  if (!result) return;
  context.report({
    range: result.range,
    evidence: "writes",
    message:
      "Here `self` is the class, so every call changes and returns that one table. Make a new object first, with `setmetatable({}, { __index = self })`.",
  });
}

function checkVariable(held: HeldTable, context: Context): void {
  const { analysis } = context;
  const repeated = repeatedStoreOf(analysis, held);
  if (!repeated) {
    checkReuse(held, context);
    return;
  }
  const { table, stored, change, isRefilled } = repeated;
  const effect = isRefilled
    ? "all the entries end up with what the last pass leaves in it"
    : "changing one entry changes them all";
  context.report({
    range: stored.range,
    evidence: "writes",
    message: `Every pass of the loop stores the same table ${code(analysis.tree, stored)}, not a copy, so ${effect}. Make a new table inside the loop.`,
    related: [note(table.place, "The one table is made here."), note(change.place, "It is changed here.")],
    fixes: [makeInLoop(analysis, repeated)],
  });
}

function checkVariant(name: NameNode, context: Context): void {
  const { tree } = context.analysis;
  const variant = variantOf(context.analysis, name);
  if (!variant) return;
  const original = code(tree, variant.original);
  context.report({
    range: variant.change.range,
    evidence: "writes",
    message: `${code(tree, name)} is another name for ${original}, not a copy, so this changes ${original} too. Copy the table first.`,
    related: [
      note(name, "The table gets its second name here."),
      note(variant.listed, "The two are listed side by side here."),
    ],
  });
}

function checkClassField(owner: Table, field: Write, context: Context): void {
  const { analysis } = context;
  const shared = classTableOf(analysis, owner, field);
  if (!shared) return;
  const changed = shared.change.baseNode as Expression;
  const isPrivate =
    !owner.escaped &&
    !owner.instances?.objects.some(
      (object) => object.kind === "table" && object.origin === "constructor" && object.escaped,
    );
  context.report({
    range: changed.range,
    evidence: "writes",
    // Many a class has only one object at a time. A table that is made with each object is meant for it all the same.
    severity: isMadeWithObject(shared) || showsSeveralObjects(analysis, owner, shared) ? undefined : "info",
    message: `${code(analysis.tree, changed)} is one table that belongs to the class, so this changes it for every object. Give each object its own \`${shorten(shared.name)}\` when it is made.`,
    related: [note(field.place, "The class gets the table here.")],
    fixes: [makeInConstructor(analysis, shared)],
    // Another file may give the objects their own. The store in the class must not count as that.
    unless:
      isPrivate || (field.baseNode && isForeign(analysis, field.baseNode)) ? [] : [projectFact.field(shared.name)],
  });
}

/** The file's own tables, and the unknown ones that it adds fields to, such as a class that a library makes. */
function writtenTables(analysis: Analysis): Set<Table> {
  const tables = new Set(analysis.tables.filter((table) => table.instances));
  for (const { reads } of analysis.tree.variables.filter(({ hasFieldWrites }) => hasFieldWrites)) {
    const objects = reads[0] ? analysis.cellOf(reads[0]).objects : [];
    for (const object of objects) if (object.kind === "table" && object.place.file === undefined) tables.add(object);
  }
  return tables;
}

export const sharedTable: Rule = {
  id: "shared-table",
  level: "warning",
  docs: {
    summary: "One table stored in many places, and changed as if each had its own.",
    explanation: `Storing a table never copies it. A loop that stores one row or record on every pass fills its list with the same table, and
a change to one entry shows in all. In the same way, a table in a class is found by every object through \`__index\`, so adding to
\`self.items\` adds to one list that they all share.

The same goes for a table of defaults that a function gives to each player or object, and for \`self.name = name\` in a
\`Class:new\` whose \`self\` is the class. A second name is no copy either: a variant that is made by changing one changes the original.

Luau's \`table.create(count, {})\` stores one table too.

Sharing that is never changed is left alone. So is a class's table that the file also reaches by the class's name, that holds the
objects themselves, or that is named like a cache or a registry. A class's table is \`info\` unless the file
makes several objects of the class, a host does, or the constructor makes the table.

The fix makes the table inside the loop, where it is used, or in each object's constructor.`,
    wrong: `local entry, entries = {}, {}
for i = 1, 2 do
  entry.id = i
  table.insert(entries, entry)
end
print(entries[1].id)`,
    right: `local entries = {}
for i = 1, 2 do
  local entry = {}
  entry.id = i
  table.insert(entries, entry)
end
print(entries[1].id)`,
  },
  nodes: { Function: checkResult },
  calls: { "table.create": checkCreate, setmetatable: checkConstructor },
  file(context) {
    const { analysis } = context;
    for (const held of heldTables(analysis)) checkVariable(held, context);
    for (const { declaration, writes, reads } of analysis.tree.variables) {
      const name = declaration ?? writes[0];
      if (name && reads.length > 1) checkVariant(name, context);
    }
    const checked = new Set<Write>();
    for (const table of writtenTables(analysis)) {
      for (const write of table.instances ? table.writes : []) {
        if (write.valueNode?.type !== "Table" || checked.has(write)) continue;
        checked.add(write);
        checkClassField(table, write, context);
      }
    }
  },
};
