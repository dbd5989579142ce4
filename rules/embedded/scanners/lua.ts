import type { Tree } from "../../syntax/ast";
import { interpolations, type Notation, ordinary, type Quoting, Scanned } from "../literal";

/** The placeholders of the template helpers that Lua projects write for themselves. */
const TEMPLATE = interpolations(/\$\{\w{1,99}\}/);
const LETTERS: Readonly<Record<string, string>> = { n: "\n", r: "\r", t: "\t" };
/** An escape by number is taken for unknown text. */
const ESCAPES: Notation = {
  pattern: /\\(?:z\s*|\d{1,3}|x\w\w|u\{\w{1,8}\}|\r\n|[\s\S])/,
  read: (match) => {
    const letter = match.charAt(1);
    if (letter === "z") return "";
    return LETTERS[letter] ?? (/\w/.test(letter) ? undefined : letter);
  },
};
// Lua 5.1 also refuses `[[` inside `[[ ]]`.
const LONG: Quoting = { notations: [TEMPLATE], breaks: /\]=*\]+|\[\[+/g };
const QUOTED = { "'": ordinary("'", [ESCAPES, TEMPLATE]), '"': ordinary('"', [ESCAPES, TEMPLATE]) };

export function scanLua({ text, nodes, comments }: Tree): Scanned {
  const scanned = new Scanned();
  for (const { range } of comments) scanned.blank(...range);
  for (const { type, range } of nodes) {
    if (type !== "String" || range[1] - range[0] < 2) continue;
    const quote = text[range[0]];
    if (quote === "'" || quote === '"') scanned.addQuoted(range[0], range[1] - 1, QUOTED[quote]);
    const length = quote === "[" ? (/^\[=*\[/.exec(text.slice(...range))?.[0].length ?? 0) : 0;
    if (length > 0) scanned.add({ range: [range[0] + length, range[1] - length], outer: range, quoting: LONG });
  }
  return scanned;
}
