import { lineEnd } from "../lines";
import { matchEnd, NUMERAL, type Scanned, type Scanner, VALID_NUMERAL } from "../tokens";
import type { Dialect } from "./features";

/** Up to a backtick or a `{`. Only an escape carries it over a line break. */
const TEXT_PIECE = /(?:[^`{\\\r\n]+|\\(?:u\{[\da-fA-F]*\}|z\s*|\r\n|[\s\S])){0,9999}/y;
const BACKTICKS = /`[^`\r\n]*`/y;
const SHIFT_ASSIGNMENT = /(?:<<|>>)=/y;
const SIGNED_SHIFT = /~>>=?/y;
const PICO_SYMBOL = /(?:>>>|<<>|>><|\^\^|\\)=?/y;
const PICO_NUMERAL =
  /0x(?=\.?[\da-f])[\da-f]*(?:\.(?!\.)[\da-f]*)?|0b[01]*(?:\.(?!\.)[01]*)?|(?:\d+(?:\.(?!\.)\d*)?|\.\d+)(?:e[+-]?\d+)?/iy;
const INCLUDE = /(?<=^[ \t]*)#include[ \t]+\S+/imy;
const CARTRIDGE = /^\ufeff?pico-8 cartridge/;

export const isCartridge = (text: string): boolean => CARTRIDGE.test(text);

/** Where a cartridge's code starts; 0 for any other text. */
export function startOfCode(text: string): number {
  const heading = isCartridge(text) ? /^__lua__(?:\r?\n|$)|$(?![\s\S])/m.exec(text) : undefined;
  return heading ? heading.index + heading[0].length : 0;
}

/** Blanks a cartridge's header and cuts off its data, which leaves the `__lua__` section where it was. */
export function codeOfCartridge(text: string): string {
  const start = startOfCode(text);
  if (start === 0) return text;
  const length = text.slice(start).search(/^__(?:gfx|gff|label|map|sfx|music|meta:.*)__$/m);
  return `${" ".repeat(start - 1)}\n${text.slice(start, length < 0 ? undefined : start + length)}`;
}

/** Scans the tokens that a dialect has and Lua has not. It must be asked for each token of the text, in order. */
export function scannerOf({ features }: Dialect, text: string): Scanner {
  /** For each open `{`, whether it is in an interpolated string. */
  const braces: boolean[] = [];

  const piece = (start: number): Scanned => {
    const end = matchEnd(TEXT_PIECE, text, start + 1);
    if (text[end] === "{") braces.push(true);
    else if (text[end] !== "`") {
      braces.length = 0;
      return ["open string", end];
    }
    const kind = text.charAt(start) + text.charAt(end);
    return [kind === "``" ? "string" : kind, end + 1];
  };

  const matched = (pattern: RegExp, start: number, kind?: string): Scanned | undefined => {
    const end = matchEnd(pattern, text, start);
    return end ? [kind ?? text.slice(start, end), end] : undefined;
  };

  const comment = (start: number): Scanned | undefined => {
    if (text[start + 1] === "/" && features.has("//")) return ["comment", lineEnd(text, start)];
    if (text[start + 1] !== "*" || !features.has("/**/")) return undefined;
    const close = text.indexOf("*/", start + 2);
    return close < 0 ? ["open long comment", text.length] : ["comment", close + 2];
  };

  const numeral = (start: number): Scanned | undefined => {
    if (features.has("picoOperators")) return matched(PICO_NUMERAL, start, "number");
    const end = features.has("digitSeparators") ? matchEnd(NUMERAL, text, start) : 0;
    return end && VALID_NUMERAL.test(text.slice(start, end).replace(/_|i$/g, "")) ? ["number", end] : undefined;
  };

  return (start) => {
    const character = text.charAt(start);
    switch (character) {
      case "{":
        braces.push(false);
        return undefined;
      case "}":
        return braces.pop() ? piece(start) : undefined;
      case "`":
        if (features.has("interpolation")) return piece(start);
        if (features.has("hash")) return matched(BACKTICKS, start, "number");
        return features.has("`") ? matched(BACKTICKS, start, "string") : undefined;
      case "/":
        return comment(start);
      case "#":
        return features.has("cartridge") ? matched(INCLUDE, start, "#include") : undefined;
      case "-":
        return text[start + 1] === ">" && features.has("shortFunction") ? ["->", start + 2] : undefined;
      case "~":
        return features.has("~>>") ? matched(SIGNED_SHIFT, start) : undefined;
      case "?":
        if (text[start + 1] === "?" && features.has("??")) return ["??", start + 2];
        return features.has("?.") ? undefined : ["?", start + 1];
      case "<":
      case ">":
      case "^":
      case "\\":
        return (
          (features.has("picoOperators") ? matched(PICO_SYMBOL, start) : undefined) ?? matched(SHIFT_ASSIGNMENT, start)
        );
      case ".":
        return /\d/.test(text.charAt(start + 1)) ? numeral(start) : undefined;
      default:
        return character >= "0" && character <= "9" ? numeral(start) : undefined;
    }
  };
}
