import type { Tree } from "../syntax/ast";
import { assembleScripts } from "./assemble";
import { type HostLanguage, mayHoldScript } from "./hosts";
import { LANGUAGES, LUA_SYNTAX } from "./languages";
import { scanLua } from "./scanners/lua";
import { scanNginx } from "./scanners/nginx";
import { Script } from "./script";

/** What may be scripts in a host file. Whether they are Lua is not known yet. */
export function hostScripts(text: string, language: HostLanguage): Script[] {
  if (!mayHoldScript(text)) return [];
  if (language !== "nginx") return assembleScripts(text, LANGUAGES[language].scan(text), LANGUAGES[language]);
  return scanNginx(text).map((literal) => new Script(text, [{ range: literal.range, specials: [], literal }], "nginx"));
}

/** The same for the strings of a Lua file. */
export function luaStringScripts(tree: Tree): Script[] {
  return mayHoldScript(tree.text) ? assembleScripts(tree.text, scanLua(tree), LUA_SYNTAX) : [];
}

/** The innermost script round an offset of the host, with the offset in it. */
export function scriptAt(
  scripts: readonly Script[],
  hostOffset: number,
): { script: Script; offset: number } | undefined {
  // An interpolation starts after the script that it is in, and a fragment may not be Lua by itself.
  for (const script of scripts.toSorted((a, b) => Number(b.isFragment) - Number(a.isFragment)).reverse()) {
    const offset = script.fromHost(hostOffset);
    if (offset !== undefined) return { script, offset };
  }
  return undefined;
}
