import type { Token } from "../tokens";

export const BINARY_OPERATORS = "+ - * / // % ^ .. == ~= < <= > >= and or & | ~ << >>".split(" ");

/**
 * Lua 5.3, in a form where the next token picks the choice. It builds no tree: it tells where a text goes wrong and
 * what is open there. Only a dialect has `op=`, the pieces of an interpolated string, and the tokens that end
 * in `?`. An empty choice makes a rule optional, and the first choice is the shortest way to finish it.
 */
const RULES: Readonly<Record<string, readonly string[]>> = {
  block: ["statement block", "return optionalValues afterReturn", ""],
  afterReturn: [";", ""],
  statement: [
    ";",
    "break",
    "goto name",
    ":: name ::",
    "do block end",
    "while value do block end",
    "repeat block until value",
    "if value then block clauses",
    "if? value then block clauses",
    "for name range do block end",
    "function name path ( parameters ) block end",
    "local declaration",
    "name afterTarget",
    "( value ) afterGroup",
  ],
  clauses: ["end", "elseif value then block clauses", "else block end"],
  range: ["in values", "= value , value step", ", name names in values"],
  step: [", value", ""],
  names: [", name names", ""],
  path: [". name path", ": name", ""],
  parameters: ["parameter", ""],
  parameter: ["name moreParameters", "..."],
  moreParameters: [", parameter", ""],
  declaration: ["name names initialValues", "function name ( parameters ) block end"],
  initialValues: ["= values", ""],
  afterTarget: ["call afterCall", "index afterTarget", "= values", ", target", "op= value", "~=? value"],
  afterCall: ["call afterCall", "index afterTarget", ""],
  afterGroup: ["call afterCall", "index afterTarget"],
  target: ["name afterLaterTarget", "( value ) toIndex"],
  afterLaterTarget: ["= values", ", target", "toIndex"],
  toIndex: ["index afterLaterTarget", "call toIndex"],
  index: [". name", "[ value ]"],
  call: ["arguments", ": name arguments"],
  arguments: ["( optionalValues )", "string", "{ fields }"],
  optionalValues: ["values", ""],
  values: ["value moreValues"],
  moreValues: [", values", ""],
  value: [
    "name suffixes",
    "( value ) suffixes",
    "literal operation",
    "unary value",
    "{ fields } operation",
    "function ( parameters ) block end operation",
    "if? value choice",
    "function? ( parameters ) result",
    "`{ value pieces operation",
  ],
  result: ["value"],
  ternary: ["then? value else? value"],
  choice: ["then value otherwise"],
  otherwise: ["else value", "elseif value choice"],
  pieces: ["}`", "}{ value pieces"],
  literal: ["number", "string", "nil", "true", "false", "..."],
  unary: ["-", "not", "#", "~"],
  binary: [...BINARY_OPERATORS, "~=?"],
  suffixes: ["index suffixes", "call suffixes", "binary value", "ternary", ""],
  operation: ["binary value", "ternary", ""],
  fields: ["name afterKey moreFields", "[ value ] = value moreFields", "value moreFields", ""],
  afterKey: ["= value", "suffixes", ""],
  moreFields: [", fields", "; fields", ""],
};

/** A rule of the grammar, or a kind of token. */
interface Part {
  readonly name: string;
  readonly isOptional: boolean;
  /** For each kind of token that can start it, the parts that must follow, the last first. */
  readonly choices: Map<string, readonly Part[]>;
}

/** What is still to come, the nearest first. States share their tails, so keeping one for each token is cheap. */
export interface State {
  readonly part: Part;
  /** The token that called for this part: the `if` of a `then`. */
  readonly origin: Token;
  readonly below: State | undefined;
}

const parts = new Map<string, Part>();

/** The choices of a rule, spelled out until each starts with a token. */
function spellOut(name: string): string[][] {
  const choices = RULES[name]?.filter(Boolean).map((choice) => choice.split(" "));
  return choices?.flatMap(([first = "", ...rest]) => spellOut(first).map((head) => [...head, ...rest])) ?? [[name]];
}

function partNamed(name: string): Part {
  const known = parts.get(name);
  if (known) return known;
  const part: Part = { name, isOptional: RULES[name]?.includes("") ?? false, choices: new Map() };
  parts.set(name, part);
  for (const [kind = "", ...rest] of spellOut(name)) {
    if (!part.choices.has(kind)) part.choices.set(kind, rest.map(partNamed).reverse());
  }
  return part;
}

/** The state that expects one rule and then the end of the text. */
export function startState(rule: "block" | "value", origin: Token): State {
  const finished: State = { part: partNamed("nothing"), origin, below: undefined };
  return { part: partNamed(rule), origin, below: { part: partNamed("eof"), origin, below: finished } };
}

/** The state after a token; undefined when the token cannot stand here. */
export function advance(state: State, token: Token): State | undefined {
  for (let top: State | undefined = state; top; top = top.below) {
    const following = top.part.choices.get(token.kind);
    if (following) {
      let next = top.below;
      for (const part of following) next = { part, origin: token, below: next };
      return next;
    }
    if (!top.part.isOptional) break;
  }
  return undefined;
}

/** The nearest part that cannot be left out. */
export function required(state: State): State {
  let top = state;
  while (top.part.isOptional && top.below) top = top.below;
  return top;
}

/** The kind of token that gets nearest to finishing what is open. */
export function expectedKind(state: State): string {
  return required(state).part.choices.keys().next().value as string;
}

/** The named part, if the next token could belong to it. */
export function reachable(state: State, name: string): State | undefined {
  let top: State | undefined = state;
  while (top && top.part.name !== name) top = top.part.isOptional ? top.below : undefined;
  return top;
}

/** The innermost open part with one of these names. */
export function enclosing(state: State, ...names: string[]): State | undefined {
  let top: State | undefined = state;
  while (top && !names.includes(top.part.name)) top = top.below;
  return top;
}
