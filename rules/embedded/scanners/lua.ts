import type { Tree } from "../../syntax/ast";
import { interpolations, type Literal, percentFormat } from "../literal";

/** The placeholders of the template helpers that Lua projects write for themselves. */
const TEMPLATE = interpolations(/\$\{\w{1,99}\}/);

/** Long strings. */
export function scanLua({ text, nodes }: Tree): Literal[] {
  const literals: Literal[] = [];
  if (!text.includes("[[") && !text.includes("[=")) return literals;
  for (const { range } of nodes.filter((node) => node.type === "String" && text[node.range[0]] === "[")) {
    const opener = /^\[=*\[/.exec(text.slice(...range))?.[0];
    if (!opener) continue;
    literals.push({
      range: [range[0] + opener.length, range[1] - opener.length],
      outer: range,
      notations: [TEMPLATE, ...percentFormat(text, range)],
      // Lua 5.1 also refuses `[[` inside `[[ ]]`.
      breaks: /\]=*\]+|\[\[+/g,
    });
  }
  return literals;
}
