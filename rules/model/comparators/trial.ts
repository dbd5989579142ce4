import { MAX_CONDITION_DEPTH } from "../../flow/bounds";
import type { FlowContext } from "../../flow/context";
import type {
  BinaryNode,
  CallNode,
  Expression,
  FunctionNode,
  IndexNode,
  ReturnNode,
  Statement,
  Variable,
} from "../../syntax/ast";
import { argumentsOf } from "../../syntax/walk";

/** Numbers stand for all values that can be ordered, and `false` for nil too. */
export type Sample = number | false;

const TRUE_SAMPLE = 1e9 + 0.25;
/** Values that no literal names: one above all literals, and one below. */
export const OTHER_SAMPLES: readonly number[] = [TRUE_SAMPLE, -2e9];

/** An expression that is not worked out, such as `@.rank`, where `@` is an item. */
interface Term {
  readonly text: string;
  /** Bits: 1 for the first of the two items, 2 for the second. */
  readonly items: number;
  /** It is made from several values, and may itself be their comparison: `less(x, y)`, `x - y`. */
  readonly mayCompare?: boolean;
  /** Its key in a `World`, made when first needed. */
  key?: string;
}

type Value = Sample | Term;

export const ITEM = "@";
export const BOTH = 3;
const MAX_TERM_LENGTH = 480;

/** The values that two items have: by a term's `items`, then its text. */
export type World = ReadonlyMap<string, Sample>;

/** Why a trial has no answer: it needs a value, would raise an error, or does what cannot be followed. */
export class Stop {
  constructor(
    readonly reason: "needs" | "raises" | "unknown",
    readonly term: string = "",
  ) {}
}

export interface Outcome {
  readonly result: Sample;
  readonly by: ReturnNode | undefined;
}

/** What the trials of one comparator share. */
export interface Setting {
  readonly context: FlowContext;
  readonly comparator: FunctionNode;
  /** The sample for each literal that is met. */
  readonly literals: Map<string | number, number>;
  /** The terms that are the same in every trial: with the items in order, and swapped. */
  readonly steadyTerms: readonly [Map<Expression, Term>, Map<Expression, Term>];
  /** Operators that are tried in place of those written. */
  readonly operators: ReadonlyMap<BinaryNode, string>;
}

const ORDERS: Readonly<Record<string, (a: number, b: number) => boolean>> = {
  "<": (a, b) => a < b,
  "<=": (a, b) => a <= b,
  ">": (a, b) => a > b,
  ">=": (a, b) => a >= b,
};

function mayCompare(value: Value): boolean {
  return typeof value === "object" && value.mayCompare === true;
}

function truth(holds: boolean): Sample {
  return holds && TRUE_SAMPLE;
}

/** Follows a comparator's code for two imagined items. Nothing of the user's is executed. */
export class Trial {
  /** The texts of the terms that `<` and its kin were used on. */
  readonly ordered: string[] = [];
  /** The samples that each term was tested for, each after the term's text. */
  readonly tested: string[] = [];
  /** For each term's text, the parameters that it was asked of, as bits. */
  readonly askedOf = new Map<string, number>();
  private readonly locals = new Map<Variable, Value>();
  private swapped = false;
  /** Counts the reads of what can differ between trials. */
  private varyingReads = 0;
  /** Whether the items' values have been subtracted. What a function makes of the result, as `math.abs` does, is not known. */
  private hasDifference = false;

  constructor(
    private readonly setting: Setting,
    private readonly world: World,
  ) {}

  run(swapped: boolean): Outcome {
    const { parameters, body } = this.setting.comparator;
    this.locals.clear();
    this.swapped = swapped;
    for (const [position, { variable }] of parameters.entries())
      this.locals.set(variable, position < 2 && { text: ITEM, items: (position === 0) === swapped ? 2 : 1 });
    return this.block(body) ?? { result: false, by: undefined };
  }

  private block(body: readonly Statement[]): Outcome | undefined {
    for (const statement of body) {
      const outcome = this.statement(statement);
      if (outcome) return outcome;
    }
    return undefined;
  }

  private statement(node: Statement): Outcome | undefined {
    switch (node.type) {
      case "Return":
        return { result: node.values[0] ? this.test(this.value(node.values[0], 0)) : false, by: node };
      case "If":
        return this.block(
          node.clauses.find(({ condition }) => !condition || this.test(this.value(condition, 0)) !== false)?.body ?? [],
        );
      case "Do":
        return this.block(node.body);
      case "CallStatement":
        if (this.setting.context.neverReturns(node.call)) throw new Stop("raises");
        return undefined;
      case "Local":
      case "Assign": {
        const values = node.values.map((value) => this.value(value, 0));
        for (const [position, target] of node.targets.entries()) {
          const value =
            values[position] ?? (values.length === 0 ? false : this.joined(`${position}`, values.slice(-1)));
          if (target.type !== "Name" || target.variable.owner !== this.setting.comparator) throw new Stop("unknown");
          this.locals.set(target.variable, value);
        }
        return undefined;
      }
      default:
        throw new Stop("unknown");
    }
  }

  private sample(value: Value): Sample {
    if (typeof value !== "object") return value;
    if (value.items === BOTH) throw new Stop("unknown");
    this.varyingReads++;
    const parameter = this.swapped && value.items !== 0 ? BOTH - value.items : value.items;
    this.askedOf.set(value.text, (this.askedOf.get(value.text) ?? 0) | parameter);
    value.key ??= `${value.items}${value.text}`;
    const sample = this.world.get(value.key);
    if (sample === undefined) throw new Stop("needs", value.key);
    return sample;
  }

  private test(value: Value, against: Value = false): Sample {
    if (typeof value === "object" && typeof against !== "object") {
      if (value.mayCompare) throw new Stop("unknown");
      this.tested.push(value.text + against);
    }
    return this.sample(value);
  }

  private joined(label: string, parts: readonly Value[], operands: readonly Expression[] = []): Term {
    if (this.hasDifference && parts.some((part) => typeof part === "number")) throw new Stop("unknown");
    const texts = parts.map((part) => (typeof part === "object" ? part.text : part));
    const text = `${label}(${texts.join()})`;
    if (text.length > MAX_TERM_LENGTH) throw new Stop("unknown");
    return {
      text,
      mayCompare:
        operands.filter(({ type }) => type !== "String" && type !== "Number").length > 1 || parts.some(mayCompare),
      items: parts.reduce((items: number, part) => items | (typeof part === "object" ? part.items : 0), 0),
    };
  }

  private literal(value: string | number): number {
    const { literals } = this.setting;
    if (!literals.has(value)) literals.set(value, typeof value === "number" ? value : -1e9 - literals.size);
    return literals.get(value) as number;
  }

  /** Inside a term, a literal is only part of its text. */
  private part(node: Expression, depth: number): Value {
    return node.type === "String" || node.type === "Number"
      ? { text: JSON.stringify(node.value ?? node.id), items: 0 }
      : this.value(node, depth);
  }

  private value(node: Expression, outer: number): Value {
    const depth = outer + 1;
    if (depth > MAX_CONDITION_DEPTH) throw new Stop("unknown");
    switch (node.type) {
      case "Nil":
        return false;
      case "Boolean":
        return truth(node.value);
      case "String":
      case "Number":
        return this.literal(node.value ?? `#${node.id}`);
      case "Name":
        if (this.locals.has(node.variable) && (node.variable.kind === "local" || node.variable.writes.length > 0))
          this.varyingReads++;
        return this.locals.get(node.variable) ?? { text: `v${node.variable.id}`, items: 0 };
      case "Index":
      case "Call":
        return this.term(node, depth);
      case "Unary": {
        const operand = this.value(node.operand, depth);
        if (node.operator === "not") return truth(this.test(operand) === false);
        return node.operator === "-" && typeof operand === "number"
          ? this.literal(-operand)
          : this.joined(node.operator, [operand]);
      }
      case "Logical": {
        const left = this.value(node.left, depth);
        return (this.test(left) !== false) === (node.operator === "or") ? left : this.value(node.right, depth);
      }
      case "Binary":
        return this.binary(node, depth);
      default:
        throw new Stop("unknown");
    }
  }

  private term(node: IndexNode | CallNode, depth: number): Term {
    const steady = this.setting.steadyTerms[this.swapped ? 1 : 0];
    const known = steady.get(node);
    if (known) return known;
    const before = this.varyingReads;
    const parts = node.type === "Index" ? [node.base, node.key] : [node.callee, ...node.args];
    const values = parts.map((part) => this.part(part, depth));
    const term = this.joined(node.type, values, node.type === "Call" ? argumentsOf(node) : []);
    if (this.varyingReads === before) steady.set(node, term);
    return term;
  }

  private binary(node: BinaryNode, depth: number): Value {
    const operator = this.setting.operators.get(node) ?? node.operator;
    const order = ORDERS[operator];
    const isEquality = operator === "==" || operator === "~=";
    const isComparison = order !== undefined || isEquality;
    const left = isComparison ? this.value(node.left, depth) : this.part(node.left, depth);
    const right = isComparison ? this.value(node.right, depth) : this.part(node.right, depth);
    const crosses = typeof left === "object" && typeof right === "object" && (left.items | right.items) === BOTH;
    // `a.stop < b.start` is right or wrong by how the two fields go together.
    if (crosses && left.text !== right.text && isComparison) throw new Stop("unknown");
    if (isEquality) {
      const isTrue = (side: Expression): boolean => side.type === "Boolean" && side.value;
      const flag = isTrue(node.right) ? left : isTrue(node.left) ? right : undefined;
      const equal = flag !== undefined ? this.test(flag) !== false : this.test(left, right) === this.test(right, left);
      return truth(equal === (operator === "=="));
    }
    if (!order && !(operator === "-" && crosses && left.text === right.text))
      return this.joined(operator, [left, right], [node.left, node.right]);
    const isOpaque = mayCompare(left) || mayCompare(right);
    if (isOpaque && (typeof left !== "object" || typeof right !== "object" || left.text !== right.text))
      throw new Stop("unknown");
    const a = this.sample(left);
    const b = this.sample(right);
    if (a === false || b === false) throw new Stop("raises");
    if (typeof left === "object") this.ordered.push(left.text);
    if (typeof right === "object") this.ordered.push(right.text);
    this.hasDifference ||= !order;
    return order ? truth(order(a, b)) : a - b;
  }
}
