import type { Span } from "../ast";
import { isBadToken, madeUp, spanOf, type Token } from "../tokens";
import { advance, expectedKind, required, type State } from "./grammar";
import { CLOSERS, closing, continuesBlock, removal, stray, unexpected, unfinished } from "./messages";
import type { Repair, Site, SyntaxProblem } from "./site";
import { insert, onlyMeaning, repairOf, suggestion } from "./spelling";

/** How many tokens may be made up to finish one line. */
const MAX_STEPS = 24;
/** How many of those may close what earlier lines opened. */
const MAX_OUTER_STEPS = 2;
/** How many lines of each kind the indentation may put under suspicion. */
const MAX_SUSPECTS = 8;
/** An unfinished expression can take in this many lines before Lua notices. */
const MAX_LINES_TAKEN_IN = 3;

const kindsOf = (tails: string[]): string[][] => tails.map((tail) => tail.split(" ").filter(Boolean));
const PLAIN_TAILS = kindsOf(["", ","]);
/** What a line may have opened, if the next one is indented further. */
const OPENING_TAILS = kindsOf([
  "if name then",
  "elseif name then",
  "repeat",
  ...["", ",", "=", "(", "name (", "name =", "( name ,"].flatMap((glue) => [`${glue} {`, `${glue} function ( ... )`]),
  "(",
  "name (",
  "= name (",
  "if",
  "and",
]);

interface Step {
  readonly token: Token;
  /** The token that called for it. */
  readonly origin: Token;
}

/** The shortest way to close what is open before an index. */
export function* completion(site: Site, index: number): Generator<Step> {
  const last = site.tokenAt(Math.max(0, index - 1));
  const end = index === 0 ? last.start : last.end;
  for (let state = site.stateBefore(index); expectedKind(state) !== "eof"; ) {
    const token = madeUp(expectedKind(state), [end, end], last);
    yield { token, origin: required(state).origin };
    state = advance(state, token) as State;
  }
}

function firstSteps(site: Site, index: number): Step[] {
  const steps: Step[] = [];
  for (const step of completion(site, index)) if (steps.push(step) === MAX_STEPS) break;
  return steps;
}

function countWhile(steps: readonly Step[], holds: (origin: Token) => boolean): number {
  const first = steps.findIndex(({ origin }) => !holds(origin));
  return first < 0 ? steps.length : first;
}

/** The text of the lines from one token's to another's. */
function linesSpan(site: Site, first: number, last: number): Span {
  return spanOf(site.tokenAt(site.firstOfLine(first)), site.tokenAt(site.firstOfNextLine(last) - 1));
}

function insertion(site: Site, index: number, steps: readonly Step[]): Repair {
  const onlyEnds = steps.every(({ token }) => token.kind === "end");
  // A bracket that stays open for some lines may have taken in statements as its items.
  const opener = steps.findLast(({ token }) => token.kind !== "end")?.origin ?? site.token;
  const first = Math.min(index - 1, site.indexFrom(opener.start));
  return {
    from: index,
    to: index,
    tokens: steps.map(({ token }) => token),
    damaged: onlyEnds ? undefined : linesSpan(site, Math.max(0, first), Math.max(0, index - 1)),
    describe: () => unfinished(site, index, closing(site, index, steps)),
  };
}

/** `else if` opens a second `if`, which takes the only `end`. */
function elseIf(site: Site, steps: readonly Step[]): Repair | undefined {
  const pairs = steps
    .map(({ origin }) => [origin, site.tokenAt(site.indexOf(origin) + 1)] as const)
    .filter(([first, second]) => /^else[ \t]+if$/.test(site.source(first, second)))
    .reverse();
  const [first] = pairs;
  if (!first || steps[0]?.origin.kind !== "else") return undefined;
  return repairOf(site, {
    range: spanOf(...first),
    message: "`else if` starts a second `if`, which needs an `end` of its own. Write `elseif` as one word.",
    fixes: [onlyMeaning("Write `elseif`", ...pairs.map((pair) => ({ range: spanOf(...pair), text: "elseif" })))],
    isDoubtful: true,
  });
}

/** Lines whose indentation disagrees with what the grammar has open, by their first token. */
interface Suspects {
  /** Something that should have been closed before it is still open. */
  readonly unclosed: number[];
  /** It closes more than was opened, or the next line is indented as if it opened something. */
  readonly unopened: number[];
}

function findSuspects(site: Site, edited: Token | undefined): Suspects {
  const unclosed = new Map<Token, number>();
  const unopened: number[] = [];
  let later: number | undefined;
  for (let first = site.firstOfLine(site.at), lines = 0; ; first = site.firstOfLine(first - 1), lines++) {
    const token = site.tokenAt(first);
    const state = site.stateBefore(first);
    const { origin } = required(state);
    const expected = expectedKind(state);
    const mayClose = continuesBlock(token) || token.kind === "then" || token.kind === "do";
    const isOutside =
      token.indent < origin.indent || (token.indent === origin.indent && !(mayClose && advance(state, token)));
    if (expected !== "eof") {
      if (isOutside && (CLOSERS.has(expected) || lines <= MAX_LINES_TAKEN_IN)) unclosed.set(origin, first);
      if (continuesBlock(token) && token.indent > origin.indent) unopened.push(first);
    }
    const opensNothing = later !== undefined && required(site.stateBefore(later)) === required(state);
    if (opensNothing && site.tokenAt(later as number).indent > token.indent) unopened.push(first);
    if (first === 0 || (lines > MAX_LINES_TAKEN_IN && expected === "eof" && token.indent === 0)) break;
    later = first;
  }
  // A missing `end` puts every block round it out of step too, so the deepest comes first.
  const rank = (origin: Token): number => (origin.line === edited?.line ? Number.MAX_SAFE_INTEGER : origin.indent);
  const deepest = [...unclosed].sort(([a], [b]) => rank(b) - rank(a)).slice(0, MAX_SUSPECTS);
  // Among equals, the earlier line has taken in the later one.
  const ranked = deepest.sort(([a], [b]) => rank(b) - rank(a) || a.line - b.line).map(([, first]) => first);
  unopened.sort((a, b) => rank(site.tokenAt(b)) - rank(site.tokenAt(a)));
  return { unclosed: ranked, unopened: unopened.slice(0, MAX_SUSPECTS) };
}

/** Closes, before a line, what its indentation says is closed. */
function* closeBefore(site: Site, first: number): Generator<Repair> {
  const steps = firstSteps(site, first);
  const token = site.tokenAt(first);
  const inside = token.indent + (continuesBlock(token) ? 1 : 0);
  const count = Math.max(
    1,
    countWhile(steps, (origin) => origin.indent >= inside),
  );
  const joined = elseIf(site, steps.slice(0, count));
  if (joined) yield joined;
  for (let length = count; length > 0; length--) yield insertion(site, first, steps.slice(0, length));
  // The last field of a table so far needs its comma too.
  const field = insertion(site, first, steps.slice(0, count));
  const last = field.tokens.at(-1);
  if (last)
    yield {
      ...field,
      tokens: [...field.tokens, { ...last, kind: ",", text: "," }],
      describe: () => unfinished(site, first),
    };
}

function deletion(site: Site, index: number): Repair {
  const token = site.tokenAt(index);
  const isCloser = continuesBlock(token);
  const describe = (): SyntaxProblem =>
    isCloser && site.startsLine(index)
      ? { ...stray(token), fixes: [removal(token)] }
      : { ...unexpected(site), fixes: isCloser ? [removal(token)] : [] };
  return { from: index, to: index + 1, tokens: [], damaged: linesSpan(site, index, index), describe };
}

/** One token too few or too many, just where Lua stopped. */
function* oneTokenRepairs(site: Site): Generator<Repair> {
  const { at, token, previous } = site;
  const [step] = firstSteps(site, at);
  if (expectedKind(site.state) === ")") {
    const problem = { range: spanOf(token), message: "A comma or an operator is missing before this value." };
    const fixes = [suggestion("Add the comma", insert(previous.end, ","))];
    yield repairOf(site, { ...problem, fixes, damaged: linesSpan(site, at - 1, at), isDoubtful: true });
  }
  if (step && (site.startsLine(at) || step.token.kind !== "(")) yield insertion(site, at, [step]);
  if (token.kind !== "eof" && (continuesBlock(token) || !site.startsLine(at))) yield deletion(site, at);
}

/** Keeps a line up to an index, and makes up an ending for it. */
function* finishLine(site: Site, first: number, cut: number): Generator<Repair> {
  const to = site.firstOfNextLine(first);
  const start = site.tokenAt(first);
  const steps = firstSteps(site, cut);
  const own = cut === first ? 0 : countWhile(steps, (origin) => origin.line === start.line);
  const counts = Array.from({ length: Math.min(steps.length, own + MAX_OUTER_STEPS) + 1 }, (_, count) => count);
  const opens = site.tokenAt(to).indent > start.indent;
  if (!opens) counts.sort((a, b) => Math.abs(a - own) - Math.abs(b - own));
  const damaged = linesSpan(site, first, first);
  const end = cut === first ? start.start : site.tokenAt(cut - 1).end;
  const describe = (): SyntaxProblem => {
    if (site.at < to) return unexpected(site);
    if (required(site.stateBefore(to)).origin.line === start.line) return unfinished(site, to);
    if (continuesBlock(start) && to === first + 1) return stray(start);
    return {
      range: damaged,
      message: "This line does not fit with the lines after it: it may be unfinished.",
      fixes: [],
    };
  };
  for (const tail of opens ? [...PLAIN_TAILS, ...OPENING_TAILS] : PLAIN_TAILS) {
    for (const count of counts) {
      const made = steps.slice(0, count).map(({ token }) => token.kind);
      const tokens = [...made, ...tail].map((kind) => madeUp(kind, [end, end], start));
      yield { from: cut, to, tokens, damaged, describe };
    }
  }
}

/** Repairs that know nothing but the grammar and the layout, the likeliest first. */
export function* lineRepairs(site: Site, editedAt: number | undefined): Generator<Repair> {
  const { at } = site;
  const editedIndex = editedAt === undefined ? -1 : site.indexFrom(editedAt) - 1;
  const edited = site.tokens[editedIndex];
  const { unclosed, unopened } = findSuspects(site, edited);
  for (const first of unclosed) yield* closeBefore(site, first);
  for (const first of unopened) if (continuesBlock(site.tokenAt(first))) yield deletion(site, first);

  const own = site.firstOfLine(at);
  const above: number[] = [];
  for (let first = own; first > 0 && above.length < MAX_LINES_TAKEN_IN; above.push(first))
    first = site.firstOfLine(first - 1);
  // A line that stops where a value must follow has taken its value from the next one.
  for (const first of above) {
    const next = site.firstOfNextLine(first);
    if (expectedKind(site.stateBefore(next)) === "name" && next < at) yield* finishLine(site, first, next);
  }
  yield* oneTokenRepairs(site);

  const lines = site.token.kind === "eof" ? above : [own, ...above];
  // A line that starts with what cannot stand there is less likely at fault than an unfinished one above it.
  if (own === at && !isBadToken(site.token) && expectedKind(site.state) !== "eof") lines.unshift(...above.slice(0, 1));
  if (edited && editedIndex < at) lines.push(site.firstOfLine(editedIndex));
  for (const first of new Set([...lines, ...unopened])) {
    const cut = Math.min(at, site.firstOfNextLine(first));
    yield* finishLine(site, first, cut);
    if (cut > first) yield* finishLine(site, first, first);
  }
  if (site.token.kind === "eof") yield insertion(site, at, [...completion(site, at)]);
}
