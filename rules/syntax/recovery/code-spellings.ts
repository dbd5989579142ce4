import { quote } from "../quote";
import { isSlipOf } from "../slips";
import { KEYWORDS, spanOf, UNKNOWN_NAME } from "../tokens";
import { advance, BINARY_OPERATORS, enclosing, expectedKind, reachable, required, type State } from "./grammar";
import type { Site } from "./site";
import { insert, type Misspelling, onlyMeaning, replace, type Spelling, suggestion } from "./spelling";

const FOREIGN_OPERATORS: ReadonlyMap<string, string> = new Map([
  ["!=", "~="],
  ["!==", "~="],
  ["<>", "~="],
  ["===", "=="],
  ["&&", "and"],
  ["||", "or"],
  ["!", "not"],
  ["**", "^"],
  ["=>", ">="],
  ["=<", "<="],
]);

/** These work in some hosts, such as Garry's Mod, as `+=` does in Playdate. A file that has them may be a working program. */
const DIALECT_OPERATORS = new Set(["!=", "&&", "||", "!", "**"]);

const COMPOUND_ASSIGNMENT = /^(?:[-+*/%^&|]|\/\/|\.\.)=$/;

function foreignOperator({ token, previous, next }: Site): Misspelling | undefined {
  const operator = FOREIGN_OPERATORS.get(token.kind);
  // `(a) => a.x` is a function of another language, not a comparison.
  if (!operator || (token.kind === "=>" && (previous.kind === ")" || next.kind === "{"))) return undefined;
  const isWord = KEYWORDS.has(operator);
  const before = isWord && previous.end === token.start && (operator !== "not" || /\w$/.test(previous.text)) ? " " : "";
  const after = isWord && next.start === token.end ? " " : "";
  const fix = token.kind === "=>" || DIALECT_OPERATORS.has(token.kind) ? suggestion : onlyMeaning;
  return {
    range: spanOf(token),
    message: `Standard Lua has no ${quote(token.text)}. Write ${quote(operator)}.`,
    fixes: [fix(`Write ${quote(operator)}`, replace(token, before + operator + after))],
  };
}

/** `count += 1`, `count++` and `count--`, whose minus signs start a comment. */
function compoundAssignment(site: Site): Misspelling | undefined {
  const { token, previous, text } = site;
  if (required(site.state).part.name !== "afterTarget") return undefined;
  const isDecrement = /^--;?(?:\s|$)/.test(text.slice(previous.end, previous.end + 4));
  const isStep = isDecrement || token.kind === "++";
  if (!isStep && !COMPOUND_ASSIGNMENT.test(token.kind)) return undefined;
  const first = site.statementStart();
  const target = site.source(first, previous);
  const range = isDecrement ? ([previous.end, previous.end + 2] as const) : spanOf(token);
  const written = text.slice(...range);
  const operator = written.slice(0, -1);
  const end = isStep ? undefined : site.valueEnd(site.at + 1);
  const last = end === undefined ? previous : site.tokenAt(end - 1);
  const space = previous.end === range[0] ? " " : "";
  const gap = isStep ? " 1" : site.next.start === token.end ? " " : "";
  const edits = [{ range, text: `${space}= ${target} ${operator}${gap}` }];
  if (site.tokens.slice(site.at + 2, end ?? 0).some((one) => BINARY_OPERATORS.includes(one.kind))) {
    edits.push(insert(site.next.start, "("), insert(last.end, ")"));
  }
  // The target is evaluated twice, which matters if it calls a function.
  const fix = /^[\w.[\]#+ ]+$/.test(target) && token.kind === "++" ? onlyMeaning : suggestion;
  return {
    range,
    message: `Standard Lua has no ${quote(written)}. Write ${quote(`${target} = ${target} ${operator} ${isStep ? "1" : "..."}`)}.`,
    fixes: isStep || end !== undefined ? [fix("Write the assignment out", ...edits)] : [],
    readAs: [{ range, text: `= ${UNKNOWN_NAME} ${isStep ? "" : operator}` }],
    damaged: spanOf(first, last),
  };
}

function isInCondition(state: State): boolean {
  let open = required(state);
  while (open.part.name === ")" && open.below) open = required(open.below);
  return open.part.name === "then" || (open.part.name === "do" && open.origin.kind === "while");
}

function equalsSign(site: Site): Misspelling | undefined {
  const { token, state } = site;
  if (token.kind === "==" && (required(state).part.name === "afterTarget" || reachable(state, "initialValues"))) {
    const message = "`==` compares two values. To assign, write `=`.";
    return { range: spanOf(token), message, fixes: [suggestion("Write `=`", replace(token, "="))], isDoubtful: true };
  }
  const first = site.statementStart();
  const opener = required(state).origin;
  // After an unfinished condition, the `=` on the next line is that line's own.
  const isOwn = opener.line === token.line || token.indent > first.indent;
  const isUntil = site.tokenAt(site.firstOfLine(site.at)).kind === "until";
  if (token.kind !== "=" || !(isUntil || (isOwn && isInCondition(state)))) return undefined;
  return {
    range: spanOf(token),
    message: "`=` assigns, and cannot stand in a condition. To compare, write `==`.",
    fixes: [suggestion("Write `==`", replace(token, "=="))],
    isDoubtful: opener.line !== token.line,
  };
}

/** The index of a colon that ends the first line of an open `if` or loop. What follows it was read as a method. */
function colonAfterHeader(site: Site): number | undefined {
  const header = enclosing(site.state, "then", "do", "block", "afterReturn");
  if (header?.part.name !== "then" && header?.part.name !== "do") return undefined;
  const last = site.firstOfNextLine(site.indexOf(header.origin)) - 1;
  return last < site.at && site.tokenAt(last).kind === ":" ? last : undefined;
}

/** `if ready do`, `while ready then`, `if ready:` and `for item of list`. */
function wrongKeyword(site: Site): Misspelling | undefined {
  const isColon = site.previous.kind === ":" && site.startsLine(site.at);
  const at = isColon ? site.at - 1 : (colonAfterHeader(site) ?? site.at);
  const token = site.tokenAt(at);
  const expected = expectedKind(site.stateBefore(at));
  const mistaken = expected === "in" ? ["of"] : expected === "then" || expected === "do" ? ["do", "then", ":"] : [];
  if (!mistaken.includes(token.text) || site.startsLine(at)) return undefined;
  const { origin } = required(site.stateBefore(at));
  return {
    range: spanOf(token),
    message: `${quote(expected === "in" ? "for" : origin.text)} goes with ${quote(expected)}, not with ${quote(token.text)}.`,
    fixes: [suggestion(`Write ${quote(expected)}`, replace(token, token.kind === ":" ? ` ${expected}` : expected))],
    // A method's name may stand on the line after its colon.
    isDoubtful: at < site.at && !isColon,
  };
}

/** `ipairs list` and `print count`. */
function callWithoutParentheses(site: Site): Misspelling | undefined {
  const { token, previous } = site;
  const isIterator = /^i?pairs$/.test(previous.text);
  if (previous.kind !== "name" || previous.line !== token.line) return undefined;
  if (!isIterator && required(site.state).part.name !== "afterTarget") return undefined;
  const end = site.valueEnd(site.at);
  const last = end === undefined ? undefined : site.tokenAt(end - 1);
  if (last?.line !== token.line || site.text.slice(previous.end, token.start).trim() !== "") return undefined;
  const edits = [{ range: [previous.end, token.start] as const, text: "(" }, insert(last.end, ")")];
  return {
    range: spanOf(previous, last),
    message: `A call needs parentheses round its arguments. Write ${quote(`${previous.text}(${site.source(token, last)})`)}.`,
    fixes: [(isIterator ? onlyMeaning : suggestion)("Add the parentheses", ...edits)],
    isDoubtful: !isIterator,
  };
}

const STATEMENT_KEYWORDS = "local function return end else elseif if for while repeat until break do".split(" ");
const FOREIGN_KEYWORDS: ReadonlyMap<string, string> = new Map([
  ...["var", "let", "const"].map((word) => [word, "local"] as const),
  ...["def", "func", "fn"].map((word) => [word, "function"] as const),
  ...["elif", "elsif"].map((word) => [word, "elseif"] as const),
  ...["endif", "fi", "done"].map((word) => [word, "end"] as const),
  ["foreach", "for"],
]);

function keywordMeant(written: string): string | undefined {
  const word = written.toLowerCase();
  return (
    FOREIGN_KEYWORDS.get(word) ??
    STATEMENT_KEYWORDS.find((keyword) => keyword === word) ??
    STATEMENT_KEYWORDS.find((keyword) => word.length > 2 && isSlipOf(word, keyword))
  );
}

function misspeltKeyword(site: Site): Misspelling | undefined {
  const first = site.statementStart();
  const keyword = first.kind === "name" && first.line === site.previous.line ? keywordMeant(first.text) : undefined;
  if (!keyword) return undefined;
  return {
    range: spanOf(first),
    message: `${quote(first.text)} is not a keyword of Lua. Did you mean ${quote(keyword)}?`,
    fixes: [suggestion(`Write ${quote(keyword)}`, replace(first, keyword))],
    damaged: spanOf(first, site.tokenAt(site.firstOfNextLine(site.at - 1) - 1)),
    isDoubtful: true,
  };
}

function continueStatement(site: Site): Misspelling | undefined {
  const { previous } = site;
  if (previous.text !== "continue" || site.statementStart() !== previous) return undefined;
  return {
    range: spanOf(previous),
    message:
      "Standard Lua has no `continue`. Put the rest of the loop's body under an `if`, or from Lua 5.2 on, " +
      "jump with `goto continue` to a `::continue::` at its end.",
    fixes: [],
    readAs: [replace(previous, "do break end")],
    damaged: spanOf(previous),
  };
}

/** `local end = 1` and `function(repeat)`. */
function keywordAsName({ token, previous, next, state }: Site): Misspelling | undefined {
  const isName = KEYWORDS.has(token.kind) && previous.line === token.line && ["=", ",", ")", "("].includes(next.kind);
  if (!isName || !(expectedKind(state) === "name" || reachable(state, "parameters"))) return undefined;
  if (required(state).part.name.startsWith("value")) return undefined;
  return {
    range: spanOf(token),
    message: `${quote(token.text)} is a reserved word, so it cannot be a name. Choose another.`,
    fixes: [],
    readAs: [replace(token, UNKNOWN_NAME)],
  };
}

/** `return` with more statements after it. Reading it as `do return end` would leave those unchecked. */
function earlyReturn(site: Site): Misspelling | undefined {
  const first = enclosing(site.state, "afterReturn", "block");
  if (first?.part.name !== "afterReturn" || reachable(site.state, "afterReturn") !== first) return undefined;
  const { origin } = first;
  const last = site.tokenAt(site.firstOfNextLine(site.indexOf(origin)) - 1);
  const following = site.tokenAt(site.firstOfNextLine(site.indexOf(origin)));
  const isWhole =
    last.end <= site.token.start && required(site.stateBefore(site.indexOf(following))) === required(first);
  if (!isWhole || following.indent !== origin.indent || !advance(site.stateBefore(site.indexOf(origin)), following))
    return undefined;
  return {
    range: spanOf(origin, last),
    message: "`return` must be the last statement of its block. To leave early, write `do return end`.",
    fixes: [suggestion("Wrap it in `do ... end`", insert(origin.start, "do "), insert(last.end, " end"))],
    readAs: [replace(origin, "", last)],
    isDoubtful: true,
  };
}

const TYPESET_OPERATORS: ReadonlyMap<string, string> = new Map(
  Object.entries({ "−": "-", "–": "-", "×": "*", "÷": "/", "≤": "<=", "≥": ">=", "≠": "~=" }),
);

/** A sign pasted from typeset text. LuaJIT allows such characters in names, so it is read as one. */
function typesetOperator({ token, previous }: Site): Misspelling | undefined {
  const sign = [previous, token].find(({ kind, text }) => kind === "name" && TYPESET_OPERATORS.has(text));
  const operator = sign && TYPESET_OPERATORS.get(sign.text);
  if (!sign || !operator) return undefined;
  return {
    range: spanOf(sign),
    message: `${quote(sign.text)} is a typeset sign that Lua does not know. Write ${quote(operator)}.`,
    fixes: [suggestion(`Write ${quote(operator)}`, replace(sign, operator))],
  };
}

export const CODE_SPELLINGS: readonly Spelling[] = [
  typesetOperator,
  foreignOperator,
  compoundAssignment,
  equalsSign,
  wrongKeyword,
  continueStatement,
  keywordAsName,
  misspeltKeyword,
  callWithoutParentheses,
  earlyReturn,
];
