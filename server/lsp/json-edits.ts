// Edits of JSON that only add text or replace one value. The library's `modify` moves a comment that ends a line.
import { findNodeAtLocation, type Node } from "jsonc-parser";
import type { Edit } from "../../rules";
import { indentationAt, lineBreakOf } from "../../rules/syntax/lines";

const endOf = ({ offset, length }: Node): number => offset + length;
const insert = (offset: number, text: string): Edit => ({ range: [offset, offset], text });

export function replaceValue(node: Node, json: string): Edit {
  return { range: [node.offset, endOf(node)], text: json };
}

/** Adds a last member to an object or a list, laid out like the others. */
export function append(text: string, container: Node, member: string): Edit[] {
  const last = container.children?.at(-1);
  const close = endOf(container) - 1;
  // After any comments.
  const end = text.slice(0, close).trimEnd().length;
  const lineBreak = lineBreakOf(text);
  if (!/[\r\n]/.test(text.slice(end, close))) {
    if (last) return [insert(endOf(last), `, ${member}`)];
    if (!container.parent) return [insert(end, `${lineBreak}  ${member}${lineBreak}`)];
    return [insert(end, container.type === "object" ? ` ${member} ` : member)];
  }
  const indentation = last ? indentationAt(text, last.offset) : `${indentationAt(text, close)}  `;
  const line = `${lineBreak}${indentation}${member}`;
  if (!last) return [insert(end, line)];
  const hasComma = text
    .slice(endOf(last), end)
    .replace(/\/\/.*|\/\*[\s\S]*?\*\//g, "")
    .includes(",");
  if (hasComma) return [insert(end, `${line},`)];
  return end === endOf(last) ? [insert(end, `,${line}`)] : [insert(endOf(last), ","), insert(end, line)];
}

/** Gives an object's key a value. */
export function setValue(text: string, object: Node, key: string, json: string): Edit[] {
  const present = findNodeAtLocation(object, [key]);
  return present ? [replaceValue(present, json)] : append(text, object, `${JSON.stringify(key)}: ${json}`);
}
