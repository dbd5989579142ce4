import { globalNameOf } from "../../flow/paths";
import { type Api, type ApiEntry, hasWord } from "../../hosts/api";
import type { Expression } from "../../syntax/ast";

/** The host's entry for a field that is not kept as Lua keeps one: `opaque` or `detached`. */
export function hostFieldAt(api: Api, node: Expression, word: "opaque" | "detached"): ApiEntry | undefined {
  const name = api.hosts.length > 0 ? globalNameOf(node) : undefined;
  const entry = name === undefined || name.includes("()") ? undefined : api.entryAlong(name);
  return hasWord(entry?.type, word) ? entry : undefined;
}
