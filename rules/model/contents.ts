import { MAX_SCANNED } from "../flow/bounds";
import { alwaysPrecedes, mayFollow } from "../flow/order";
import { isNextPosition } from "../flow/positions";
import type { Constant, Expression, Node } from "../syntax/ast";
import { functionOf, loopsOf } from "../syntax/walk";
import type { Analysis } from "../values/analysis";
import type { Table, Write } from "../values/graph/objects";
import { NIL, OPEN, TYPES } from "../values/kinds";
import { effectOn } from "./calls";
import { countOfValues } from "./effects/results";
import { occurrencesOf } from "./occurrences";
import { valueAtNode } from "./values";

/** What one table holds at one point. */
export interface Contents {
  readonly table: Table;
  /** The write that each key last had. A key whose value is certainly nil is in `cleared` instead. */
  readonly slots: ReadonlyMap<Constant, Write>;
  readonly cleared: ReadonlyMap<Constant, Write>;
  /** The highest whole key in `slots`, or 0. */
  readonly top: number;
}

/** Whether the table can get from this occurrence to code that we cannot see. */
function mayLeak(analysis: Analysis, node: Expression): boolean {
  const { parent } = node;
  if (parent?.type === "Index") return parent.base !== node || parent.style === "colon";
  if (parent?.type === "Local" || parent?.type === "Unary" || parent?.type === "Clause") return false;
  return effectOn(analysis, node) === "keeps";
}

class Replay {
  readonly slots = new Map<Constant, Write>();
  readonly cleared = new Map<Constant, Write>();
  top = 0;
  /** Every position up to `top` certainly holds a value, so the length is known. */
  private isDense = true;

  constructor(private readonly analysis: Analysis) {}

  /** Returns false where the outcome is not known. */
  apply(write: Write): boolean {
    const { analysis } = this;
    const { operation, keyNode, baseNode } = write;
    if (operation === "declare") return true;
    const isAppend =
      operation === "append" ||
      (operation === "assign" && keyNode && baseNode && isNextPosition(analysis, keyNode, baseNode));
    if (isAppend) return this.isDense && !mayGiveSeveral(analysis, write) && this.set(this.top + 1, write);
    if (operation !== "assign" && operation !== "field") return false;
    const key = write.constant ?? (keyNode && analysis.constantOf(keyNode));
    // Runtimes differ on which of `{ "b", [1] = "a" }` they keep.
    if (
      key === undefined ||
      (operation === "field" && typeof key === "number" && (this.slots.has(key) || this.cleared.has(key)))
    )
      return false;
    return this.set(key, write);
  }

  private set(key: Constant, write: Write): boolean {
    const kinds = write.value.kinds & (TYPES | OPEN);
    const [into, outOf] = kinds === NIL ? [this.cleared, this.slots] : [this.slots, this.cleared];
    into.set(key, write);
    outOf.delete(key);
    if (typeof key !== "number" || !Number.isInteger(key) || key < 1) return true;
    if (key > this.top + 1 || kinds & (NIL | OPEN)) this.isDense = false;
    if (kinds !== NIL) this.top = Math.max(this.top, key);
    else if (key === this.top) {
      this.top = 0;
      for (const other of this.slots.keys())
        if (Number.isInteger(other)) this.top = Math.max(this.top, other as number);
    }
    return true;
  }
}

function mayGiveSeveral(analysis: Analysis, write: Write): boolean {
  return write.operation === "append" && (!write.valueNode || countOfValues(analysis, write.valueNode).most !== 1);
}

/** An assignment takes effect after its values, so the statement stands for it. */
export function momentOf(write: Write): Node | undefined {
  return write.node?.type === "Index" ? write.node.parent : write.node;
}

/**
 * Exactly what the expression's table holds here, where every write before it is in straight-line code with a constant
 * key or an append. Undefined otherwise.
 */
export function contentsAt(analysis: Analysis, node: Expression): Contents | undefined {
  const value = valueAtNode(analysis, node);
  const [table] = value.tables;
  const made = table?.node;
  if (value.certainty !== "certain" || !table || made?.type !== "Table" || analysis.cellOf(node).objects.length !== 1)
    return undefined;
  if (table.untracked || table.metatableSets || table.writes.length > MAX_SCANNED) return undefined;
  const owner = functionOf(made);
  // A local that is bound to the constructor names the table that it last made. Any other path may name an older one.
  const isOnlyOne = !owner.parent && loopsOf(made).length === 0;
  const isLatest = (path: Expression | undefined): boolean =>
    path !== undefined &&
    (isOnlyOne
      ? analysis.cellOf(path).objects.length === 1 && !(analysis.cellOf(path).kinds & OPEN)
      : analysis.cellOf(path).fixed);
  if (functionOf(node) !== owner || !isLatest(node)) return undefined;
  const mayComeFirst = (other: Node): boolean => node !== made && mayFollow(analysis, other, node, made);
  if (table.escaped) {
    const occurrences = occurrencesOf(analysis, table);
    if (
      occurrences.length > MAX_SCANNED ||
      occurrences.some((other) => mayLeak(analysis, other) && mayComeFirst(other))
    )
      return undefined;
  }
  const replay = new Replay(analysis);
  const later: { write: Write; moment: Node }[] = [];
  for (const write of table.writes) {
    const moment = momentOf(write);
    if (!moment || moment.type === "Field") {
      if (!replay.apply(write)) return undefined;
    } else if (moment === node) return undefined;
    else if (mayComeFirst(moment)) {
      const runsOnce = loopsOf(moment).length === loopsOf(made).length;
      const isAlone = moment.type !== "Assign" || moment.targets.length === 1;
      if (!runsOnce || !isAlone || !isLatest(write.baseNode) || !alwaysPrecedes(analysis, moment, node))
        return undefined;
      later.push({ write, moment });
    }
  }
  later.sort((a, b) => (alwaysPrecedes(analysis, a.moment, b.moment) ? -1 : 1));
  return later.every(({ write }) => replay.apply(write))
    ? { table, slots: replay.slots, cleared: replay.cleared, top: replay.top }
    : undefined;
}
