import type { Fix } from "../../finding";
import type { Span } from "../ast";
import { shorten } from "../source";
import { MADE_UP_NAME, spanOf, type Token, tokenAt } from "../tokens";
import { CODE_SPELLINGS } from "./code-spellings";
import { advance, type State, startState } from "./grammar";
import { completion, lineRepairs } from "./line-repairs";
import { unexpected } from "./messages";
import { type Repair, Site, type Splice, type SyntaxProblem } from "./site";
import { repairOf } from "./spelling";
import { TABLE_SPELLINGS } from "./table-spellings";
import { TEXT_SPELLINGS } from "./text-spellings";

export interface Recovered {
  /** They follow the grammar. */
  readonly tokens: readonly Token[];
  readonly problems: readonly SyntaxProblem[];
  readonly damaged: readonly Span[];
}

const SPELLINGS = [...TEXT_SPELLINGS, ...TABLE_SPELLINGS, ...CODE_SPELLINGS];
const MAX_REPAIRS = 200;
/** Recovery may read this many tokens, and the file this many times on top. Then it leaves out the rest. */
const BASE_WORK = 3_000_000;
const MAX_READINGS = 12;

class Recovery implements Recovered {
  readonly problems: SyntaxProblem[] = [];
  readonly damaged: Span[] = [];
  /** The state before each token that was read. */
  private readonly states: State[];
  private work: number;
  /** The line of the latest problem, and where reading went on after the latest guess. */
  private reportedLine = -1;
  private resumedAt = -1;

  constructor(
    private readonly text: string,
    public tokens: readonly Token[],
    private readonly editedAt: number | undefined,
  ) {
    this.states = [startState("block", tokenAt(tokens, 0))];
    this.work = BASE_WORK + MAX_READINGS * tokens.length;
    for (let at = this.read(0), count = 0; at < this.tokens.length; count++) {
      const site = new Site(text, this.tokens, this.states, at);
      const repair = (count < MAX_REPAIRS ? this.choose(site) : undefined) ?? this.giveUp(site);
      this.record(site, repair);
      this.tokens = this.tokens.slice(0, repair.from).concat(repair.tokens, this.tokens.slice(repair.to));
      this.resumedAt = repair.isSure ? -1 : repair.from + repair.tokens.length;
      at = this.read(repair.from);
    }
  }

  /** Reads on from an index, keeping the states. Gives the index where it has to stop. */
  private read(from: number): number {
    const { tokens, states } = this;
    states.length = from + 1;
    for (let at = from; at < tokens.length; at++) {
      const next = advance(states[at] as State, tokens[at] as Token);
      if (!next) return at;
      states.push(next);
    }
    return tokens.length;
  }

  /** The token where reading would stop after a splice, if it would. */
  private obstacle({ from, to, tokens: inserted }: Splice): Token | undefined {
    let state = this.states[from];
    for (const [list, first] of [
      [inserted, 0],
      [this.tokens, to],
    ] as const) {
      for (let at = first; at < list.length; at++, this.work--) {
        const token = list[at] as Token;
        state = advance(state as State, token);
        if (!state) return token;
      }
    }
    return undefined;
  }

  private *repairs(site: Site): Generator<Repair> {
    for (const spelling of SPELLINGS) {
      const misspelling = spelling(site);
      if (misspelling) yield repairOf(site, misspelling);
    }
    yield* lineRepairs(site, this.editedAt);
  }

  /** The first of the repairs after which reading gets to the furthest line. */
  private choose(site: Site): Repair | undefined {
    let best: Repair | undefined;
    let furthestLine = -1;
    // Looking round the site and splicing cost a fraction of a reading.
    this.work -= this.tokens.length >> 3;
    for (const repair of this.repairs(site)) {
      if (this.work < 0) break;
      const obstacle = this.obstacle(repair);
      if (!obstacle) return repair;
      if (obstacle.start <= site.token.start) continue;
      if (repair.isSure) return repair;
      if (obstacle.line > furthestLine) [best, furthestLine] = [repair, obstacle.line];
    }
    return best;
  }

  private giveUp(site: Site): Repair {
    const { range, message } = unexpected(site);
    const isAtEnd = site.token.kind === "eof";
    this.reportedLine = this.resumedAt = -1;
    return {
      from: site.at,
      to: this.tokens.length - 1,
      tokens: Array.from(completion(site, site.at), ({ token }) => token),
      damaged: [spanOf(site.tokenAt(site.firstOfLine(site.at)))[0], this.text.length],
      describe: () => ({
        range,
        message: isAtEnd ? message : `${message} The rest of the file was not checked.`,
        fixes: [],
      }),
    };
  }

  private record(site: Site, repair: Repair): void {
    if (repair.damaged) this.damaged.push(repair.damaged);
    // An error right after a guess says that the guess was wrong, not that the user made a second mistake.
    if (site.at === this.resumedAt && !repair.isSure) return;
    const problem = asWritten(site, repair.describe());
    const { line } = site.tokenAt(site.indexFrom(problem.range[0]));
    const earlier = line === this.reportedLine ? this.problems.pop() : undefined;
    this.problems.push(earlier ? merge(earlier, repair.isSure ? problem.fixes[0] : undefined) : problem);
    this.reportedLine = line;
  }
}

/** Puts the user's own text back where a message quotes what an earlier repair made up. */
function asWritten(site: Site, problem: SyntaxProblem): SyntaxProblem {
  const message = problem.message.replace(new RegExp(MADE_UP_NAME, "g"), (_name, offset: string) => {
    const token = site.tokenAt(site.indexFrom(Number(offset)));
    return shorten(site.source(token, token)) || "...";
  });
  return { ...problem, message };
}

/** A line has one problem. Its fix mends the known mistakes further along the line too. */
function merge(earlier: SyntaxProblem, other: Fix | undefined): SyntaxProblem {
  const [fix] = earlier.fixes;
  if (!fix || !other) return earlier;
  const collides = other.edits.some(({ range: [start, end] }) =>
    fix.edits.some(({ range }) => range[0] === start || (range[0] < end && start < range[1])),
  );
  if (collides) return earlier;
  const title = fix.title === other.title ? fix.title : "Write this line as Lua does";
  const ground = fix.ground === other.ground ? fix.ground : "suggestion";
  return { ...earlier, fixes: [{ title, ground, edits: [...fix.edits, ...other.edits] }] };
}

/** Finds the syntax errors in a list of tokens, and changes it as little as it can until it is Lua. */
export function recover(text: string, tokens: readonly Token[], editedAt: number | undefined): Recovered {
  return new Recovery(text, tokens, editedAt);
}
