import { type Quoting, Scanned, scan } from "../literal";

/** A kind of literal, once its opener is known. */
export interface Style extends Quoting {
  /** The source of a pattern. What a notation matches does not close the literal. */
  readonly closer: string;
  readonly isOneLine?: boolean;
  /** What else does not close it. */
  readonly passes?: RegExp;
}

/** A language's literals, as data. No pattern has a capturing group. */
export interface Forms {
  /** Matches a whole comment, or whatever else holds quote marks that start no string. */
  readonly blanks: RegExp;
  /** The first opener that matches counts. */
  readonly literals: readonly (readonly [opener: RegExp, style: (opener: string) => Style])[];
}

interface Reader {
  readonly style: Style;
  /** Its first group is the closer, and its second the end of a line that the literal must not pass. */
  readonly pattern: RegExp;
}

function readerOf(style: Style): Reader {
  const passed = [...style.notations.map(({ pattern }) => pattern), ...(style.passes ? [style.passes] : [])];
  const choices = [...passed.map(({ source }) => source), `(${style.closer})`, ...(style.isOneLine ? ["(\\n)"] : [])];
  return { style, pattern: new RegExp(choices.join("|"), "g") };
}

export function scanForms(text: string, { blanks, literals }: Forms): Scanned {
  const scanned = new Scanned();
  const readers = new Map<string, Reader>();
  const openers = new RegExp([blanks.source, ...literals.map(([{ source }]) => `(${source})`)].join("|"), "g");
  scan(text, openers, (opener, start) => {
    const form = literals.find((_form, index) => opener[index + 1] !== undefined);
    if (!form) return scanned.blank(opener.index, start);
    const key = `${literals.indexOf(form)}${opener[0]}`;
    const reader = readers.get(key) ?? readerOf(form[1](opener[0]));
    readers.set(key, reader);
    const { style, pattern } = reader;
    pattern.lastIndex = start;
    for (let match = pattern.exec(text); match; match = pattern.exec(text)) {
      if (match[2] !== undefined) return match.index;
      if (match[1] !== undefined)
        return scanned.add({ range: [start, match.index], outer: [opener.index, pattern.lastIndex], quoting: style });
    }
    return text.length;
  });
  return scanned;
}
