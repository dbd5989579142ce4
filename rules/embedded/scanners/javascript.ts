import { lineEnd } from "../../syntax/lines";
import {
  escapes,
  findCloser,
  ordinary,
  type Quoting,
  Scanned,
  type Special,
  scan,
  skipPast,
  textBefore,
} from "../literal";

const ESCAPES = escapes("bfnrtv", /\r\n|[\s\S]/);
const BREAKS = /[`\\]|\$\{/g;
const TEMPLATE: Quoting = { notations: [ESCAPES], breaks: BREAKS };
const RAW_TEMPLATE: Quoting = { notations: [], breaks: BREAKS };
const QUOTED = { "'": ordinary("'", [ESCAPES]), '"': ordinary('"', [ESCAPES]) };
/** After these a value comes, so a slash starts a regular expression. `<` is left out for JSX's closing tags. */
const BEFORE_VALUE =
  /(?:^|[(,=:[!&|?{;>~*%^]|(?<![+-])[+-]|\b(?:return|typeof|case|in|of|void|delete|throw|else|do|yield|await)|\b(?:if|while) ?\(.*\)|\}\s*\n)\s*$/;
const REGEX = /\/(?:[^\\/[\n]|\\.|\[(?:[^\\\]\n]|\\.){0,500}\]){1,2000}\//y;

/** The offset after the regular expression that starts at a slash, if one does. Ruby's look the same. */
export function regexEnd(text: string, slash: number, beforeValue: RegExp): number | undefined {
  REGEX.lastIndex = slash;
  return beforeValue.test(textBefore(text, slash)) && REGEX.test(text) ? REGEX.lastIndex : undefined;
}

interface OpenTemplate {
  readonly start: number;
  readonly specials: Special[];
  /** Where the interpolation in hand starts, and how many braces are open inside it. */
  holeStart: number;
  braces: number;
}

export function scanJavaScript(text: string): Scanned {
  const scanned = new Scanned();
  const open: OpenTemplate[] = [];

  /** Reads a template's text up to its end or its next interpolation. */
  const readText = (template: OpenTemplate, from: number): number => {
    let at = from;
    while (at < text.length && text[at] !== "`" && !text.startsWith("${", at)) at += text[at] === "\\" ? 2 : 1;
    if (text[at] === "$") {
      template.holeStart = at;
      open.push(template);
      return at + 2;
    }
    const { start, specials } = template;
    const quoting = text.endsWith("String.raw", start) ? RAW_TEMPLATE : TEMPLATE;
    if (text[at] === "`") scanned.add({ range: [start + 1, at], outer: [start, at + 1], quoting, specials });
    return at + 1;
  };

  scan(text, /\/[/*]?|['"`{}]/g, ({ 0: found, index }, end) => {
    if (found === "//") return scanned.blank(index, lineEnd(text, end));
    if (found === "/*") return scanned.blank(index, skipPast(text, end, "*/"));
    if (found === "/") return scanned.blank(index + 1, regexEnd(text, index, BEFORE_VALUE) ?? end);
    if (found === "`") return readText({ start: index, specials: [], holeStart: 0, braces: 0 }, end);
    if (found === "'" || found === '"') {
      // A quote that its line does not close is an apostrophe in JSX text.
      const closer = findCloser(text, end, found, true);
      if (text[closer] === found) return scanned.addQuoted(index, closer, QUOTED[found]);
      return /\w/.test(text.charAt(index - 1)) ? end : closer;
    }
    const template = open.at(-1);
    if (!template) return end;
    template.braces += found === "{" ? 1 : -1;
    if (template.braces >= 0) return end;
    open.pop();
    template.braces = 0;
    template.specials.push({ range: [template.holeStart, end], text: undefined });
    return readText(template, end);
  });
  return scanned;
}
