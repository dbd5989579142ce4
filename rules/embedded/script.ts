import type { Edit } from "../finding";
import type { Span } from "../syntax/ast";
import { firstIndex, overlapTest } from "../syntax/spans";
import { UNKNOWN_NAME } from "../syntax/tokens";
import { fitHoles, HOLE, holeName } from "./holes";
import type { Literal, Special } from "./literal";
import { MappedText } from "./mapped-text";

/** Enough of the text on each side of an edit to see what the two would form together. */
const JUNCTION_LENGTH = 40;
const MAX_SHOWN_LENGTH = 40;
const MAX_MARGIN = 80;

/** A hole beside one of these words is not part of the word. */
const ENDS_WITH_KEYWORD = /\b(?:and|break|do|else|end|if|in|not|or|return|then)$/;
const STARTS_WITH_KEYWORD = /^(?:do|else|elseif|end|for|function|if|local|redis|repeat|return|then|while)\b/;
const MAX_KEYWORD_LENGTH = 10;

/** A stretch of the host's text that is in a script. */
export interface Part {
  readonly range: Span;
  readonly specials: readonly Special[];
  /** The literal that it is in, if a fix may change that. */
  readonly literal?: Literal;
  /** For a part that is filled in from elsewhere: the place in the script's own expression that asks for it. */
  readonly use?: Span;
}

/** `sent` is a string that a client's `eval` gets, but that does not mention the script API. */
export type ScriptKind = "redis" | "sent" | "nginx";

interface Located {
  readonly part: Part;
  readonly offset: number;
}

/** The white space before a literal's first code. */
const leadOf = (content: string): string => /^(?:\s|\\\r?\n)*/.exec(content)?.[0] ?? "";

/** The Lua in a host's literals, with the way back to the host's text. */
export class Script {
  readonly lua: string;
  /** Where each part starts, when their host texts are put end to end. */
  private readonly starts: number[] = [];
  /** From that text, first the host's notation is decoded, then the interpolations are fitted to their places. */
  private readonly decoded: MappedText;
  private readonly fitted: MappedText;
  /** The host's text for each hole's name. */
  private readonly holeTexts: string[] = [];
  private readonly touchesHole: (joinedRange: Span) => boolean;

  constructor(
    private readonly host: string,
    private readonly parts: readonly Part[],
    readonly kind: ScriptKind,
    /** It is a constant that other scripts of the file take in. */
    readonly isFragment = false,
  ) {
    let joined = "";
    const specials: Special[] = [];
    for (const part of parts) {
      const shift = joined.length - part.range[0];
      for (const { range, text } of part.specials) specials.push({ range: [range[0] + shift, range[1] + shift], text });
      this.starts.push(joined.length);
      joined += host.slice(...part.range);
    }
    const nameFor = (range: Span): string => {
      const text = joined.slice(...range);
      return holeName(this.holeTexts.push(text.length > MAX_SHOWN_LENGTH || /[`\r\n]/.test(text) ? "…" : text) - 1);
    };
    const holeAt = ([start, end]: Span): string =>
      (ENDS_WITH_KEYWORD.test(joined.slice(Math.max(0, start - MAX_KEYWORD_LENGTH), start)) ? " " : "") +
      nameFor([start, end]) +
      (STARTS_WITH_KEYWORD.test(joined.slice(end, end + MAX_KEYWORD_LENGTH)) ? " " : "");
    const edits = specials.map(({ range, text }) => ({ range, text: text ?? holeAt(range) }));
    const lead = leadOf(joined);
    // Hosts strip the margin before a library's `#!lua` line.
    const start = joined.startsWith("#!", lead.length) ? lead.length : 0;
    this.decoded = new MappedText(
      joined,
      [start, joined.length],
      edits.filter(({ range }) => range[0] >= start),
    );

    const { text } = this.decoded;
    const inJoined = (range: Span): Span => this.decoded.toSource(range);
    const fits =
      this.holeTexts.length > 0 ? fitHoles(text, (token) => nameFor(inJoined([token.start, token.end]))) : [];
    this.fitted = new MappedText(text, [0, text.length], fits);
    this.lua = this.fitted.text;

    const madeUp = specials.filter((special) => !special.text).map(({ range }) => range);
    this.touchesHole = overlapTest([...madeUp, ...fits.map(({ range }) => inJoined(range))]);
  }

  private toJoined(range: Span): Span {
    return this.decoded.toSource(this.fitted.toSource(range));
  }

  private fromJoined(offset: number): number {
    return this.fitted.fromSource(this.decoded.fromSource(offset));
  }

  /** The parts in which a range of the joined text starts and ends, each with the host's offset. */
  private locate([start, end]: Span): [first: Located, last: Located] {
    const at = (offset: number, isEnd: boolean): Located => {
      const after = firstIndex(this.starts.length, (index) => (this.starts[index] as number) + Number(isEnd) > offset);
      const index = Math.max(0, after - 1);
      const part = this.parts[index] as Part;
      return { part, offset: part.range[0] + offset - (this.starts[index] as number) };
    };
    return [at(start, false), at(end, end > start)];
  }

  toHost(range: Span): Span {
    const [first, last] = this.locate(this.toJoined(range));
    if (first.part.use === last.part.use && first.offset <= last.offset) return [first.offset, last.offset];
    const start = first.part.use?.[0] ?? first.offset;
    return [start, Math.max(start, last.part.use?.[1] ?? last.offset)];
  }

  /** The offset in the script, for an offset inside one of its parts. */
  fromHost(offset: number): number | undefined {
    const index = this.parts.findIndex(({ range }) => range[0] <= offset && offset <= range[1]);
    const part = this.parts[index];
    const joined = part ? (this.starts[index] as number) + offset - part.range[0] : -1;
    return joined < this.toJoined([0, 0])[0] ? undefined : this.fromJoined(joined);
  }

  /** Whether a range holds nothing but an interpolation. */
  isHole(range: Span): boolean {
    const [start, end] = this.toJoined(range);
    const whole = this.lua.slice(this.fromJoined(start), this.fromJoined(end)).trim();
    return new RegExp(String.raw`^${UNKNOWN_NAME}\d+_(?:\([\w,]*\);?)?$`).test(whole);
  }

  /** Puts the host's interpolations in place of their names. */
  reword(message: string): string {
    return message.replace(HOLE, (all, inString, plain) => this.holeTexts[Number(inString ?? plain)] ?? all);
  }

  /** The same edit in the host, unless it leaves its literal, could break it, or would change what is interpolated. */
  hostEdit(edit: Edit): Edit | undefined {
    const joined = this.toJoined(edit.range);
    const isExact = joined.every((offset, side) => this.fromJoined(offset) === edit.range[side]);
    const takesHole = joined[0] < joined[1] && this.touchesHole(joined);
    const [first, last] = this.locate(joined);
    const { literal } = first.part;
    if (!literal || first.part !== last.part || !isExact || takesHole || edit.text.includes(UNKNOWN_NAME))
      return undefined;
    const range: Span = [first.offset, last.offset];
    const { notations, encode } = literal.quoting;
    const doubled = notations.map((notation) => notation.doubled ?? "").join("");
    const written = encode ? encode(edit.text) : this.indent(literal, edit.text, range);
    const text = written.replace(/[{}%]/g, (one) => (doubled.includes(one) ? one + one : one));
    return this.breaks(literal, range, text) ? undefined : { range, text };
  }

  /** Keeps new lines right of the margin: PHP refuses a line left of its closing tag. */
  private indent({ range }: Literal, text: string, [start, end]: Span): string {
    const lead = leadOf(this.host.slice(...range));
    const margin = /[ \t]*$/.exec(lead.slice(-MAX_MARGIN))?.[0] ?? "";
    const lines = text.split(/(?<=\n|\r(?!\n))/);
    const isNew = (index: number): boolean => index > 0 || /[\r\n]/.test(this.host.charAt(start - 1));
    const isInside = lines.every((line, index) => !isNew(index) || line.trim() === "" || line.startsWith(margin));
    const indented = isInside
      ? text
      : lines.map((line, index) => (isNew(index) && line.trim() ? margin : "") + line).join("");
    const leavesBareLine =
      /[\r\n]$/.test(text) && !/^[\r\n]/.test(this.host.charAt(end)) && !this.host.startsWith(margin, end);
    return leavesBareLine ? indented + margin : indented;
  }

  private breaks({ range, quoting }: Literal, [start, end]: Span, text: string): boolean {
    const before = this.host.slice(Math.max(range[0], start - JUNCTION_LENGTH), start);
    const joined = before + text + this.host.slice(end, end + JUNCTION_LENGTH);
    for (const { 0: match, index } of joined.matchAll(quoting.breaks)) {
      if (index < before.length + text.length && index + match.length > before.length) return true;
    }
    return false;
  }
}
