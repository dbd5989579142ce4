import { MAX_PATH_DEPTH, MAX_STEPS } from "../../flow/bounds";
import { globalNameOf, operandOf, throughLocals } from "../../flow/paths";
import type { Environment } from "../../hosts/environment";
import { HOSTS } from "../../hosts/hosts";
import type { CallNode, Expression } from "../../syntax/ast";
import { chainHead } from "../../syntax/binder";
import { functionOf, lastName, onlyValue } from "../../syntax/walk";
import { FILE, INSTANCE, RELATIVE } from "../foreign";

/** Whether the expression is made from the chunk's `...`, which is the module's own name. */
function isFromOwnName(node: Expression, depth: number = 0): boolean {
  if (node.type === "Vararg") return functionOf(node).parent === undefined;
  const inner =
    node.type === "Name"
      ? onlyValue(node)
      : node.type === "Logical"
        ? node.right.type === "String"
          ? node.left
          : node.right
        : chainHead(node);
  return inner !== undefined && depth < MAX_STEPS && isFromOwnName(inner, depth + 1);
}

/** `FILE` and the end of the path that `dofile(folder .. "/name.lua")` or `loadfile("name.lua")()` runs. */
function loadedFile(call: CallNode): string | undefined {
  let loader = throughLocals(call.callee);
  if (loader.type === "Call" && globalNameOf(loader.callee) === "assert") loader = loader.args[0] ?? loader;
  const isRun =
    loader.type === "Call"
      ? globalNameOf(loader.callee) === "loadfile"
      : loader.type === "Name" && loader.name === "dofile";
  let path = isRun ? (loader.type === "Call" ? loader : call).args[0] : undefined;
  path &&= throughLocals(path);
  const isWhole = path?.type === "String";
  while (path?.type === "Binary" && path.operator === "..") path = path.right;
  // `name .. ".lua"` could be any file.
  return path?.type === "String" && (isWhole || /^[^.].*\.lua$/.test(path.value)) ? FILE + path.value : undefined;
}

const CHILD_METHODS = ["GetService", "WaitForChild", "FindFirstChild"];

/** The step from one instance to the next that a field or a method call takes, and the instance that it starts from. */
function instanceStep(node: Expression): [from: Expression, step: string] | undefined {
  const member = node.type === "Call" ? node.callee : node;
  const name = member.type === "Index" ? operandOf(member.key) : undefined;
  if (member.type !== "Index" || typeof name !== "string") return undefined;
  if (node.type !== "Call") return [member.base, name === "Parent" ? ".." : name];
  const wanted = node.args[0] && operandOf(node.args[0]);
  if (typeof wanted !== "string") return undefined;
  if (name === "FindFirstAncestor") return [member.base, `..${wanted}`];
  return CHILD_METHODS.includes(name) ? [member.base, wanted] : undefined;
}

/** The way from `script` or `game` to the instance that the expression is. */
function instancePath(node: Expression, depth: number = 0): string | undefined {
  const current = throughLocals(node);
  const root = current.type === "Name" ? globalNameOf(current) : undefined;
  if (root === "script" || root === "game") return INSTANCE + root;
  if (root === "workspace") return `${INSTANCE}game/Workspace`;
  const [from, step] = (depth < MAX_PATH_DEPTH && instanceStep(current)) || [];
  const start = from && instancePath(from, depth + 1);
  return start && `${start}/${step}`;
}

/** The `name` of `require("name")`. For `require(... .. ".name")` and its kin, `name` after `RELATIVE`. */
export function requiredModule(node: Expression): string | undefined {
  if (node.type !== "Call") return undefined;
  if (lastName(throughLocals(node.callee)) !== "require" || node.callee.type !== "Name") return loadedFile(node);
  const [name] = node.args;
  if (name?.type !== "Binary") return name?.type === "String" ? name.value : name && instancePath(name);
  return name.right.type === "String" && isFromOwnName(name.left) ? RELATIVE + name.right.value : undefined;
}

/** What the call loads, also where it is one of the host's own loaders. */
export function loadedModule(node: Expression, { hosts }: Environment): string | undefined {
  const name = node.type === "Call" && hosts.length > 0 ? globalNameOf(node.callee) : undefined;
  const loads =
    name && hosts.map((host) => HOSTS.get(host.name)?.loads).find((each) => each && Object.hasOwn(each, name))?.[name];
  const given = loads && node.type === "Call" && node.args[0] ? operandOf(node.args[0]) : undefined;
  if (typeof given !== "string") return requiredModule(node);
  return loads === "module" ? given : FILE + given + (/\.[a-z]\w*$/.test(given) ? "" : ".lua");
}
