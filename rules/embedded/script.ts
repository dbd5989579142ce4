import type { Edit } from "../finding";
import type { Span } from "../syntax/ast";
import { overlapTest } from "../syntax/spans";
import { UNKNOWN_NAME } from "../syntax/tokens";
import { fitHoles, HOLE, holeName } from "./holes";
import type { Literal, Special } from "./literal";
import { MappedText } from "./mapped-text";

/** Enough of the text on each side of an edit to see what the two would form together. */
const JUNCTION_LENGTH = 40;
const MAX_SHOWN_LENGTH = 40;
const MAX_MARGIN = 80;

/** The literal's escapes and interpolations, in order. */
function specialsOf(host: string, { range, notations, specials: known = [] }: Literal): readonly Special[] {
  if (notations.length === 0) return known;
  const pattern = new RegExp(notations.map((notation) => `(${notation.pattern.source})`).join("|"), "g");
  const specials: Special[] = [];
  let from = range[0];
  for (const next of [...known, undefined]) {
    for (const match of host.slice(from, next?.range[0] ?? range[1]).matchAll(pattern)) {
      const notation = notations.find((_notation, index) => match[index + 1] !== undefined);
      specials.push({
        range: [from + match.index, from + match.index + match[0].length],
        text: notation?.read(match[0]),
      });
    }
    if (next) specials.push(next);
    from = next?.range[1] ?? from;
  }
  return specials;
}

/** The Lua in a host's literal, with the way back to the host's text. */
export class Script {
  readonly lua: string;
  /** First the host's notation is decoded, then the interpolations are fitted to their places. */
  private readonly decoded: MappedText;
  private readonly fitted: MappedText;
  /** The host's text for each hole's name. */
  private readonly holeTexts: string[] = [];
  private readonly touchesHole: (hostRange: Span) => boolean;
  /** The indentation of the script's first line. */
  private readonly margin: string;

  constructor(
    private readonly host: string,
    private readonly literal: Literal,
  ) {
    const specials = specialsOf(host, literal);
    const edits = specials.map(({ range, text }) => ({ range, text: text ?? this.nameFor(range) }));
    const content = host.slice(...literal.range);
    const lead = /^(?:\s|\\\r?\n)*/.exec(content)?.[0] ?? "";
    // Hosts strip the margin before a library's `#!lua` line.
    const start = literal.range[0] + (content.startsWith("#!", lead.length) ? lead.length : 0);
    this.margin = /[ \t]*$/.exec(lead.slice(-MAX_MARGIN))?.[0] ?? "";
    this.decoded = new MappedText(
      host,
      [start, literal.range[1]],
      edits.filter(({ range }) => range[0] >= start),
    );

    const { text } = this.decoded;
    const inHost = (range: Span): Span => this.decoded.toSource(range);
    const fits =
      this.holeTexts.length > 0 ? fitHoles(text, (token) => this.nameFor(inHost([token.start, token.end]))) : [];
    this.fitted = new MappedText(text, [0, text.length], fits);
    this.lua = this.fitted.text;

    const madeUp = specials.filter((special) => !special.text).map(({ range }) => range);
    this.touchesHole = overlapTest([...madeUp, ...fits.map(({ range }) => inHost(range))]);
  }

  private nameFor(hostRange: Span): string {
    const text = this.host.slice(...hostRange);
    return holeName(this.holeTexts.push(text.length > MAX_SHOWN_LENGTH || /[`\r\n]/.test(text) ? "…" : text) - 1);
  }

  toHost(range: Span): Span {
    return this.decoded.toSource(this.fitted.toSource(range));
  }

  /** The offset in the script, for an offset inside the literal. */
  fromHost(offset: number): number | undefined {
    if (offset < this.toHost([0, 0])[0] || offset > this.literal.range[1]) return undefined;
    return this.fitted.fromSource(this.decoded.fromSource(offset));
  }

  /** Whether a range holds nothing but an interpolation. */
  isHole(range: Span): boolean {
    const [start, end] = this.toHost(range);
    const whole = this.lua.slice(this.fromHost(start), this.fromHost(end));
    return new RegExp(String.raw`^${UNKNOWN_NAME}\d+_(?:\([\w,]*\);?)?$`).test(whole);
  }

  /** Puts the host's interpolations in place of their names. */
  reword(message: string): string {
    return message.replace(HOLE, (all, inString, plain) => this.holeTexts[Number(inString ?? plain)] ?? all);
  }

  /** The same edit in the host, unless it could break the literal or change what is interpolated. */
  hostEdit(edit: Edit): Edit | undefined {
    const range = this.toHost(edit.range);
    const isExact = range.every((offset, side) => this.fromHost(offset) === edit.range[side]);
    const takesHole = range[0] < range[1] && this.touchesHole(range);
    if (!isExact || takesHole || edit.text.includes(UNKNOWN_NAME)) return undefined;
    const doubled = this.literal.notations.map((notation) => notation.doubled ?? "").join("");
    const text = this.indent(edit.text, range).replace(/[{}%]/g, (one) => (doubled.includes(one) ? one + one : one));
    return this.breaks(range, text) ? undefined : { range, text };
  }

  /** Keeps new lines right of the margin: PHP refuses a line left of its closing tag. */
  private indent(text: string, [start, end]: Span): string {
    const lines = text.split(/(?<=\n|\r(?!\n))/);
    const isNew = (index: number): boolean => index > 0 || /[\r\n]/.test(this.host.charAt(start - 1));
    const isInside = lines.every((line, index) => !isNew(index) || line.trim() === "" || line.startsWith(this.margin));
    const indented = isInside
      ? text
      : lines.map((line, index) => (isNew(index) && line.trim() ? this.margin : "") + line).join("");
    const leavesBareLine =
      /[\r\n]$/.test(text) && !/^[\r\n]/.test(this.host.charAt(end)) && !this.host.startsWith(this.margin, end);
    return leavesBareLine ? indented + this.margin : indented;
  }

  private breaks([start, end]: Span, text: string): boolean {
    const before = this.host.slice(Math.max(this.literal.range[0], start - JUNCTION_LENGTH), start);
    const joined = before + text + this.host.slice(end, end + JUNCTION_LENGTH);
    for (const { 0: match, index } of joined.matchAll(this.literal.breaks)) {
      if (index < before.length + text.length && index + match.length > before.length) return true;
    }
    return false;
  }
}
