import type { Span } from "../../syntax/ast";
import { lineEnd, nextLineStart } from "../../syntax/lines";
import {
  BRACES,
  escapes,
  findCloser,
  interpolations,
  NOTHING,
  type Notation,
  ordinary,
  type Quoting,
  Scanned,
  scan,
  skipPast,
  textBefore,
} from "../literal";
import { regexEnd } from "./javascript";

interface Style {
  readonly notations: readonly Notation[];
  readonly breaks: string;
  /** What may follow the tag on the line that ends the heredoc. */
  readonly afterTag: string;
}

const RUBY: Style = {
  notations: [
    escapes("abefnrstv", /\r\n|[\s\S]/),
    interpolations(new RegExp(String.raw`#${BRACES}|#(?:\$|@@?)[a-zA-Z_]\w*`)),
  ],
  breaks: String.raw`\\|#[{$@]`,
  afterTag: "$",
};

const PHP: Style = {
  notations: [
    escapes("efnrtv", /[\\$]/),
    interpolations(
      new RegExp(String.raw`(?=\{\$)${BRACES}|\$${BRACES}|\$[a-zA-Z_]\w*(?:\[[-$\w]{1,99}\]|->[a-zA-Z_]\w*)?`),
    ),
  ],
  breaks: String.raw`\\|\{?\$(?:\w+(?:\[|->|\w))?`,
  afterTag: String.raw`\b`,
};

/** Only the quote mark and the backslash are escaped. */
const SINGLE_QUOTED: Quoting = {
  notations: [{ pattern: /\\[\\']/, read: (match) => match.charAt(1) }],
  breaks: NOTHING,
  encode: (text) => text.replace(/[\\']/g, "\\$&"),
};
const RUBY_QUOTED = ordinary('"', RUBY.notations, /#[{$@]/g);
const PHP_QUOTED = ordinary('"', [escapes("", /"/), ...PHP.notations], new RegExp(PHP.breaks, "g"));

/** Each opener without an end costs a search of the rest of the file. */
const MAX_UNENDED = 20;

class Heredocs {
  readonly scanned = new Scanned();
  private unended = 0;

  constructor(
    private readonly text: string,
    private readonly style: Style,
  ) {}

  /** Reads the body that starts at an offset, and gives the offset after its closing tag. */
  read(opener: Span, tag: string, isRaw: boolean, start: number): number | undefined {
    const { text, style } = this;
    const closer = new RegExp(String.raw`^[ \t]*${tag}${style.afterTag}`, "gm");
    closer.lastIndex = start;
    const found = this.unended < MAX_UNENDED ? closer.exec(text) : null;
    if (!found) {
      this.unended++;
      return undefined;
    }
    // The last line break stays outside, so that no edit can join the tag to the script.
    const end = Math.max(start, found.index - (text.endsWith("\r\n", found.index) ? 2 : 1));
    const notations = isRaw ? [] : style.notations;
    const breaks = new RegExp(String.raw`\b${tag}\b${isRaw ? "" : `|${style.breaks}`}`, "g");
    this.scanned.add({ range: [start, end], outer: opener, quoting: { notations, breaks } });
    return this.scanned.blank(start, closer.lastIndex);
  }
}

const PHP_COMMENT_END = /[\r\n]|\?>|$/g;

export function scanPhp(text: string): Scanned {
  const heredocs = new Heredocs(text, PHP);
  const { scanned } = heredocs;
  const pattern = /^(?!<\?)|\?>|\/[/*]|#(?!\[)|<<<[ \t]*(['"]?)(\w+)\1|['"`]/g;
  scan(text, pattern, ({ 0: found, 1: quote, 2: tag, index }, end) => {
    if (tag) return heredocs.read([index, end], tag, quote === "'", nextLineStart(text, end));
    // Outside `<?php ... ?>` there is only HTML.
    if (found === "" || found === "?>") return scanned.blank(index, skipPast(text, end, "<?"));
    if (found === "/*") return scanned.blank(index, skipPast(text, end, "*/"));
    if (found !== "//" && found !== "#") {
      const closer = findCloser(text, end, found);
      if (found === "`" || closer === text.length) return closer + 1;
      return scanned.addQuoted(index, closer, found === "'" ? SINGLE_QUOTED : PHP_QUOTED);
    }
    PHP_COMMENT_END.lastIndex = end;
    return scanned.blank(index, PHP_COMMENT_END.exec(text)?.index ?? end);
  });
  return scanned;
}

const RUBY_BEFORE_VALUE =
  /(?:^|[(,=:[!&|?{;>~*+\n]|\b(?:if|unless|when|and|or|not|return|match|split|scan|g?sub!?))\s*$/;
const RUBY_TOKEN =
  /^=begin\b|^__END__$|[#\n/'"`]|\$['"`/]|(?<=[\s(,])\?['"`#](?=[\s),])|<<[~-]?(?:(['"])(\w+)\1|([A-Za-z_]\w*))|%[qQwWiIrsx]?[([{<|!/]/gm;
const CLOSERS: Readonly<Record<string, string>> = { "(": ")", "[": "]", "{": "}", "<": ">" };

/** The offset after a literal whose brackets nest, and whose interpolations may hold its own closer. */
function rubyLiteralEnd(text: string, from: number, opener: string): number {
  const closer = CLOSERS[opener] ?? opener;
  const hole = new RegExp(`#${BRACES}`, "y");
  let at = from;
  for (let depth = 1; at < text.length && depth > 0; at++) {
    hole.lastIndex = at;
    if (text[at] === "\\") at++;
    else if (text[at] === "#" && opener !== "'" && hole.test(text)) at = hole.lastIndex - 1;
    else if (text[at] === closer) depth--;
    else if (text[at] === opener) depth++;
  }
  return at;
}

/** Nothing for a literal that is not a string, such as `%w[a b]`. */
function rubyQuoting(opener: string): Quoting | undefined {
  if (opener === "'") return SINGLE_QUOTED;
  if (opener === '"') return RUBY_QUOTED;
  if (!/^%[qQ]?\W$/.test(opener)) return undefined;
  const mark = opener.slice(-1);
  const marks = `[\\${mark}\\${CLOSERS[mark] ?? mark}\\\\]`;
  return opener[1] === "q"
    ? {
        notations: [{ pattern: new RegExp(`\\\\${marks}`), read: (match) => match.charAt(1) }],
        breaks: new RegExp(marks, "g"),
      }
    : { notations: RUBY.notations, breaks: new RegExp(`${marks}|${RUBY.breaks}`, "g") };
}

export function scanRuby(text: string): Scanned {
  const heredocs = new Heredocs(text, RUBY);
  const { scanned } = heredocs;
  /** Heredocs opened on this line, whose bodies follow it. */
  const pending: { opener: Span; tag: string; isRaw: boolean }[] = [];
  scan(text, RUBY_TOKEN, ({ 0: found, 1: quote, 2: quoted, 3: bare, index }, end) => {
    const tag = quoted ?? bare;
    // `list <<item` appends.
    if (tag && !/^<<[a-z_]/.test(found)) pending.push({ opener: [index, end], tag, isRaw: quote === "'" });
    if (found === "\n") {
      let at = end;
      for (const { opener, tag, isRaw } of pending.splice(0)) {
        const after = heredocs.read(opener, tag, isRaw, at);
        if (after !== undefined) at = nextLineStart(text, after);
      }
      return at;
    }
    if (found === "#") return scanned.blank(index, lineEnd(text, end));
    if (found === "=begin") return scanned.blank(index, skipPast(text, end, "\n=end"));
    if (found === "__END__") return text.length;
    if (found === "/") return scanned.blank(end, regexEnd(text, index, RUBY_BEFORE_VALUE) ?? end);
    const isPercent = found.startsWith("%") && (found.length > 2 || RUBY_BEFORE_VALUE.test(textBefore(text, index)));
    if (!isPercent && !/^['"`]$/.test(found)) return end;
    const opener = found.slice(-1);
    const after = Math.min(rubyLiteralEnd(text, end, opener), text.length);
    const isClosed = after > end && text[after - 1] === (CLOSERS[opener] ?? opener);
    const quoting = isClosed ? rubyQuoting(found) : undefined;
    return quoting
      ? scanned.add({ range: [end, after - 1], outer: [index, after], quoting })
      : scanned.blank(end, after);
  });
  return scanned;
}
