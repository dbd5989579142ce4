import { lineEnd } from "../../syntax/lines";
import { findCloser, type Literal, NOTHING, type Quoting, scan, skipPast } from "../literal";

const BLOCK: Quoting = { notations: [], breaks: NOTHING };
const LUA_TOKEN = /(?:--)?\[(=*)\[|--|["'{}]/g;

/** The brace that closes a block of Lua. Like nginx, it counts those outside Lua's strings and comments. */
function blockEnd(text: string, from: number): number {
  let depth = 1;
  LUA_TOKEN.lastIndex = from;
  for (let match = LUA_TOKEN.exec(text); match; match = LUA_TOKEN.exec(text)) {
    const { 0: found, 1: level, index } = match;
    const end = LUA_TOKEN.lastIndex;
    if (level !== undefined) LUA_TOKEN.lastIndex = skipPast(text, end, `]${level}]`);
    else if (found === "--") LUA_TOKEN.lastIndex = lineEnd(text, end);
    else if (found === "{") depth++;
    else if (found !== "}") LUA_TOKEN.lastIndex = findCloser(text, end, found, true) + 1;
    else if (--depth === 0) return index;
  }
  return text.length;
}

/** The bodies of the `*_by_lua_block` directives. */
export function scanNginx(text: string): Literal[] {
  const blocks: Literal[] = [];
  scan(text, /(?<![^\s;{}])[#"']|_by_lua_block(?:\s+\$\w+)?\s*\{/g, ({ 0: found, index }, start) => {
    if (found === "#") return lineEnd(text, start);
    if (found.length === 1) return findCloser(text, start, found) + 1;
    const end = blockEnd(text, start);
    blocks.push({ range: [start, end], outer: [index, end], quoting: BLOCK });
    return end;
  });
  return blocks;
}
