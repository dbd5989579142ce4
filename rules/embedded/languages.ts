import type { HostLanguage } from "./hosts";
import {
  BRACE_FORMAT,
  BRACES,
  escapes,
  interpolations,
  NOTHING,
  type Notation,
  ordinary,
  type Scanned,
} from "./literal";
import { type Forms, type Style, scanForms } from "./scanners/forms";
import { scanPhp, scanRuby } from "./scanners/heredocs";
import { scanJavaScript } from "./scanners/javascript";

/** How a language puts strings together. */
export interface Syntax {
  /** The operator that joins strings, if it is not `+`. */
  readonly operator?: string;
  /** Strings that stand side by side are one: anywhere, or within a logical line. */
  readonly sideBySide?: "anywhere" | "line";
  /** The formatting functions whose placeholders are braces. The others have `%s`. */
  readonly braceFormatters?: RegExp;
  /** Whether a string shows by its content that it has such placeholders. */
  readonly looksLikeFormat?: (content: string) => boolean;
  /** Defines a constant without `=`. Its group is the name. */
  readonly definition?: RegExp;
}

interface Language extends Syntax {
  readonly scan: (text: string) => Scanned;
}

const byForms =
  (blanks: RegExp, ...literals: Forms["literals"]) =>
  (text: string): Scanned =>
    scanForms(text, { blanks, literals });

const quoted = (text: string): string => text.replace(/\W/g, "\\$&");
const anyOf = (...sources: string[]): RegExp => new RegExp(sources.filter(Boolean).join("|"), "g");

const BACKSLASH = /\\[\s\S]/;
const C_ESCAPES = escapes("abefnrtv", /\r\n|[\s\S]/);
const JAVA_ESCAPES = escapes("bfnrst", /\r\n|[\r\n\\'"]/);
const RUST_ESCAPES = escapes("nrt", /\r?\n\s*|[\\'"]/);
const PYTHON_ESCAPES = escapes("abfnrtv", /\r\n|[\r\n\\'"]|U[\da-fA-F]{8}/);
/** Comments, characters, and the digit separators of C++. Rust's `'a` has no closing mark, so it is passed over. */
const C_BLANKS = /\/\/.*|\/\*[\s\S]*?(?:\*\/|$)|'(?:\\.[^'\n]{0,9}|[^\\\n])'/;

/** An ordinary string. */
function line(notations: readonly Notation[], breaks = NOTHING, quote = '"'): Style {
  return { ...ordinary(quote, notations, breaks), closer: quote, isOneLine: true };
}

/** A string of many lines, in which new text is never escaped. */
function block(closer: string, notations: readonly Notation[] = [], breaks = ""): Style {
  return { closer, notations, breaks: anyOf(closer, breaks) };
}

/** A quote mark is refused next to another, where it could make three. */
const tripled = (notations: readonly Notation[], breaks = "", quote = '"'): Style => ({
  closer: quote.repeat(3),
  notations,
  breaks: anyOf(`${quote}{3,}`, breaks),
});

/** The closer has a line of its own, so no edit may reach that line. */
const onOwnLine = (style: Style): Style => ({ ...style, closer: String.raw`\r?\n[ \t]*${style.closer}` });

function python(opener: string): Style {
  const quote = opener.slice(-1);
  const isRaw = /r/i.test(opener);
  const notations = [...(isRaw ? [] : [PYTHON_ESCAPES]), ...(/[ft]/i.test(opener) ? [BRACE_FORMAT] : [])];
  if (opener.endsWith(quote.repeat(3))) return { ...tripled(notations, "\\\\", quote), passes: BACKSLASH };
  if (!isRaw) return line(notations, NOTHING, quote);
  return { ...block(quote, notations, String.raw`[\\\r\n]`), isOneLine: true, passes: BACKSLASH };
}

/** A string that `.format` gets later shows it by its braces: each is doubled or holds a bare name. */
function looksLikeFormat(content: string): boolean {
  const rest = content.replace(/\{\{|\}\}/g, "");
  return (
    content.includes("{{") &&
    (content.includes("{{}}") || /\{\w+\}/.test(rest)) &&
    !/[{}]/.test(rest.replace(/\{\w+\}/g, ""))
  );
}

/** StackExchange.Redis puts a key or an argument in the place of each. */
const PARAMETERS = interpolations(/@[A-Za-z]\w*/);
const DOUBLED_QUOTE: Notation = { pattern: /""/, read: () => '"' };
const csharpHoles = (opener: string): Notation[] => [PARAMETERS, ...(opener.includes("$") ? [BRACE_FORMAT] : [])];

function csharpVerbatim(opener: string): Style {
  const encode = (text: string): string => text.replaceAll('"', '""');
  return { closer: '"', notations: [DOUBLED_QUOTE, ...csharpHoles(opener)], breaks: NOTHING, encode };
}

/** An interpolation has as many braces as the opener has dollar signs. */
function csharpRaw(opener: string): Style {
  const quotes = opener.replaceAll("$", "");
  const dollars = opener.length - quotes.length;
  const hole = interpolations(new RegExp(String.raw`\{{${dollars}}[^{}]{0,400}\}{${dollars}}`));
  if (dollars === 0) return block(quotes, [PARAMETERS]);
  return block(quotes, [PARAMETERS, hole], String.raw`\{{${dollars},}|\}{${dollars},}`);
}

const DOLLAR_HOLES = interpolations(new RegExp(String.raw`\$${BRACES}|\$[A-Za-z_]\w*`));
const DOUBLED_DOLLAR: Notation = { pattern: /\$\$/, read: () => "$" };
const DOLLAR = String.raw`\$\w*\{?`;
/** In Kotlin and Scala, the last three of a row of quote marks close the string. */
const lastTripled = (notations: readonly Notation[], breaks = ""): Style => ({
  ...tripled(notations, breaks),
  closer: '"""(?!")',
});

function scala(opener: string): Style {
  const isPlain = opener.startsWith('"');
  const holes = isPlain ? [] : [DOUBLED_DOLLAR, DOLLAR_HOLES];
  const isRaw = opener.startsWith("raw");
  if (opener.endsWith('"""'))
    return isPlain ? lastTripled([]) : lastTripled(isRaw ? holes : [JAVA_ESCAPES, ...holes], `\\\\|${DOLLAR}`);
  if (isRaw) return { ...block('"', holes, `[\\r\\n]|${DOLLAR}`), isOneLine: true };
  return line([JAVA_ESCAPES, ...holes], isPlain ? NOTHING : anyOf(DOLLAR));
}

const ELIXIR = [escapes("abefnrstv", /\r\n|[\s\S]/), interpolations(new RegExp(`#${BRACES}`))];
const ELIXIR_BREAKS = String.raw`\\|#\{`;
const CLOSERS: Readonly<Record<string, string>> = { "(": ")", "[": "]", "{": "}", "<": ">" };

/** A sigil in capitals has no escapes and no interpolation. */
function elixir(opener: string): Style {
  const notations = /^~[A-Z]/.test(opener) ? [] : ELIXIR;
  const mark = opener.slice(-1);
  if (opener.endsWith(mark.repeat(3))) return onOwnLine(tripled(notations, ELIXIR_BREAKS, mark));
  if (opener === mark) return { ...line(notations, /#\{/g, mark), isOneLine: false };
  return { ...block(quoted(CLOSERS[mark] ?? mark), notations, ELIXIR_BREAKS), passes: BACKSLASH };
}

export const LANGUAGES: Readonly<Record<Exclude<HostLanguage, "nginx">, Language>> = {
  javascript: { scan: scanJavaScript },
  ruby: { scan: scanRuby, sideBySide: "line" },
  php: { scan: scanPhp, operator: "." },
  python: {
    scan: byForms(/#.*/, [/(?:\b[rbfutRBFUT]{1,2})?(?:"""|'''|"|')/, python]),
    sideBySide: "line",
    braceFormatters: /^format/,
    looksLikeFormat,
  },
  go: { scan: byForms(C_BLANKS, [/`/, () => block("`")], [/"/, () => line([C_ESCAPES])]) },
  java: {
    scan: byForms(
      C_BLANKS,
      [/"""[ \t]*\r?\n?/, () => tripled([JAVA_ESCAPES], "\\\\")],
      [/"/, () => line([JAVA_ESCAPES])],
    ),
    braceFormatters: /^MessageFormat/,
  },
  csharp: {
    scan: byForms(
      C_BLANKS,
      [/(?:\$@|@\$?)"/, csharpVerbatim],
      [/\${0,9}"{3,99}(?=[ \t]*\r?\n)/, (opener) => onOwnLine(csharpRaw(opener))],
      [/\${0,9}"{3,99}/, (opener) => ({ ...csharpRaw(opener), breaks: /["{}\r\n]/g })],
      [/\$?"/, (opener) => line([C_ESCAPES, ...csharpHoles(opener)])],
    ),
    braceFormatters: /Format$/,
  },
  kotlin: {
    scan: byForms(
      C_BLANKS,
      [/"""/, () => lastTripled([DOLLAR_HOLES], DOLLAR)],
      [/"/, () => line([C_ESCAPES, DOLLAR_HOLES], anyOf(DOLLAR))],
    ),
  },
  scala: { scan: byForms(C_BLANKS, [/(?:\b(?:s|f|raw))?(?:"""|")/, scala]) },
  rust: {
    scan: byForms(
      C_BLANKS,
      [/\b[bc]?r#{0,255}"/, (opener) => block(`"${opener.replace(/[^#]/g, "")}`)],
      [/(?:\b[bc])?"/, () => ({ ...line([RUST_ESCAPES]), isOneLine: false })],
    ),
    braceFormatters: /!$/,
  },
  elixir: {
    scan: byForms(/#.*|(?<![\w?])\?\\?[^\s\w]/, [/(?:~[a-zA-Z]{1,9})?(?:"""|'''|["'])|~[a-zA-Z]{1,9}[([{</|]/, elixir]),
    operator: "<>",
    definition: /^[ \t]*(@\w+)[ \t]+/gm,
  },
  cpp: {
    scan: byForms(
      C_BLANKS,
      [
        /\b(?:u8|[uUL])?R"[^\s()\\]{0,16}\(/,
        (opener) => block(quoted(`)${opener.slice(opener.indexOf('"') + 1, -1)}"`)),
      ],
      [/(?:\b(?:u8|[uUL]))?"/, () => line([C_ESCAPES])],
    ),
    sideBySide: "anywhere",
    braceFormatters: /::format$/,
    definition: /^[ \t]*#[ \t]*define[ \t]+(\w+)(?=\s)/gm,
  },
};

export const LUA_SYNTAX: Syntax = { operator: ".." };
