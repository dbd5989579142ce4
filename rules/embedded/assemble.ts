import type { Span } from "../syntax/ast";
import { Constants, isNumber } from "./constants";
import { type Expression, ExpressionReader, type Term } from "./expressions";
import { HostCode } from "./host-code";
import { mentionsScriptApi, NAMES_REDIS, SENDS_SCRIPT } from "./hosts";
import type { Syntax } from "./languages";
import {
  BRACE_FORMAT,
  type Literal,
  type Notation,
  PERCENT_FORMAT,
  type Scanned,
  type Special,
  specialsOf,
  textAfter,
  textBefore,
} from "./literal";
import { type Part, Script, type ScriptKind } from "./script";

/** Constants that are made of constants can grow without bound. Past these, a constant is an unknown value. */
const MAX_FILLED_LENGTH = 4_000_000;
const MAX_FILLED_DEPTH = 8;

const FORMATTER = String.raw`(?:\w{1,20}(?:\.|::))?\w{0,9}(?:printf|[fF]ormat)(?:doc)?!?`;
const FORMATTER_BEFORE = new RegExp(String.raw`(${FORMATTER})\s*\(\s*$`);
const FORMATTER_AFTER = /^\s*\)?\s*(?:(%)[^=]|[.:](format(?:ted|_map)?)\()/;
/** `format(NAME, ...)`, `NAME.format(...)` and `NAME % values`. */
const FORMATTED_NAME = new RegExp(
  String.raw`\b(${FORMATTER})\(\s*(\w+)\s*,|\b(\w+)(?:[.:](format(?:ted|_map)?)\(| (%) )`,
  "g",
);
/** The bar that `stripMargin` and `trimMargin` take from the start of each line. */
const MARGIN: Notation = { pattern: /(?:^|\r?\n)[ \t]*\|/, read: (match) => (match.includes("\n") ? "\n" : "") };
/** An interpolation of a bare name. In bare braces that may be a format's own name, unless it is in capitals. */
const INTERPOLATED_NAME = /^[$#]\{\s*(@?[\w.]+)\s*\}$|^\$(\w+)$|^\{([A-Z][A-Z\d_]+)\}$/;

/** Looks only at the literal's own text: templates inside its interpolations are literals of their own. */
function holds(host: string, { range, specials = [] }: Literal, test: (text: string) => boolean): boolean {
  let from = range[0];
  for (const special of specials) {
    if (test(host.slice(from, special.range[0]))) return true;
    from = special.range[1];
  }
  return test(host.slice(from, range[1]));
}

const hasReturn = (text: string): boolean => text.includes("return");
const mentionsApi = (host: string, literal: Literal): boolean => holds(host, literal, mentionsScriptApi);
/** Every script has such a literal. */
const mayBeLua = (host: string, literal: Literal): boolean =>
  holds(host, literal, hasReturn) || mentionsApi(host, literal);

/** Puts the scripts of one host file together from its literals and constants. */
class Assembler {
  private readonly code: HostCode;
  private readonly reader: ExpressionReader;
  private readonly constants: Constants;
  /** The function that formats each name somewhere in the file. */
  private readonly formatters = new Map<string, string>();
  /** The names that a client's `eval` gets. */
  private readonly sentNames = new Set<string>();
  private readonly namesRedis: boolean;
  /** Where the constants start that scripts have taken in. */
  private readonly fragments = new Set<number>();
  private filledLength = 0;

  constructor(
    private readonly host: string,
    scanned: Scanned,
    private readonly syntax: Syntax,
  ) {
    this.code = new HostCode(host, scanned);
    this.reader = new ExpressionReader(this.code, syntax);
    this.constants = new Constants(this.code, this.reader, syntax);
    this.namesRedis = NAMES_REDIS.test(host);
    for (const [, callee, argument, receiver, method, operator] of this.code.text.matchAll(FORMATTED_NAME))
      this.formatters.set(argument ?? receiver ?? "", callee ?? method ?? operator ?? "");
    const sends = new RegExp(String.raw`${SENDS_SCRIPT.source}\(\s*(?:[\w.]{1,40}\()?([$@]?\w+)\s*[,).]`, "g");
    for (const [, name = ""] of this.namesRedis ? this.code.text.matchAll(sends) : []) this.sentNames.add(name);
  }

  scripts(): Script[] {
    const found: { kind: ScriptKind; start: number; parts: Part[] }[] = [];
    for (const expression of this.reader.all(
      (name) => this.constants.has(name),
      (literal) => mayBeLua(this.host, literal),
    )) {
      const kind = this.kindOf(expression);
      if (kind) found.push({ kind, start: expression.range[0], parts: this.partsOf(expression, 0) });
    }
    return found
      .filter(({ parts }) => parts.length > 0)
      .map(({ kind, start, parts }) => new Script(this.host, parts, kind, this.fragments.has(start)));
  }

  private kindOf(expression: Expression): ScriptKind | undefined {
    const ownMention = ({ terms }: Expression): boolean =>
      terms.some(({ literal, isSeparator }) => literal && !isSeparator && mentionsApi(this.host, literal));
    const takesMention = ({ literal, range }: Term): boolean => {
      const value = literal ? undefined : this.constants.valueOf(this.code.text.slice(...range), range[0]);
      return value !== undefined && ownMention(value);
    };
    if (ownMention(expression) || expression.terms.some(takesMention)) return "redis";
    const returns = expression.terms.some(({ literal }) => literal && holds(this.host, literal, hasReturn));
    return returns && this.isSent(expression) ? "sent" : undefined;
  }

  /** Many things have an `eval`. A Redis client's shows by the file's words, or by the number of keys after the script. */
  private isSent(expression: Expression): boolean {
    const { code, host } = this;
    if (this.sentNames.has(this.constants.nameOf(expression) ?? "")) return true;
    const [start, end] = expression.range;
    const call = code.bracketAt(start - 1);
    const callee = call && /[.:>][\w.:<> ]*$|\bnew [\w.<>]*$/.exec(textBefore(code.text, call.open))?.[0];
    const command = /["'](\w+)["']\s*,\s*$/.exec(textBefore(host, start))?.[1];
    const isGiven = SENDS_SCRIPT.test(callee ?? "") || SENDS_SCRIPT.test(command ?? "");
    return isGiven && (this.namesRedis || /^\s*,\s*\d+\s*[,)]/.test(textAfter(code.text, end)));
  }

  /** The function that formats a stretch of code where it stands. */
  private formatterAt([start, end]: Span): string | undefined {
    const { code } = this;
    const after = FORMATTER_AFTER.exec(textAfter(code.text, end));
    return after?.[1] ?? after?.[2] ?? FORMATTER_BEFORE.exec(textBefore(code.text, code.skipSpaceBack(start)))?.[1];
  }

  /** The literal with what the code round it does to its text. */
  private inContext(literal: Literal, term: Term, formatterOfWhole: string | undefined): Literal {
    const { host, syntax } = this;
    let { notations, encode } = literal.quoting;
    if (!notations.some(({ doubled }) => doubled)) {
      const formatter = this.formatterAt(literal.outer) ?? formatterOfWhole;
      if (formatter ? syntax.braceFormatters?.test(formatter) : syntax.looksLikeFormat?.(host.slice(...literal.range)))
        notations = [...notations, BRACE_FORMAT];
      else if (formatter) notations = [...notations, PERCENT_FORMAT];
    }
    if (/\.(?:strip|trim)Margin\b/.test(this.code.text.slice(literal.outer[1], term.range[1]))) {
      const bar = /\n[ \t]*\|/.exec(host.slice(...literal.range))?.[0] ?? "\n";
      notations = [MARGIN, ...notations];
      encode ??= (text) => text.replaceAll("\n", bar);
    }
    return { ...literal, quoting: { ...literal.quoting, notations, encode } };
  }

  private partsOf(expression: Expression, depth: number): Part[] {
    const formatter =
      this.formatterAt(expression.range) ?? this.formatters.get(this.constants.nameOf(expression) ?? "");
    const parts = expression.terms.flatMap((term): Part[] => {
      const { literal, range } = term;
      if (!literal) {
        const text = this.code.text.slice(...range);
        if (isNumber(text)) return [{ range, specials: [] }];
        return this.fill(text, range, depth) ?? [{ range, specials: [{ range, text: undefined }] }];
      }
      if (term.isSeparator) return [{ range: literal.range, specials: specialsOf(this.host, literal), use: range }];
      return this.partsOfLiteral(this.inContext(literal, term, formatter), depth);
    });
    return parts.filter(({ range }) => range[0] < range[1]);
  }

  /** The literal, cut where it interpolates a constant. */
  private partsOfLiteral(literal: Literal, depth: number): Part[] {
    const parts: Part[] = [];
    let from = literal.range[0];
    let specials: Special[] = [];
    for (const special of specialsOf(this.host, literal)) {
      const match = special.text === undefined ? INTERPOLATED_NAME.exec(this.host.slice(...special.range)) : null;
      const filled = match && this.fill(match[1] ?? match[2] ?? match[3] ?? "", special.range, depth);
      if (!filled) {
        specials.push(special);
        continue;
      }
      parts.push({ range: [from, special.range[0]], specials, literal });
      for (const part of filled) parts.push(part);
      [from, specials] = [special.range[1], []];
    }
    return [...parts, { range: [from, literal.range[1]], specials, literal }];
  }

  private fill(name: string, use: Span, depth: number): Part[] | undefined {
    const value = depth < MAX_FILLED_DEPTH ? this.constants.valueOf(name, use[0]) : undefined;
    if (!value || this.filledLength > MAX_FILLED_LENGTH) return undefined;
    const parts = this.partsOf(value, depth + 1);
    this.filledLength += parts.reduce((sum, { range }) => sum + range[1] - range[0], value.range[1] - value.range[0]);
    this.fragments.add(value.range[0]);
    // A constant that is not plainly Lua may have other uses, which a fix would change.
    const isLua = parts.some(({ literal }) => literal && mentionsApi(this.host, literal));
    return parts.map((part) => ({ ...part, use, literal: isLua ? part.literal : undefined }));
  }
}

export const assembleScripts = (host: string, scanned: Scanned, syntax: Syntax): Script[] =>
  scanned.literals.some((literal) => mayBeLua(host, literal)) ? new Assembler(host, scanned, syntax).scripts() : [];
