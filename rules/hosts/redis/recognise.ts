import type { NameNode, Tree } from "../../syntax/ast";
import { fieldName, functionOf, onlyValue } from "../../syntax/walk";

const words = (text: string): Set<string> => new Set(text.split(" "));

const SCRIPT_API = words("call pcall error_reply status_reply setresp sha1hex register_function replicate_commands");
/** Redis has none of these, so a file that uses one is a program that talks to Redis. */
const HOST_NAMES = ["require", "io", "ngx", "vim", "package", "dofile", "module"];
const SCRIPT_GLOBALS = words(
  "KEYS ARGV redis server cjson cmsgpack struct bit math string table assert error getmetatable ipairs next pairs pcall " +
    "rawequal rawget rawset select setmetatable tonumber tostring type unpack xpcall",
);

/** The reads of a global that the file never sets. */
function readsOf(tree: Tree, name: string): readonly NameNode[] {
  const variable = tree.globals.get(name);
  return variable?.writes.length === 0 ? variable.reads : [];
}

/** A client object is called with a colon; the script API never is. */
function isApiUse({ parent }: NameNode): boolean {
  return parent?.type === "Index" && parent.style !== "colon" && SCRIPT_API.has(fieldName(parent) ?? "");
}

/** The uses of the script API through this global, or through a local name for it. */
function apiUses(tree: Tree, name: string): NameNode[] {
  return readsOf(tree, name).flatMap((read) => {
    const { parent } = read;
    const alias = parent?.type === "Local" ? parent.targets[parent.values.indexOf(read)] : undefined;
    return (alias?.variable.reads ?? [read]).filter(isApiUse);
  });
}

/** Whether the chunk only defines functions, and hands them out as a table or a function. */
function isModule({ main }: Tree, uses: readonly NameNode[]): boolean {
  const returned = main.returns.at(-1)?.values[0];
  const value = returned?.type === "Name" ? (onlyValue(returned) ?? returned) : returned;
  const runsNothing = main.body.every(({ type }) => type === "Local" || type === "Assign" || type === "Return");
  if (!runsNothing || uses.some((use) => functionOf(use) === main)) return false;
  if (value?.type !== "Table") return value?.type === "Function";
  const holdsFunction = value.fields.some(
    (field) => (field.value.type === "Name" ? onlyValue(field.value) : field.value)?.type === "Function",
  );
  return (
    holdsFunction ||
    main.body.some((statement) => statement.type === "Assign" && statement.values[0]?.type === "Function")
  );
}

/** A reply holds no function, so a file is a module if it does more with one than to call it or pass it on. */
function handsOutFunction({ nodes, main }: Tree): boolean {
  const isCalledOnly = ({ variable }: NameNode): boolean =>
    variable.reads.every(({ parent }) => parent?.type === "Call");
  return nodes.some((node) => {
    if (node.type !== "Function" || node === main || node.parent?.type === "Call") return false;
    const name = node.parent?.type === "Local" ? node.parent.targets[node.parent.values.indexOf(node)] : undefined;
    return !name || !isCalledOnly(name);
  });
}

/** It returns something, and keeps to the globals of a script. */
export function couldBeScript({ globals, main }: Tree): boolean {
  return (
    main.returns.length > 0 &&
    [...globals.values()].every(({ name, writes }) => SCRIPT_GLOBALS.has(name) && writes.length === 0)
  );
}

/** With no call of the API to go by: it reads `KEYS[1]` or the like. */
function onlyAnswersArguments(tree: Tree, reads: readonly NameNode[]): boolean {
  const isByPosition = ({ parent }: NameNode): boolean => parent?.type === "Index" && parent.key.type === "Number";
  return couldBeScript(tree) && reads.some((read) => isByPosition(read) && functionOf(read) === tree.main);
}

/** Why the file is taken for a Redis script, as a phrase for users; undefined when it is not. */
export function whyRedisScript(tree: Tree, byContext?: () => string | undefined): string | undefined {
  if (/^\ufeff?#!lua(\s|$)/.test(tree.text)) return "it starts with #!lua";
  if (HOST_NAMES.some((name) => readsOf(tree, name).length > 0)) return undefined;
  const [keys, args] = [readsOf(tree, "KEYS"), readsOf(tree, "ARGV")];
  const hasArguments = keys.length + args.length > 0;
  const uses = apiUses(tree, "redis");
  if (uses.length > 0 && (hasArguments || !isModule(tree, uses))) return "it uses the global redis API";
  const isValkey = apiUses(tree, "server").some(
    ({ parent }) => hasArguments || fieldName(parent) === "register_function",
  );
  if (isValkey) return "it uses the global server API";
  if (keys.length > 0 && args.length > 0) return "it reads KEYS and ARGV";
  if (onlyAnswersArguments(tree, [...keys, ...args])) return `it reads ${keys.length > 0 ? "KEYS" : "ARGV"}`;
  return couldBeScript(tree) && !handsOutFunction(tree) ? byContext?.() : undefined;
}
