import type { FlowContext } from "../../flow/context";
import type { BinaryNode, Expression, FunctionNode, ReturnNode } from "../../syntax/ast";
import { BOTH, ITEM, OTHER_SAMPLES, type Outcome, type Sample, type Setting, Stop, Trial, type World } from "./trial";

const MAX_TRIALS = 600;
const MAX_LITERAL_SAMPLES = 4;

/** Two items of which a comparator says that each comes before the other. */
export interface Contradiction {
  readonly returns: readonly [ReturnNode, ReturnNode];
  /** The two items are alike in all that it looked at. */
  readonly isEqual: boolean;
  /** Whether it looked at the first item, and at the second, on the way to the first of the returns. */
  readonly looksAt: number;
}

/** `never` is for a comparator that cannot be true; `unknown` for one that could not be followed everywhere. */
export type Verdict = Contradiction | "right" | "never" | "unknown";

function partner(term: string): string {
  return (term[0] === "1" ? "2" : term[0] === "2" ? "1" : "0") + term.slice(1);
}

class Search {
  private trials = 0;
  private isComplete = true;
  private isEverTrue = false;

  constructor(private readonly setting: Setting) {}

  verdict(): Verdict {
    const found = this.explore(new Map(), true) ?? this.explore(new Map(), false);
    if (found || !this.isComplete) return found ?? "unknown";
    // No sample lies between two literals, so with some of those a true result may have been missed.
    return this.isEverTrue || this.setting.literals.size > 0 ? "right" : "never";
  }

  private samplesFor(term: string): Sample[] {
    const literals = [...this.setting.literals.values()].slice(0, MAX_LITERAL_SAMPLES);
    return [...OTHER_SAMPLES, ...(term.slice(1) === ITEM ? [] : [false as const]), ...literals];
  }

  private explore(world: World, isEqual: boolean): Contradiction | undefined {
    if (++this.trials > MAX_TRIALS) {
      this.isComplete = false;
      return undefined;
    }
    const trial = new Trial(this.setting, world);
    let outcomes: [Outcome, Outcome | undefined];
    try {
      const first = trial.run(false);
      this.isEverTrue ||= first.result !== false;
      outcomes = [first, first.result === false ? undefined : trial.run(true)];
    } catch (stop) {
      if (!(stop instanceof Stop)) throw stop;
      if (stop.reason === "unknown") this.isComplete = false;
      return stop.reason === "needs" ? this.branch(world, stop.term, isEqual) : undefined;
    }
    const [first, second] = outcomes;
    if (!first.by || !second?.by || second.result === false || isFarFetched(world, trial)) return undefined;
    return { returns: [first.by, second.by], isEqual, looksAt: this.itemsNeeded(world) };
  }

  private branch(world: World, term: string, isEqual: boolean): Contradiction | undefined {
    for (const sample of this.samplesFor(term)) {
      const next = new Map(world).set(term, sample);
      if (isEqual) next.set(partner(term), sample);
      const found = this.explore(next, isEqual);
      if (found) return found;
    }
    return undefined;
  }

  /** The items without whose values the comparator has no answer in this world. */
  private itemsNeeded(world: World): number {
    const needs = (item: number): boolean => {
      try {
        new Trial(this.setting, new Map([...world].filter(([term]) => !term.startsWith(`${item}`)))).run(false);
        return false;
      } catch (stop) {
        if (stop instanceof Stop) return true;
        throw stop;
      }
    };
    return (needs(1) ? 1 : 0) | (needs(2) ? 2 : 0);
  }
}

/**
 * A field that is only tested and never ordered is a flag, or one of a few named values: it has no two unnamed ones.
 * If it is asked of one parameter only, it is a setting that all items share, such as the direction.
 * Where the items are only held against each other, nothing but their being unlike has decided.
 */
function isFarFetched(world: World, { ordered, tested, askedOf }: Trial): boolean {
  if (ordered.length === 0 && tested.length === 0) return false;
  return [...world].some(([term, sample]) => {
    const text = term.slice(1);
    const other = world.get(partner(term)) ?? sample;
    if (sample === other || ordered.includes(text)) return false;
    return askedOf.get(text) !== BOTH || (!tested.includes(text + sample) && !tested.includes(text + other));
  });
}

/** A comparator that never reads one of its items needs no trial: whatever makes it true does so for two equal items. */
export function oneSidedResult({ parameters, returns }: FunctionNode): Contradiction | undefined {
  const [first, second] = [0, 1].map((position) => (parameters[position]?.variable.reads.length ?? 0) > 0);
  const mayBeTrue = ({ values: [value] }: ReturnNode): boolean =>
    value !== undefined && value.type !== "Nil" && (value.type !== "Boolean" || value.value);
  const by = first === second ? undefined : returns.find(mayBeTrue);
  return by && { returns: [by, by], isEqual: true, looksAt: first ? 1 : 2 };
}

/** Tries a comparator on all pairs of items that it can tell apart, optionally with some of its operators changed. */
export function judgeComparator(
  context: FlowContext,
  comparator: FunctionNode,
  operators: ReadonlyMap<BinaryNode, string> = new Map(),
): Verdict {
  return new Search({
    context,
    comparator,
    literals: new Map(),
    steadyTerms: [new Map(), new Map()],
    operators,
  }).verdict();
}

/** The `a.x <= b.x` that is all that a function returns. */
export function tieOf(context: FlowContext, node: FunctionNode): Expression | undefined {
  const result = node.returns.length === 1 && node.parameters.length === 2 ? node.returns[0]?.values[0] : undefined;
  const verdict = result?.type === "Binary" && /^[<>]=$/.test(result.operator) && judgeComparator(context, node);
  return typeof verdict === "object" && verdict.isEqual ? result : undefined;
}
