import { quote } from "../quote";
import { KEYWORDS, spanOf, type Token, UNKNOWN_NAME } from "../tokens";
import { advance, enclosing, expectedKind, reachable, required } from "./grammar";
import type { Site } from "./site";
import { insert, type Misspelling, onlyMeaning, replace, type Spelling, suggestion } from "./spelling";

const KEY_SEPARATORS = new Set(["=", ":", "=>"]);
const isWord = (token: Token): boolean => token.kind === "name" || KEYWORDS.has(token.kind);

/** The index where the field in hand starts, when the innermost open thing is a table. */
function fieldStart(site: Site): number | undefined {
  if (reachable(site.state, "fields")) return site.at;
  if (site.at > 0 && reachable(site.stateBefore(site.at - 1), "fields")) return site.at - 1;
  const field = enclosing(site.state, "moreFields", "block", "afterReturn");
  return field?.part.name === "moreFields" ? site.indexOf(field.origin) : undefined;
}

/** `"size" = 1`, `5 = 1`, `end = 1`, `"size": 1`, `size: 1`, `[k] => 1` and `Color.red = 1`. */
function misspeltKey(site: Site): Misspelling | undefined {
  const start = fieldStart(site);
  if (start === undefined) return undefined;
  const first = site.tokenAt(start);
  const isSingle = KEY_SEPARATORS.has(site.tokenAt(start + 1).kind);
  const isBracketed = first.kind === "[";
  const end = isBracketed ? (site.closerOf(start) ?? start) + 1 : isSingle ? start + 1 : site.valueEnd(start);
  if (end === undefined) return undefined;
  const [last, separator] = [site.tokenAt(end - 1), site.tokenAt(end)];
  if (!KEY_SEPARATORS.has(separator.kind) || separator.line !== first.line || site.at > end + 2) return undefined;
  // `player:getName` may be a method call that lacks its parentheses.
  if (separator.kind === ":" && isWord(site.tokenAt(end + 1)) && site.tokenAt(end + 1).start === separator.end) {
    if (first.kind === "name") return undefined;
  }
  if (isSingle && !isWord(first) && first.kind !== "string" && first.kind !== "number") return undefined;

  const written = site.source(first, last);
  const isKeyword = isSingle && KEYWORDS.has(first.kind) && first.kind !== "true" && first.kind !== "false";
  const isRight = isBracketed || (isSingle && first.kind === "name");
  if (isRight && separator.kind === "=") return undefined;
  const key = isRight
    ? written
    : isKeyword
      ? `["${written}"]`
      : `[${written.startsWith("[") ? ` ${written} ` : written}]`;
  const edits = isRight ? [] : [replace(first, key, last)];
  if (separator.kind !== "=") edits.push(replace(separator, last.end === separator.start ? " =" : "="));

  const remedy = `Write ${quote(`${key} = ...`)}.`;
  let message = `In a table, a key that is not a plain name needs square brackets. ${remedy}`;
  if (isKeyword) message = `${quote(written)} is a reserved word, so as a key it needs quotes and brackets. ${remedy}`;
  if (separator.kind !== "=")
    message = `Lua puts \`=\` between a key and its value, not ${quote(separator.text)}. ${remedy}`;
  const fixes = [(isSingle || isBracketed ? onlyMeaning : suggestion)("Write the key as Lua does", ...edits)];
  if (!isSingle && !isBracketed && /^[a-z_][\w-]*$/i.test(written)) {
    fixes.unshift(suggestion("Make the key a string", replace(first, `["${written}"]`, last), ...edits.slice(1)));
    message = `${quote(written)} is not a plain name, so as a key it needs quotes and brackets: ${quote(`["${written}"]`)}.`;
  }
  // Below a `{` that has only just been typed, `list[1] = 2` is a statement.
  const isDoubtful = site.startsLine(start) && first.indent <= required(site.stateBefore(start)).origin.indent;
  return { range: spanOf(first, separator), message, fixes, isDoubtful };
}

/** `[1, 2]` for a list, and `["b"]` for a value. */
function squareList(site: Site): Misspelling | undefined {
  const field = fieldStart(site);
  const isItem = field !== undefined && site.tokenAt(field).kind === "[" && site.token.kind !== "[";
  const start = isItem ? field : site.at;
  const open = site.tokenAt(start);
  const end = open.kind === "[" ? site.closerOf(start) : undefined;
  if (end === undefined || site.at > end + 1) return undefined;
  if (isItem && ![",", ";", "}", "]"].includes(site.tokenAt(end + 1).kind)) return undefined;
  const close = site.tokenAt(end);
  const braces = [replace(open, "{"), replace(close, "}")];
  const isOneValue = site.valueEnd(start + 1) === end;
  const fixes = [(isOneValue ? suggestion : onlyMeaning)("Use braces", ...braces)];
  let message = "Lua writes a list with braces, as in `{ 1, 2 }`. Square brackets only index a table or enclose a key.";
  if (isOneValue) fixes.push(suggestion("Remove the brackets", replace(open, ""), replace(close, "")));
  if (isOneValue && field !== undefined) {
    fixes.reverse();
    message = "Square brackets go round a key, not round a value. Remove them, or use braces for a list.";
  }
  const damaged = isOneValue ? spanOf(open, close) : undefined;
  return { range: spanOf(open), message, fixes, readAs: braces, damaged };
}

/** Whether the line where Lua stopped ends in a comma, or has the table's `}` next, as no statement does. */
function endsLikeField(site: Site): boolean {
  const next = site.firstOfNextLine(site.at);
  return (
    site.previous.indent === site.token.indent &&
    (site.tokenAt(next - 1).kind === "," || site.tokenAt(next).kind === "}")
  );
}

function missingComma(site: Site): Misspelling | undefined {
  const { token, previous, state } = site;
  const table = required(state);
  const afterComma = reachable(state, "moreFields") && advance(state, { ...token, kind: "," });
  if (!afterComma || !advance(afterComma, token)) return undefined;
  const isOwnLine = site.startsLine(site.at);
  const isOutdented = isOwnLine && token.indent <= table.origin.indent;
  if (isOutdented && !endsLikeField(site)) return undefined;
  // Between two other values, an operator such as `..` may be what is missing.
  const isField = site.next.kind === "=" || token.kind === "{" || (isOwnLine && token.kind === "[");
  return {
    range: spanOf(isOutdented ? previous : token),
    message: `A comma is missing before ${quote(token.text)}: the fields of a table need one between them.`,
    fixes: [(isField ? onlyMeaning : suggestion)("Add the comma", insert(previous.end, ","))],
    damaged: spanOf(previous, token),
    // A field that is indented further may belong to a table whose `{` is still to be typed.
    isDoubtful: token.indent > previous.indent,
  };
}

/** In `a = b ["c"] = 1` over two lines, the second key is read as an index, and Lua stops only at its `=`. */
function missingCommaBeforeKey(site: Site): Misspelling | undefined {
  if (site.token.kind !== "=" || site.previous.kind !== "]" || !reachable(site.state, "moreFields")) return undefined;
  const open = required(site.stateBefore(site.at - 1)).origin;
  const before = site.tokenAt(site.indexOf(open) - 1);
  if (before.line === open.line || open.indent <= required(site.state).origin.indent) return undefined;
  return {
    range: spanOf(open, site.previous),
    message: "A comma is missing before this key: the fields of a table need one between them.",
    fixes: [onlyMeaning("Add the comma", insert(before.end, ","))],
    damaged: spanOf(before, site.previous),
  };
}

function extraComma({ token, previous, state }: Site): Misspelling | undefined {
  if (token.kind === "," && reachable(state, "fields")) {
    const message = "There is no item before this comma. Remove it.";
    return { range: spanOf(token), message, fixes: [suggestion("Remove the comma", replace(token, ""))] };
  }
  if (token.kind !== ")" || previous.kind !== ",") return undefined;
  const message = "Only a table may end with a comma. Remove the one before `)`.";
  return { range: spanOf(previous), message, fixes: [suggestion("Remove the comma", replace(previous, ""))] };
}

/** `range.end`, `t."a"`, `t.["a"]` and `t.1`. */
function misspeltIndex({ token, previous, next }: Site): Misspelling | undefined {
  if (previous.end !== token.start) return undefined;
  const withBrackets = (first: Token, key: string, reason: string): Misspelling => ({
    range: spanOf(first, token),
    message: `${reason} Write ${quote(`[${key}]`)}.`,
    fixes: [onlyMeaning("Index with brackets", replace(first, `[${key}]`, token))],
  });
  if (/^\.\d+$/.test(token.text)) return withBrackets(token, token.text.slice(1), "A number cannot follow a dot.");
  if (previous.kind !== ".") return undefined;
  if (KEYWORDS.has(token.kind)) {
    return withBrackets(
      previous,
      `"${token.text}"`,
      `${quote(token.text)} is a reserved word, so it cannot follow a dot.`,
    );
  }
  if (token.kind === "string" && token.text[0] !== "[")
    return withBrackets(previous, token.text, "A string cannot follow a dot.");
  if (token.kind !== "[" || next.kind === "]") return undefined;
  const message = "Index with a dot or with brackets, not with both. Remove the dot.";
  return { range: spanOf(previous, token), message, fixes: [onlyMeaning("Remove the dot", replace(previous, ""))] };
}

/** `list[] = item`. */
function emptyIndex(site: Site): Misspelling | undefined {
  if (site.previous.kind !== "[" || site.token.kind !== "]" || site.next.kind !== "=") return undefined;
  const first = site.statementStart();
  const list = site.source(first, site.tokenAt(site.at - 2));
  if (!/^[a-z_][\w.]*$/i.test(list)) return undefined;
  return {
    range: spanOf(site.previous, site.token),
    message: `An index cannot be empty. To append, write ${quote(`${list}[#${list} + 1]`)}.`,
    fixes: [suggestion("Append to the list", insert(site.token.start, `#${list} + 1`))],
    readAs: [insert(site.token.start, UNKNOWN_NAME)],
    damaged: spanOf(first, site.token),
  };
}

/** `grid[x, y]`. */
function doubleIndex({ token, next, state }: Site): Misspelling | undefined {
  if (token.kind !== "," || expectedKind(state) !== "]") return undefined;
  return {
    range: spanOf(token),
    message: "An index holds one key. For a table inside a table, write `[x][y]`.",
    fixes: [
      suggestion("Index twice", {
        range: [token.start, next.line === token.line && next.start === token.end + 1 ? next.start : token.end],
        text: "][",
      }),
    ],
    damaged: spanOf(required(state).origin, token),
  };
}

/** `{ 1, 2 }[i]` and `"text":upper()`. */
function indexedLiteral(site: Site): Misspelling | undefined {
  const { token, previous } = site;
  const isLiteral = previous.kind === "}" || previous.kind === "string";
  if (!isLiteral || ![".", ":", "["].includes(token.kind) || previous.end !== token.start) return undefined;
  const first = reachable(site.state, "operation")?.origin;
  return (
    first && {
      range: spanOf(previous, token),
      message: `A ${previous.kind === "}" ? "table" : "string"} written in place needs parentheses round it before ${quote(token.text)}.`,
      fixes: [suggestion("Add the parentheses", insert(first.start, "("), insert(previous.end, ")"))],
    }
  );
}

/** `local config.debug = true` and `local function M.run()`. */
function localField(site: Site): Misspelling | undefined {
  const name = site.previous;
  const isFunction = site.tokenAt(site.at - 2).kind === "function";
  const first = site.tokenAt(site.at - (isFunction ? 3 : 2));
  const second = site.tokenAt(site.at - (isFunction ? 2 : 1));
  const indexers = isFunction ? [".", ":"] : [".", "["];
  if (first.kind !== "local" || !indexers.includes(site.token.kind)) return undefined;
  if (name.kind !== "name" || site.source(first, second).includes("--")) return undefined;
  return {
    range: spanOf(first, site.token),
    message: `Only a plain name can be \`local\`: a field belongs to the table ${quote(name.text)}. Remove \`local\`.`,
    fixes: [suggestion("Remove `local`", { range: [first.start, second.start], text: "" })],
    isDoubtful: true,
  };
}

/** `{ local size = 1 }` and `{ function run() end }`. */
function statementAsField(site: Site): Misspelling | undefined {
  const start = fieldStart(site);
  if (start === undefined || site.at > start + 1) return undefined;
  const [keyword, name, after] = [0, 1, 2].map((ahead) => site.tokenAt(start + ahead)) as [Token, Token, Token];
  const isFunction = keyword.kind === "function" && after.kind === "(";
  const isInside = site.startsLine(start) ? keyword.indent > required(site.stateBefore(start)).origin.indent : true;
  if (name.kind !== "name" || !isInside || !(isFunction || (keyword.kind === "local" && after.kind === "=")))
    return undefined;
  const field = isFunction ? `${name.text} = function` : name.text;
  return {
    range: spanOf(keyword, name),
    message: `A table holds fields, not declarations. Write ${quote(isFunction ? `${field}(...)` : `${field} = ...`)}.`,
    fixes: [suggestion("Make it a field", replace(keyword, field, name))],
    isDoubtful: true,
  };
}

/** `(1, 2)` as a value. */
function tuple(site: Site): Misspelling | undefined {
  const { part, origin, below } = required(site.state);
  const isGroup =
    part.name === ")" && origin.kind === "(" && below?.origin === origin && !reachable(site.state, "moreValues");
  const end = isGroup && site.token.kind === "," ? site.closerOf(site.indexOf(origin)) : undefined;
  if (end === undefined) return undefined;
  const close = site.tokenAt(end);
  return {
    range: spanOf(origin),
    message: "Parentheses hold one value. For a list, use braces, as in `{ 1, 2 }`.",
    fixes: [suggestion("Use braces", replace(origin, "{"), replace(close, "}"))],
    damaged: spanOf(origin, close),
    isDoubtful: true,
  };
}

export const TABLE_SPELLINGS: readonly Spelling[] = [
  misspeltIndex,
  missingCommaBeforeKey,
  misspeltKey,
  localField,
  statementAsField,
  tuple,
  emptyIndex,
  missingComma,
  indexedLiteral,
  squareList,
  doubleIndex,
  extraComma,
];
