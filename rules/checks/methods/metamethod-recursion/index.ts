import type { Edit, Fix } from "../../../finding";
import { ownersOf, specialStores } from "../../../model/metamethods";
import { writesNamed } from "../../../model/metatables";
import { projectFact } from "../../../model/project-facts";
import { note } from "../../../model/trail";
import type { CallNode, FieldNode, FunctionNode, IndexNode } from "../../../syntax/ast";
import { hasComment, outerRange, sourceOf } from "../../../syntax/source";
import { fieldName, isAssigned, isMultiple } from "../../../syntax/walk";
import type { Analysis } from "../../../values/analysis";
import { insert, isStandardName, onlyMeaning, quoted, replace, suggestion } from "../../edits";
import type { Context, Rule } from "../../rule";
import { code } from "../../wording";
import { type SelfTrigger, selfTriggersIn } from "./self-triggers";

function rawAccess({ tree }: Analysis, { access, key }: SelfTrigger, mayBeProxy: boolean): Fix | undefined {
  const raw = isAssigned(access) ? "rawset" : "rawget";
  if (access.style === "colon" || !isStandardName(tree, raw, access.range[0])) return undefined;
  const keyText = access.style === "dot" ? quoted(tree, fieldName(access) ?? "") : sourceOf(tree, access.key);
  const oneKey = isMultiple(tree, access.key) && raw === "rawget" ? `(${keyText})` : keyText;
  const head = `${raw}(${sourceOf(tree, access.base)}, ${oneKey}`;
  const make = key === "same" && raw === "rawset" && !mayBeProxy ? onlyMeaning : suggestion;
  const fix = (...edits: Edit[]): Fix => make(`Use \`${raw}\``, ...edits);
  const statement = access.parent;
  if (raw === "rawget" || statement?.type !== "Assign")
    return hasComment(tree, access.range) ? undefined : fix(replace(access.range, `${head})`));
  const [value, another] = statement.values;
  if (!value || another || statement.targets.length > 1 || statement.isFunction) return undefined;
  const [start, end] = outerRange(tree, value);
  const [open, close] = isMultiple(tree, value) ? ["(", ")"] : ["", ""];
  const lead = [statement.range[0], start] as const;
  return hasComment(tree, lead) ? undefined : fix(replace(lead, `${head}, ${open}`), insert(end, `${close})`));
}

function describe({ tree }: Analysis, { access, key }: SelfTrigger): string {
  const [act, name, raw] = isAssigned(access)
    ? ["Assigning", "__newindex", "rawset"]
    : ["Reading", "__index", "rawget"];
  const lead = `${act} ${code(tree, access)} inside \`${name}\` calls \`${name}\` again`;
  if (key === "same") return `${lead} for the same key, until the stack overflows. Use \`${raw}\`.`;
  if (key === "missing")
    return `${lead}, since the table has no such field, until the stack overflows. Use \`${raw}\`, or give the table the field first.`;
  return `${lead} whenever that key is missing too, and a long run of them overflows the stack. Use \`${raw}\`${raw === "rawget" ? " or a loop" : ""}.`;
}

function checkHandlers(context: Context): void {
  const { analysis } = context;
  const seen = new Set<FunctionNode>();
  const check = (store: FieldNode | IndexNode, name: string, node: FunctionNode): void => {
    seen.add(node);
    const owners = ownersOf(analysis, store);
    // A proxy is meant to store in the table that it reads from.
    const mayBeProxy = owners.some((owner) =>
      writesNamed(owner, "__index").some(({ value }) => value.objects[0] !== owner),
    );
    for (const trigger of selfTriggersIn(analysis, node, owners, name === "__newindex")) {
      const { access, key, always } = trigger;
      context.report({
        range: access.range,
        evidence: key === "same" && always ? "certain" : "writes",
        severity: key === "other" ? "info" : undefined,
        raises: key === "same" && always,
        message: describe(analysis, trigger),
        related: [note(store.key ?? store, `The function is the \`${name}\` here.`)],
        fixes: [rawAccess(analysis, trigger, mayBeProxy)],
        unless: key === "missing" ? [projectFact.field(fieldName(access) ?? "")] : [],
      });
    }
  };
  for (const store of specialStores(analysis)) {
    const name = fieldName(store);
    if (name !== "__index" && name !== "__newindex") continue;
    for (const object of analysis.cellOf(store.type === "Field" ? store.value : store).objects)
      if (object.kind === "closure" && object.node && !seen.has(object.node)) check(store, name, object.node);
  }
}

/** `setmetatable(t, { __index = t })`: a missing key is looked up in `t` again. */
function checkLoop(call: CallNode, context: Context): void {
  const { analysis } = context;
  const [object, metatable] = call.args.map((argument) => analysis.cellOf(argument));
  const [table] = object?.fixed ? object.objects : [];
  const [meta] = metatable?.fixed ? metatable.objects : [];
  if (table?.kind !== "table" || meta?.kind !== "table" || table.metatableSets?.length !== 1) return;
  const [index, another] = writesNamed(meta, "__index");
  if (!index || another || !index.value.fixed || index.value.objects[0] !== table) return;
  context.report({
    range: call.range,
    evidence: "certain",
    severity: "warning",
    message: `${code(analysis.tree, call.args[0] ?? call)} is its own \`__index\`, so reading a key that it lacks raises an error instead of giving nil. Point \`__index\` at another table, or use another metatable.`,
    related: [note(index.place, "`__index` is set here.")],
  });
}

export const metamethodRecursion: Rule = {
  id: "metamethod-recursion",
  level: "error",
  docs: {
    summary: "An `__index` or `__newindex` that triggers itself.",
    explanation: `\`__newindex\` runs when a missing key is assigned. If it assigns that key to the same table, the key is still missing, so it
runs again, until the stack overflows. The same goes for an \`__index\` that reads the missing key, or a field that the table never
has, and for a table that is its own \`__index\`.

It is an error where that happens on every call, and a warning where it is behind a condition. It is \`info\` where the function
steps to another key and stores nothing, which overflows only on a long run of missing keys. An \`__index\` that stores the value
before it reads it is right, and one that first calls a function which may store it is left alone.

The fix uses \`rawset\` or \`rawget\`, which call no metamethod. It is safe where every call assigns the same key, unless
\`__index\` leads elsewhere: a proxy is meant to store there.`,
    wrong: `local watched = setmetatable({}, {
  __newindex = function(t, key, value) t[key] = value end,
})
watched.size = 1
print(watched.size)`,
    right: `local watched = setmetatable({}, {
  __newindex = function(t, key, value) rawset(t, key, value) end,
})
watched.size = 1
print(watched.size)`,
  },
  calls: { setmetatable: checkLoop },
  file: checkHandlers,
};
