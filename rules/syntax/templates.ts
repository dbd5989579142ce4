import type { SyntaxProblem } from "./recovery/site";
import { shorten } from "./source";
import { type Token, tokenAt } from "./tokens";

/** No Lua has these: `${NAME}`, `{% tag %}`, `<% tag %>` and `@NAME@`. */
const TAG = /\$\{[^}\r\n]{1,200}\}|\{%[\s\S]{0,999}?%\}|<%[\s\S]{0,999}?%>|@\w+@/y;
/** Nor `{{ .Name }}`, `{{#each list}}`, `{{/each}}` or `{{- end }}`. With `=` or `,` it is more likely a faulty table. */
const ACTION = /\{\{-? *(?:[./>] *[A-Za-z_]|#\w+ |(?:if|else|end|range|with)\b)[^{}=,\r\n]{0,200}\}\}/y;
/** `{{ name }}` is a table too, wherever a value can stand. */
const VARIABLE = /\{\{-? *[A-Za-z_][\w.]* *(?:\|[^{}\r\n]{1,200}|-)?\}\}/y;
/** How far before the token that Lua refuses its placeholder may start. */
const MAX_TOKENS_BEFORE = 12;
const ENDS_VALUE = new Set(["name", "number", "string", "}", ")", "]", "true", "false", "nil"]);

function matchAt(pattern: RegExp, text: string, { start }: Token): string | undefined {
  pattern.lastIndex = start;
  return pattern.exec(text)?.[0];
}

/** Whether a table here would only lack the `=` or `,` before it. */
function mayLackSeparator(tokens: readonly Token[], at: number): boolean {
  const [previous, token] = [tokenAt(tokens, at - 1), tokenAt(tokens, at)];
  if (!ENDS_VALUE.has(previous.kind) || (previous.kind === "name" && previous.end === token.start)) return false;
  const depth = tokens.slice(0, at).reduce((open, { kind }) => open + Number(kind === "{") - Number(kind === "}"), 0);
  return previous.line === token.line || depth > 0;
}

/** The placeholder that starts at one token and is the reason why Lua refuses another. */
function placeholderAt(text: string, tokens: readonly Token[], at: number, refusedAt: number): string | undefined {
  const [token, refused] = [tokenAt(tokens, at), tokenAt(tokens, refusedAt)];
  const tag = matchAt(TAG, text, token) ?? matchAt(ACTION, text, token);
  if (tag) return refused.start < token.start + tag.length ? tag : undefined;
  const variable = matchAt(VARIABLE, text, token);
  if (!variable) return undefined;
  if (at === refusedAt) return mayLackSeparator(tokens, at) ? undefined : variable;
  const isPrefix = refused.start === token.start + variable.length && [".", ":", "name"].includes(refused.kind);
  return isPrefix ? variable : undefined;
}

/** The one problem of a file that stops being Lua at a placeholder. `refusedAt` is the first token that does not fit. */
export function template(text: string, tokens: readonly Token[], refusedAt: number): SyntaxProblem | undefined {
  for (let at = Math.max(0, refusedAt - MAX_TOKENS_BEFORE); at <= refusedAt; at++) {
    const placeholder = placeholderAt(text, tokens, at, refusedAt);
    if (!placeholder) continue;
    const { start } = tokenAt(tokens, at);
    return {
      range: [start, start + placeholder.length],
      severity: "info",
      message: `This file seems to be a template: \`${shorten(placeholder)}\` is a placeholder, not Lua. lualint did not check the file.`,
      fixes: [],
    };
  }
  return undefined;
}
