import { MAX_SCANNED } from "../../../flow/bounds";
import { nodesWithin, walkOf } from "../../../flow/loops";
import { mayFollow } from "../../../flow/order";
import { usesOfName } from "../../../model/absent";
import { closuresOf, passingOf } from "../../../model/calls";
import { isAppendedTo, isWalkedByKey, listUseOf } from "../../../model/uses";
import { mayBe } from "../../../model/values";
import type { Expression, NameNode, Node, Variable } from "../../../syntax/ast";
import {
  assignedValue,
  contains,
  fieldName,
  functionOf,
  isAssigned,
  isCondition,
  loopsOf,
  onlyValue,
} from "../../../syntax/walk";
import type { Analysis } from "../../../values/analysis";
import { OPEN, TABLE } from "../../../values/kinds";

/** Who keeps the old table when a variable is given a new one. */
export interface Holder {
  /** `caller`: of a parameter. `source`: the table or field that the variable was read from. `receiver`: where it was stored. */
  readonly role: "caller" | "source" | "receiver";
  readonly node: Expression;
}

/** Whether a test of the variable decides that it gets a table, as in `if not t then t = {} end`. */
function isDefault(target: NameNode): boolean {
  const isTest = (read: NameNode): boolean =>
    isCondition(read) || read.parent?.type === "Binary" || read.parent?.type === "Call";
  for (let node: Node | undefined = target; node && node.type !== "Function"; node = node.parent) {
    if (node.type !== "If") continue;
    const conditions = node.clauses.slice(0, MAX_SCANNED).flatMap(({ condition }) => condition ?? []);
    if (conditions.some((condition) => nodesWithin(target.variable.reads, condition).some(isTest))) return true;
  }
  return false;
}

/** Whether the new table is at most filled, and then dropped. */
function isNeverRead(analysis: Analysis, target: NameNode): boolean {
  const { reads, readInClosure, writtenInClosure, declaration } = target.variable;
  if (readInClosure || writtenInClosure) return false;
  const onlyFills = (read: NameNode): boolean => {
    const { parent } = read;
    if (parent?.type === "Unary" && parent.parent?.parent?.type === "Index") return isAssigned(parent.parent.parent);
    return (parent?.type === "Index" && parent.base === read && isAssigned(parent)) || isAppendedTo(analysis, read);
  };
  const fresh = declaration?.parent?.type === "GenericFor" ? declaration.parent.body[0] : declaration;
  return reads.every((read) => onlyFills(read) || !mayFollow(analysis, target.parent as Node, read, fresh));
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
  const store = parent?.type === "Assign" ? parent.targets[parent.values.indexOf(read)] : parent;
  const isValue = store?.type === "Field" ? store.value === read : parent?.type === "Assign";
  const name = isValue ? fieldName(store) : undefined;
  return name !== undefined && (name === "__index" || usesOfName(analysis, name).stores.length === 1)
    ? store
    : undefined;
}

function isKeptByCallee(analysis: Analysis, read: NameNode): boolean {
  const passing = passingOf(read);
  const [closure] = passing ? closuresOf(analysis, passing.call.callee) : [];
  const parameter = passing && closure?.node?.parameters[passing.position]?.variable;
  return (parameter?.reads ?? []).slice(0, MAX_SCANNED).some((inner) => keptIn(analysis, inner) !== undefined);
}

/** A table handed out once at set-up, and replaced later by a function that does not hand out the new one. */
function earlierReceiver(analysis: Analysis, target: NameNode): Holder | undefined {
  const { declaration, writes, reads, owner } = target.variable;
  const first = declaration ?? writes[0];
  const resetter = functionOf(target);
  if (!first || resetter === owner || functionOf(first) !== owner || assignedValue(first)?.type !== "Table")
    return undefined;
  const handed = reads.filter((read) => keptIn(analysis, read) !== undefined || isKeptByCallee(analysis, read));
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
  if (isDefault(target)) return undefined;
  const holder = firstHolder(analysis, variable);
  if (!holder) return earlierReceiver(analysis, target);
  const mayHoldTable = mayBe(analysis, variable.declaration as NameNode, TABLE | OPEN) || holder.role === "caller";
  return mayHoldTable && isNeverRead(analysis, target) ? holder : undefined;
}

/** For `list = kept` as a function's last statement, where it has made `kept` from its parameter `list`, and drops both. */
export function callerLeftOut(analysis: Analysis, target: NameNode, value: Expression): Holder | undefined {
  const { kind, declaration, owner, reads, readInClosure } = target.variable;
  if (kind !== "parameter" || !declaration || readInClosure || owner.body.at(-1) !== target.parent) return undefined;
  const made = value.type === "Name" && value.variable.owner === owner ? onlyValue(value) : undefined;
  const isWalked = (read: NameNode): boolean =>
    isWalkedByKey(analysis, read) || listUseOf(analysis, read) !== undefined;
  return made?.type === "Table" && reads.slice(0, MAX_SCANNED).some(isWalked)
    ? { role: "caller", node: declaration }
    : undefined;
}
