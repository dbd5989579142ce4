import type { Edit } from "../../finding";
import { lineEnd } from "../lines";
import { quote } from "../quote";
import { spanOf, type Token, UNKNOWN_NAME } from "../tokens";
import { enclosing, reachable } from "./grammar";
import type { Site } from "./site";
import { type Misspelling, onlyMeaning, replace, type Spelling, suggestion } from "./spelling";

function cComment({ token }: Site): Misspelling | undefined {
  if (token.kind !== "c comment") return undefined;
  const body = token.text.slice(2, -2);
  const level = ["", "=", "=="].find((signs) => !`${body}]`.includes(`]${signs}]`));
  const isFixable = level !== undefined && token.text.endsWith("*/");
  return {
    range: [token.start, token.start + 2],
    message: "Lua writes a long comment as `--[[ ... ]]`, not `/* ... */`.",
    fixes: isFixable ? [suggestion("Write a Lua comment", replace(token, `--[${level}[${body}]${level}]`))] : [],
    readAs: [replace(token, "")],
  };
}

/** `// note` and `# note`. After a value, `//` divides, so Lua stops only somewhere in the note. */
function lineComment(site: Site): Misspelling | undefined {
  const isMarker = (token: Token): boolean => token.kind === "//" && /^[\s/]$/.test(site.text.charAt(token.end));
  const isAtMarker =
    site.token.kind === "//" ||
    (site.token.kind === "#" &&
      site.next.start > site.token.end &&
      reachable(site.state, "block") &&
      site.startsLine(site.at));
  const line = site.tokens.slice(site.firstOfLine(Math.max(0, site.at - 1)), site.at);
  const earlier = line.find((token, index) => isMarker(token) || (index === 0 && token.kind === "//"));
  const marker = isAtMarker ? site.token : earlier;
  if (!marker) return undefined;
  const isSure = isAtMarker || marker === line[0];
  const [word, other] = [1, 2].map((ahead) => site.tokenAt(site.indexOf(marker) + ahead)) as [Token, Token];
  if (
    !isSure &&
    !(other.line === marker.line && /^[a-z]+ [a-z]/i.test(site.source(word, other)) && other.kind === "name")
  )
    return undefined;
  // A bare `--[[` would open a long comment.
  const dashes = site.text[marker.end] === "[" ? "-- " : "--";
  const end = lineEnd(site.text, marker.start);
  return {
    range: spanOf(marker),
    message: `A comment starts with \`--\` in Lua, not with ${quote(marker.text)}.`,
    fixes: [
      // Some dialects have the comments of C.
      (marker.kind === "#" ? onlyMeaning : suggestion)("Write a Lua comment", replace(marker, dashes)),
    ],
    readAs: [{ range: [marker.start, end], text: "" }],
    damaged: [marker.start, end],
  };
}

function pastedCharacter({ token }: Site): Misspelling | undefined {
  if (token.kind === "odd space") {
    const code = token.text.charCodeAt(0).toString(16).toUpperCase().padStart(4, "0");
    const message = `This invisible character (U+${code}) is not a space to Lua. Replace it with a plain one.`;
    return {
      range: spanOf(token),
      message,
      // LuaJIT takes the character for part of a name.
      fixes: [suggestion("Use plain spaces", replace(token, " ".repeat(token.text.length)))],
    };
  }
  if (token.kind !== "foreign string") return undefined;
  const body = token.text.slice(1, -1);
  const kind = token.text.startsWith("`") ? "backticks" : "curly quotes";
  return {
    range: spanOf(token),
    message: `Lua writes a string between straight quotes, not ${kind}.`,
    fixes: /["\\{]/.test(body) ? [] : [suggestion("Use straight quotes", replace(token, `"${body}"`))],
    readAs: [replace(token, UNKNOWN_NAME)],
  };
}

/** The index of a `{` that opens a block as in C, with the keyword that it stands for. */
function blockBrace(site: Site): [index: number, keyword: string] | undefined {
  const header = enclosing(site.state, "then", "do", "block", "afterReturn");
  if (header?.part.name === "then" || header?.part.name === "do") {
    // After a name or `)`, the brace was read as a call with a table.
    const first = site.indexOf(header.origin);
    const closer = site.tokenAt(first + 1).kind === "(" ? site.closerOf(first + 1) : undefined;
    const afterGroup = closer !== undefined && site.tokenAt(closer + 1).kind === "{" ? closer + 1 : undefined;
    const last = site.token.kind === "{" ? site.at : (afterGroup ?? site.firstOfNextLine(first) - 1);
    const isArgument = /^i?pairs$|^[(,]$/.test(site.tokenAt(last - 1).text);
    return site.tokenAt(last).kind === "{" && last <= site.at && !isArgument ? [last, header.part.name] : undefined;
  }
  const isBody = header?.origin.kind === "else" || (site.previous.kind === ")" && header?.origin.kind === "function");
  return site.token.kind === "{" && isBody && header?.below?.origin === header?.origin ? [site.at, ""] : undefined;
}

/** `if (ready) { ... } else { ... }` and `function run() { ... }`. */
function bracedBlock(site: Site): Misspelling | undefined {
  const [start, keyword] = blockBrace(site) ?? [];
  const end = start === undefined ? undefined : site.closerOf(start);
  if (start === undefined || end === undefined) return undefined;
  const [open, close, next, second] = [start, end, end + 1, end + 2].map((index) => site.tokenAt(index)) as [
    Token,
    Token,
    Token,
    Token,
  ];
  const padded = (token: Token, word: string): Edit => {
    const pad = (offset: number): string =>
      /\w/.test(site.text.charAt(offset)) || site.text[offset] === ")" ? " " : "";
    return replace(token, word ? pad(token.start - 1) + word + pad(token.end) : "");
  };
  const goesOn = keyword === "then" && (next.kind === "else" || next.kind === "elseif");
  const edits = [padded(open, keyword ?? ""), padded(close, goesOn ? "" : "end")];
  if (goesOn && second.kind === "if" && second.line === next.line) edits.push(replace(next, "elseif", second));
  return {
    range: spanOf(open),
    message: `Braces make a table in Lua, not a block. Write ${keyword ? `\`${keyword} ... end\`` : "the statements, then `end`"}.`,
    fixes: [suggestion("Write the block as Lua does", ...edits)],
  };
}

/** These come first, because they change what all the text after them is. */
export const TEXT_SPELLINGS: readonly Spelling[] = [cComment, lineComment, pastedCharacter, bracedBlock];
