// Game data comes as constructors of several megabytes. Their later constant fields are blanked out before the parse,
// so that such a file costs little more than reading it. Offsets stay as they are.
import type { Constant, LeftOut, Span } from "./ast";
import { MAX_NESTING } from "./limits";
import { decodeString } from "./literals";
import { KEYWORDS } from "./tokens";

/** A shorter constructor is read whole. */
const MIN_LENGTH = 32_000;
/** So much of a longer one is kept as a sample. */
const SAMPLE_LENGTH = 8_000;
/** A record whose first fields are large keeps so many, unless they are very large. */
const SAMPLE_FIELDS = 16;
const MAX_SAMPLE_LENGTH = 200_000;

const LONG_BRACKETS = String.raw`\[(=*)\[[^]*?(?:\]\1\]|$)`;
const QUOTED = String.raw`"[^"\\\n]*(?:\\[^][^"\\\n]*)*"?|'[^'\\\n]*(?:\\[^][^'\\\n]*)*'?`;
/** What the search for a constructor, or for a field's end, has to look at or step over. */
const LANDMARK = new RegExp(`(?:--)?${LONG_BRACKETS}|--.*|${QUOTED}|[{}()[\\],;\`]|\\bfunction\\b`, "g");
const OPENER = new RegExp(`(?:--)?${LONG_BRACKETS}|--.*|${QUOTED}|\\{`, "g");
const COMMENT = new RegExp(`--(?:${LONG_BRACKETS}|.*)`, "y");
/** Comments that lualint reads. */
const TELLING_COMMENT = /lualint|luacheck|@/;
/** Only escapes that every runtime takes, so that no syntax error is hidden. */
const ESCAPE = String.raw`\\(?:[abfnrtv\\"']|[01]\d\d|2[0-4]\d)`;
const STRING = new RegExp(
  String.raw`"[^"\\\n\r]*(?:${ESCAPE}[^"\\\n\r]*)*"|'[^'\\\n\r]*(?:${ESCAPE}[^'\\\n\r]*)*'`,
  "y",
);
const SCALAR = /-?(?:0[xX][\da-fA-F]+|(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)|true|false|nil/y;
const NAME = /[A-Za-z_]\w*/y;

/** Thrown where fields cannot be told apart without a parse, as in a function's body, which has commas of its own. */
const NOT_DATA = Symbol("not data");

export interface Thinned {
  readonly code: string;
  /** By the offset of the constructor. */
  readonly leftOut: ReadonlyMap<number, LeftOut>;
}

function without(spans: readonly Span[], cuts: readonly Span[]): Span[] {
  const waiting = cuts.toSorted((a, b) => b[0] - a[0]);
  return spans.flatMap(([start, end]) => {
    const pieces: Span[] = [];
    let from = start;
    for (let cut = waiting.at(-1); cut && cut[0] < end; cut = waiting.at(-1)) {
      pieces.push([from, cut[0]]);
      from = cut[1];
      waiting.pop();
    }
    pieces.push([from, end]);
    return pieces.filter((piece) => piece[0] < piece[1]);
  });
}

class Scanner {
  readonly blanks: Span[] = [];
  readonly leftOut = new Map<number, LeftOut>();
  private at = 0;
  private blanked = 0;
  /** Counts what must be parsed: code, repeated keys, telling comments. A field in which it does not grow is constant. */
  private notable = 0;

  constructor(private readonly text: string) {}

  scan(): void {
    while (this.at < this.text.length) {
      try {
        if (this.find(OPENER) === "{") this.fields(0);
      } catch (error) {
        // A string may have more escapes than a pattern can step over.
        if (error instanceof RangeError) return;
        if (error !== NOT_DATA) throw error;
      }
    }
  }

  private find(pattern: RegExp): string | undefined {
    pattern.lastIndex = this.at;
    const found = pattern.exec(this.text)?.[0];
    this.at = found === undefined ? this.text.length : pattern.lastIndex;
    return found;
  }

  private take(pattern: RegExp): boolean {
    pattern.lastIndex = this.at;
    if (!pattern.test(this.text)) return false;
    this.at = pattern.lastIndex;
    return true;
  }

  /** The next character after white space and comments. */
  private peek(): string | undefined {
    for (;;) {
      const character = this.text[this.at];
      const start = this.at;
      if (character === " " || character === "\n" || character === "\t" || character === "\r") this.at++;
      else if (character !== "-" || !this.take(COMMENT)) return character;
      else if (TELLING_COMMENT.test(this.text.slice(start, this.at))) this.notable++;
    }
  }

  private literal(): boolean {
    const first = this.peek();
    return this.take(first === '"' || first === "'" ? STRING : SCALAR);
  }

  /** Steps over a key that is a name, a string or a number, with its `=`. */
  private key(): Constant | undefined {
    const { text, at: start } = this;
    let key: Constant | undefined;
    if (text[start] === "[") {
      this.at++;
      const isString = /["']/.test(this.peek() ?? "");
      const from = this.at;
      const raw = this.literal() ? text.slice(from, this.at) : undefined;
      if (raw && this.peek() === "]") key = isString ? decodeString(raw) : Number(raw);
      this.at++;
    } else if (this.take(NAME) && !KEYWORDS.has(text.slice(start, this.at))) key = text.slice(start, this.at);
    const isKey = key !== undefined && !Number.isNaN(key) && this.peek() === "=" && text[this.at + 1] !== "=";
    this.at = isKey ? this.at + 1 : start;
    return isKey ? key : undefined;
  }

  /** Steps up to the end of a field. */
  private value(depth: number): void {
    const isTable = this.peek() === "{";
    if (isTable) {
      this.at++;
      this.fields(depth + 1);
    }
    const next = isTable || this.literal() ? this.peek() : undefined;
    if (next === "," || next === ";" || next === "}") return;
    this.notable++;
    for (let open = 0; ; ) {
      const found = this.find(LANDMARK);
      if (found === undefined || found === "function" || found === "`") throw NOT_DATA;
      if (found === "{") this.fields(depth + 1);
      else if (found === "(" || found === "[") open++;
      else if (found === ")" || found === "]") open--;
      else if (found === "}" || (open === 0 && (found === "," || found === ";"))) break;
    }
    this.at--;
  }

  /** Steps over a constructor, from after its `{`. */
  private fields(depth: number): void {
    if (depth > MAX_NESTING) throw NOT_DATA;
    const opener = this.at - 1;
    const blankedBefore = this.blanked;
    const runs: [number, number][] = [];
    /** Each key, with its field and the comments round it if that is in a run. */
    let keys: Map<Constant, Span | undefined> | undefined;
    const repeated: Span[] = [];
    let run: [number, number] | undefined;
    let [items, hasNumberKeys, hasNames, hasNumbers] = [0, false, false, false];
    let before = this.at;
    let notable = this.notable;
    for (let count = 0; this.peek() !== "}"; count++) {
      const start = this.at;
      const kept = start - opener - (this.blanked - blankedBefore);
      const key = this.key();
      this.value(depth);
      if (this.text[this.at] !== "}") this.at++;
      const end = this.at;
      if (key === undefined) items++;
      else if (keys?.has(key)) {
        const earlier = keys.get(key);
        if (earlier) repeated.push(earlier);
        this.notable++;
      }
      hasNumberKeys ||= typeof key === "number";
      const notableBefore = notable;
      notable = this.notable;
      // The last field stays, since only there a call gives all its values.
      const isLast = this.peek() === "}";
      const isSample = kept < SAMPLE_LENGTH || (count < SAMPLE_FIELDS && kept < MAX_SAMPLE_LENGTH);
      if (isLast || (isSample && runs.length === 0) || this.notable !== notableBefore) run = undefined;
      else {
        if (run) run[1] = end;
        else {
          run = [start, end];
          runs.push(run);
        }
        hasNames ||= typeof key === "string";
        hasNumbers ||= typeof key !== "string";
      }
      if (key !== undefined) {
        keys ??= new Map();
        keys.set(key, run && [before, this.at]);
      }
      before = end;
    }
    this.at++;
    // An item and a key in brackets may be the same position.
    if (items > 0 && hasNumberKeys) this.notable++;
    else if (runs[0] && this.at - opener >= MIN_LENGTH) {
      this.leftOut.set(opener, { from: runs[0][0], hasNames, hasNumbers });
      for (const span of without(runs, repeated)) {
        this.blanks.push(span);
        this.blanked += span[1] - span[0];
      }
    }
  }
}

/** Blanks out the constant fields of large constructors, but for a sample, and for those that repeat a key. */
export function thinData(code: string): Thinned {
  const scanner = new Scanner(code);
  if (code.length >= MIN_LENGTH) scanner.scan();
  let thinned = "";
  for (const [start, end] of scanner.blanks.sort((a, b) => a[0] - b[0])) {
    // The line break ends a dialect's comment, in which the span may start.
    if (start >= thinned.length) thinned += code.slice(thinned.length, start) + "\n".padEnd(end - start);
  }
  return { code: thinned + code.slice(thinned.length), leftOut: scanner.leftOut };
}
