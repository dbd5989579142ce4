import { type HostLanguage, mayHoldScript } from "../embedded/hosts";
import { hostScripts, luaStringScripts, scriptAt } from "../embedded/scripts";
import type { Edit, Finding } from "../finding";
import type { Span } from "../syntax/ast";
import type { Dialect } from "../syntax/dialects/features";
import { tokenizeIn } from "../syntax/dialects/lower";
import { startOfCode } from "../syntax/dialects/scanner";
import { type Directive, readDirectives } from "../syntax/directives";
import { indentationAt, lineBreakOf, lineEnd, lineStart, nextLineStart } from "../syntax/lines";
import { parse } from "../syntax/parse";
import { blankPreamble, type Lexed, spanOf } from "../syntax/tokens";

type Scope = "line" | "file";

const insert = (offset: number, text: string): Edit => ({ range: [offset, offset], text });

function addRule(directive: Directive | undefined, rule: string): Edit | undefined {
  const last = directive?.words.at(-1);
  return last && insert(last.range[1], `, ${rule}`);
}

function forFile(text: string, { tokens, comments }: Lexed, rule: string): Edit {
  const directives = readDirectives({ text, comments });
  const first = directives.find(({ verb, range }) => verb.text === "disable" && range[0] < (tokens[0]?.start ?? 0));
  const merged = addRule(first, rule);
  if (merged) return merged;
  const mark = text.startsWith("\ufeff") ? 1 : 0;
  // A script in a host's literal mostly starts on the line after the quote.
  const start = /^[#\r\n]/.test(text.charAt(mark)) ? nextLineStart(text, mark) : startOfCode(text) || mark;
  return insert(start, `${indentationAt(text, start)}-- lualint-disable ${rule}${lineBreakOf(text)}`);
}

function forLine(text: string, { tokens, comments }: Lexed, rule: string, offset: number): Edit | undefined {
  const start = Math.max(lineStart(text, offset), text.startsWith("\ufeff") ? 1 : 0);
  const end = lineEnd(text, offset);
  const codeBefore = tokens.findLast((token) => token.start < start)?.end ?? 0;
  const existing = readDirectives({ text, comments }).find(({ verb, range: [at] }) =>
    verb.text === "disable-line"
      ? at >= start && at < end
      : verb.text === "disable-next-line" && at >= codeBefore && at < start,
  );
  const merged = addRule(existing, rule);
  if (merged) return merged;

  const spans: Span[] = [...tokens.map((token) => spanOf(token)), ...comments.map(({ range }) => range)];
  const isInside = (at: number): boolean => spans.some(([from, to]) => from < at && at < to);
  if (!isInside(start)) {
    return insert(start, `${indentationAt(text, start)}-- lualint-disable-next-line ${rule}${lineBreakOf(text)}`);
  }
  // The line starts inside a long string or comment, so the comment goes after its code.
  const last = tokens.findLast((token) => token.start < end && token.end <= end);
  if (!last || last.end < start) return undefined;
  return insert(
    last.end,
    last.end === end ? ` -- lualint-disable-line ${rule}` : ` --[[ lualint-disable-line ${rule} ]]`,
  );
}

function luaEdit(text: string, rule: string, offset: number, scope: Scope, dialect?: Dialect): Edit | undefined {
  const lexed = tokenizeIn(dialect, blankPreamble(text));
  return scope === "file" ? forFile(text, lexed, rule) : forLine(text, lexed, rule, offset);
}

/**
 * The edit that adds a disable comment for a finding, or adds its rule to one. For a finding in an embedded script,
 * the comment goes into that script. There is none where it could not take effect.
 */
export function disableEdit(
  text: string,
  { rule, range }: Finding,
  scope: Scope,
  language?: HostLanguage,
  dialect?: Dialect,
): Edit | undefined {
  if (!language && scope === "file") return luaEdit(text, rule, range[0], scope, dialect);
  const scripts = language
    ? hostScripts(text, language)
    : mayHoldScript(text)
      ? luaStringScripts(parse(text, "auto").tree)
      : [];
  const found = scriptAt(scripts, range[0]);
  if (!found) return language ? undefined : luaEdit(text, rule, range[0], scope, dialect);
  const edit = luaEdit(found.script.lua, rule, found.offset, scope);
  return edit && found.script.hostEdit(edit);
}
