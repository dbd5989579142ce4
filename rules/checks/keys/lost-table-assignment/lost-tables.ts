import { MAX_SCANNED, scannable } from "../../../flow/bounds";
import type { Fact } from "../../../flow/conditions";
import { mentionedFacts } from "../../../flow/conditions";
import { guardsOf } from "../../../flow/guards";
import { nodesWithin, walkOf } from "../../../flow/loops";
import { mayFollow } from "../../../flow/order";
import { usesOfName } from "../../../model/absent";
import { closuresOf, isCertainCallee, passingOf } from "../../../model/calls";
import { isAppendedTo, isStoredIn, isWalkedByKey, listUseOf } from "../../../model/uses";
import { mayBe } from "../../../model/values";
import type { Expression, FunctionNode, NameNode, Node, Variable } from "../../../syntax/ast";
import {
  accessOf,
  assignedValue,
  contains,
  fieldName,
  functionOf,
  isAssigned,
  loopsOf,
  onlyValue,
  targetOf,
} from "../../../syntax/walk";
import type { Analysis } from "../../../values/analysis";
import { OPEN, TABLE } from "../../../values/kinds";

/** Who keeps the old table when a variable is given a new one. */
export interface Holder {
  /** `caller`: of a parameter. `source`: the table or field that the variable was read from. `receiver`: where it was stored. */
  readonly role: "caller" | "source" | "receiver";
  readonly node: Expression;
}

/** Whether a guard has found the variable to hold no table, or no fit one, as in `if not t then t = {} end`. */
function isDefault(analysis: Analysis, target: NameNode): boolean {
  const isTarget = (node: Expression): boolean => node.type === "Name" && node.variable === target.variable;
  const rejects = (fact: Fact): boolean => {
    if (fact.subject.type === "Call") return fact.subject.args.some(isTarget);
    const showsTable =
      "type" in fact ? fact.type === (fact.relation === "is" ? "table" : "nil") : fact.relation === "truthy";
    return isTarget(fact.subject) && !showsTable;
  };
  return (
    guardsOf(analysis, target)?.some(({ condition, holds }) => mentionedFacts(condition, holds).some(rejects)) ?? true
  );
}

/** Whether the new table is at most filled, and then dropped. */
function isNeverRead(analysis: Analysis, target: NameNode): boolean {
  const { reads, readInClosure, writtenInClosure, declaration } = target.variable;
  if (readInClosure || writtenInClosure) return false;
  const onlyFills = (read: NameNode): boolean => {
    const { parent } = read;
    if (parent?.type === "Unary" && parent.parent?.parent?.type === "Index") return isAssigned(parent.parent.parent);
    return isAssigned(accessOf(read) ?? read) || isAppendedTo(analysis, read);
  };
  return reads.every((read) => onlyFills(read) || !mayFollow(analysis, target.parent as Node, read, declaration));
}

function firstHolder(analysis: Analysis, { declaration, kind, writes }: Variable): Holder | undefined {
  if (!declaration || writes.length !== 1) return undefined;
  if (kind === "parameter") return { role: "caller", node: declaration };
  const walk = walkOf(analysis, declaration.parent);
  if (walk) return walk.item === declaration ? { role: "source", node: walk.table } : undefined;
  const value = assignedValue(declaration);
  return value?.type === "Index" || value?.type === "Name" ? { role: "source", node: value } : undefined;
}

/** The named field that a read is stored in, if nothing else is ever stored under that name. */
function keptIn(analysis: Analysis, read: NameNode): Node | undefined {
  const { parent } = read;
  const store = parent?.type === "Field" && parent.value === read ? parent : targetOf(read);
  const name = fieldName(store);
  return name !== undefined && (name === "__index" || usesOfName(analysis, name).stores.length === 1)
    ? store
    : undefined;
}

function isKeptByCallee(analysis: Analysis, read: NameNode): boolean {
  const passing = passingOf(read);
  const [closure] = passing ? closuresOf(analysis, passing.call.callee) : [];
  const parameter = passing && closure?.node?.parameters[passing.position]?.variable;
  return scannable(parameter?.reads ?? [])?.some((inner) => keptIn(analysis, inner)) ?? false;
}

/** Whether the read is returned before the function can have run, since nothing is called between the two. */
function isReturnedBefore(analysis: Analysis, read: NameNode, resetter: FunctionNode): boolean {
  const owner = functionOf(read);
  if (read.parent?.type !== "Return" || functionOf(resetter.parent as Node) !== owner) return false;
  const mayRunIt = (call: Node): boolean =>
    functionOf(call) === owner && mayFollow(analysis, resetter.parent as Node, call);
  const isStored = targetOf(resetter)?.type === "Index" || resetter.parent === read.parent;
  return isStored && scannable(nodesWithin(analysis.tree.ofType.Call, owner))?.some(mayRunIt) === false;
}

/** A table handed out once at set-up, and replaced later by a function that does not hand out the new one. */
function earlierReceiver(analysis: Analysis, target: NameNode): Holder | undefined {
  const { declaration, writes, reads, owner } = target.variable;
  const first = declaration ?? writes[0];
  const resetter = functionOf(target);
  if (!first || resetter === owner || functionOf(first) !== owner || assignedValue(first)?.type !== "Table")
    return undefined;
  const handed = reads.filter(
    (read) =>
      keptIn(analysis, read) !== undefined ||
      isKeptByCallee(analysis, read) ||
      isReturnedBefore(analysis, read, resetter),
  );
  const isAtSetUp = (read: NameNode): boolean =>
    functionOf(read) === owner && loopsOf(read).length === loopsOf(first).length;
  // A function that takes the old table first, as in `local batch = queue; queue = {}`, swaps on purpose.
  const swaps = nodesWithin(reads, resetter).some(
    ({ parent }) => parent?.type === "Local" || parent?.type === "Assign",
  );
  const [read] = handed;
  return read && !swaps && handed.every(isAtSetUp) && !contains(resetter.range, read.range)
    ? { role: "receiver", node: read }
    : undefined;
}

/** For a variable that is assigned `{}`: who was meant to see it emptied, and does not. */
export function holderOfOldTable(analysis: Analysis, target: NameNode): Holder | undefined {
  const { variable } = target;
  if (variable.reads.length > MAX_SCANNED || variable.writes.length > MAX_SCANNED || variable.name === "_ENV")
    return undefined;
  const first = firstHolder(analysis, variable);
  const mayHoldTable =
    first?.role === "caller" || (first && mayBe(analysis, variable.declaration as NameNode, TABLE | OPEN));
  if (first && !(mayHoldTable && isNeverRead(analysis, target))) return undefined;
  const holder = first ?? earlierReceiver(analysis, target);
  return holder && !isDefault(analysis, target) ? holder : undefined;
}

/** For `list = kept`, where a function has made `kept` from its parameter `list`, and uses neither again. */
export function callerLeftOut(analysis: Analysis, target: NameNode, value: Expression): Holder | undefined {
  const { kind, declaration, owner, reads } = target.variable;
  if (kind !== "parameter" || !declaration || value.type !== "Name" || value.variable.owner !== owner) return undefined;
  const uses = onlyValue(value)?.type === "Table" ? scannable([...reads, ...value.variable.reads]) : undefined;
  const isWalked = (read: NameNode): boolean =>
    isWalkedByKey(analysis, read) || listUseOf(analysis, read) !== undefined;
  const isDropped =
    uses && reads.some(isWalked) && !uses.some((read) => mayFollow(analysis, target.parent as Node, read));
  return isDropped ? { role: "caller", node: declaration } : undefined;
}

/** Whether the function only walks that parameter, and returns a table that it makes and keeps nowhere. */
function buildsFrom(analysis: Analysis, node: FunctionNode, position: number): boolean {
  const onlyWalks = (read: NameNode): boolean =>
    isWalkedByKey(analysis, read) || listUseOf(analysis, read) === "ipairs";
  const onlyBuilds = (read: NameNode): boolean =>
    read.parent?.type === "Return" ||
    isStoredIn(read) ||
    listUseOf(analysis, read) === "length" ||
    isAppendedTo(analysis, accessOf(read) ?? read) ||
    isAppendedTo(analysis, read);
  const isBuilt = (result: Expression | undefined): boolean =>
    result?.type === "Name" &&
    result.variable.kind === "local" &&
    result.variable.owner === node &&
    onlyValue(result)?.type === "Table" &&
    scannable(result.variable.reads)?.every(onlyBuilds) === true;
  const reads = scannable(node.parameters[position]?.variable.reads ?? []) ?? [];
  const returns = scannable(node.returns) ?? [];
  return (
    reads.length > 0 &&
    reads.every(onlyWalks) &&
    returns.length > 0 &&
    returns.every(({ values }) => isBuilt(values[0]))
  );
}

/** For `item = filtered(item)`, where `item` is a loop's value that is not read again. */
export function sourceLeftOut(analysis: Analysis, target: NameNode, value: Expression): Holder | undefined {
  const { variable } = target;
  if (variable.kind !== "loop" || value.type !== "Call" || variable.reads.length > MAX_SCANNED) return undefined;
  const passing = variable.reads.map(passingOf).find((each) => each?.call === value);
  if (!passing || !isCertainCallee(analysis, value)) return undefined;
  const closures = closuresOf(analysis, value.callee);
  const isCopy =
    closures.length > 0 &&
    closures.every(
      ({ node, place }) => node && place.file === undefined && buildsFrom(analysis, node, passing.position),
    );
  const isDropped =
    isCopy &&
    !variable.readInClosure &&
    !variable.reads.some((read) => mayFollow(analysis, target.parent as Node, read, variable.declaration));
  return isDropped ? firstHolder(analysis, variable) : undefined;
}
