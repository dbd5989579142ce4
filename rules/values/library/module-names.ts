import { MAX_STEPS } from "../../flow/bounds";
import { globalNameOf, operandOf, throughLocals } from "../../flow/paths";
import type { Environment } from "../../hosts/environment";
import { HOSTS } from "../../hosts/hosts";
import type { CallNode, Expression } from "../../syntax/ast";
import { chainHead } from "../../syntax/binder";
import { functionOf, lastName, onlyValue } from "../../syntax/walk";
import { FILE, RELATIVE } from "../foreign";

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

/** The `name` of `require("name")`. For `require(... .. ".name")` and its kin, `name` after `RELATIVE`. */
export function requiredModule(node: Expression): string | undefined {
  if (node.type !== "Call") return undefined;
  if (lastName(throughLocals(node.callee)) !== "require" || node.callee.type !== "Name") return loadedFile(node);
  const [name] = node.args;
  if (name?.type !== "Binary") return name?.type === "String" ? name.value : undefined;
  return name.right.type === "String" && isFromOwnName(name.left) ? RELATIVE + name.right.value : undefined;
}

/** What the call loads, also where it is one of the host's own loaders. */
export function loadedModule(node: Expression, { hosts }: Environment): string | undefined {
  const name = node.type === "Call" && hosts.length > 0 ? globalNameOf(node.callee) : undefined;
  const loads =
    name && hosts.map((host) => HOSTS.get(host.name)?.loads).find((each) => each && Object.hasOwn(each, name))?.[name];
  const given = loads && node.type === "Call" && node.args[0] ? operandOf(node.args[0]) : undefined;
  if (typeof given !== "string") return requiredModule(node);
  return loads === "module" ? given : FILE + given + (/\.\w+$/.test(given) ? "" : ".lua");
}
