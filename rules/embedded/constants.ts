import type { Expression, ExpressionReader } from "./expressions";
import type { HostCode } from "./host-code";
import type { Syntax } from "./languages";
import { textBefore } from "./literal";

/** A name, perhaps a type, and any operator that assigns. */
const ASSIGNMENT =
  /(?<![\w$])(\$?[A-Za-z_]\w*)(?:[ \t]*:[ \t]*[&\w' [\]]{1,40}|\[\])?[ \t]*([^\s\w=!<>]{0,2})=(?![=>~])/g;
const DECLARES_CONSTANT = /\b(?:const|constexpr|final|readonly|val)\b[^=;(\n]*$/;
const IN_CAPITALS = /^(?:@|[A-Z_][A-Z\d_]+$)/;
const ENDS_STATEMENT = /[ \t]*(?:as const)?(?:;|$|\r?\n(?!\s*[?|&]))/y;
/** The methods that leave a script as it is, or fill in its placeholders. */
const KEEPS_TEXT = /^(?:\s*\.(?:freeze|strip\w*|trim\w*|to_owned|to_string|into|chomp|format\w*)(?:\([^()]*\))?)*$/;

interface Definition {
  readonly name: number;
  readonly value: number;
  readonly isConstant: boolean;
}

/** The names that a host file gives a value once and for all. */
export class Constants {
  /** Undefined for a name that is assigned twice. */
  private readonly definitions = new Map<string, Definition | undefined>();
  /** By where a value starts, the name that gets it. */
  private readonly names = new Map<number, string>();
  private readonly values = new Map<Definition, Expression | undefined>();

  constructor(
    private readonly code: HostCode,
    private readonly reader: ExpressionReader,
    { definition }: Syntax,
  ) {
    const { text } = code;
    const add = ({ 0: found, 1: name = "", 2: operator, index }: RegExpExecArray): void => {
      const value = code.skipSpace(index + found.length);
      this.names.set(value, name);
      if (this.definitions.has(name)) {
        this.definitions.set(name, undefined);
        return;
      }
      const isConstant =
        operator === undefined ||
        (operator === "" && (IN_CAPITALS.test(name) || DECLARES_CONSTANT.test(textBefore(text, index))));
      this.definitions.set(name, { name: index, value, isConstant });
    };
    for (const match of text.matchAll(ASSIGNMENT)) add(match);
    for (const match of definition ? text.matchAll(definition) : []) add(match);
  }

  /** The name that an expression is assigned to, in parentheses or not. */
  nameOf({ range: [start] }: Expression): string | undefined {
    return this.names.get(start) ?? this.names.get(this.code.skipSpaceBack(start) - 1);
  }

  has(name: string): boolean {
    return this.definitionOf(name)?.isConstant === true;
  }

  /** The value of a constant that is used at an offset, if it is made of strings or is a whole number. */
  valueOf(name: string, use: number): Expression | undefined {
    const definition = this.definitionOf(name);
    if (!definition?.isConstant) return undefined;
    const scope = this.code.bracketAt(definition.name);
    if (scope && this.code.text[scope.open] === "{" && (use < scope.open || use > scope.close)) return undefined;
    if (!this.values.has(definition)) this.values.set(definition, this.read(definition.value));
    return this.values.get(definition);
  }

  private definitionOf(name: string): Definition | undefined {
    return this.definitions.get(name.replace(/^(?:self|this|cls|static)(?:\.|::)/, ""));
  }

  private read(start: number): Expression | undefined {
    const { code } = this;
    const bracket = code.text[start] === "(" ? code.bracketAt(start) : undefined;
    const value = this.reader.at(bracket ? code.skipSpace(start + 1) : start);
    if (!value || (bracket && code.skipSpace(value.range[1]) !== bracket.close)) return undefined;
    const { terms, range } = value;
    const isString =
      terms.some(({ literal }) => literal) &&
      terms.every(({ literal, range }) => !literal || KEEPS_TEXT.test(code.text.slice(literal.outer[1], range[1])));
    const isWhole = code.after(ENDS_STATEMENT, bracket ? bracket.close + 1 : range[1]) !== undefined;
    return isWhole && (isString || isNumber(code.text.slice(...range))) ? value : undefined;
  }
}

export const isNumber = (text: string): boolean => /^(?:0|[1-9]\d{0,14})$/.test(text);
