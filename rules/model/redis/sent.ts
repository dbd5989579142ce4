import { MAX_SCANNED, MAX_STEPS } from "../../flow/bounds";
import { remembered } from "../../flow/context";
import { mayFollow } from "../../flow/order";
import { runsInRedis } from "../../hosts/runtimes";
import type { Expression, FunctionNode, ReturnNode } from "../../syntax/ast";
import { functionOf, loopsOf } from "../../syntax/walk";
import type { Analysis } from "../../values/analysis";
import type { Table, Write } from "../../values/graph/objects";
import { FUNCTION, PRESENT } from "../../values/kinds";
import { registeredFunctions } from "../../values/redis/script";
import { type Frame, type Origin, originAt } from "../origins";
import { commandAt, scriptOriginsOf } from "./received";
import { type Conversion, conversionOf, standingWrites } from "./sent-tables";

/** A value that a `return` sends to the client: the reply itself, or one inside it. */
export interface SentValue {
  /** The returned expression, or the one that is stored in the table round it. */
  readonly node: Expression;
  readonly holder: Write | undefined;
  readonly origins: readonly Origin[];
  readonly tables: SentTable[];
}

export interface SentTable extends Conversion {
  readonly table: Table;
  readonly value: SentValue;
  /** An expression at which the table holds what is sent. */
  readonly path: Expression | undefined;
  /** Its items; for `{ map = t }`, the values of `t`. */
  readonly inner: SentValue[];
}

export interface Reply {
  readonly top: SentValue;
  /** At any depth, outer ones first. */
  readonly values: readonly SentValue[];
  readonly tables: readonly SentTable[];
}

function entryFunctions({ graph, tree }: Analysis): ReadonlySet<FunctionNode> {
  const callbacks = registeredFunctions(graph);
  return new Set(callbacks.length > 0 || /^\ufeff?#!lua\b[^\r\n]*\bname=/.test(tree.text) ? callbacks : [tree.main]);
}

/** Whether the client gets what the statement returns. A helper's `return` goes to its caller. */
export function sendsReply(analysis: Analysis, statement: ReturnNode): boolean {
  return runsInRedis(analysis.environment.runtime) && analysis.once(entryFunctions).has(functionOf(statement));
}

function tablesIn(analysis: Analysis, node: Expression): Table[] {
  return analysis
    .cellOf(node)
    .objects.filter(
      (object): object is Table =>
        object.kind === "table" && (object.origin === "constructor" || object.origin === "call"),
    );
}

/** A lookup can be any of a list's items, so it counts only where those are all one table. */
function tablesAt(analysis: Analysis, { node, position }: Origin): Table[] {
  const tables = position === 0 ? tablesIn(analysis, node) : [];
  return tables.length === 1 || (node.type === "Call" && commandAt(analysis, node)) ? tables : [];
}

/** A table of functions is a module that a build step joins to the script. */
const isModule = remembered((_analysis: Analysis, table: Table): boolean =>
  table.writes.some(({ constant, value }) => typeof constant === "string" && (value.kinds & PRESENT) === FUNCTION),
);

/** A helper that stores into several tables has one merged value for them all. */
function isMerged(analysis: Analysis, { baseNode, valueNode }: Write): boolean {
  return baseNode !== undefined && valueNode?.type !== "Table" && tablesIn(analysis, baseNode).length > 1;
}

/** Whether nothing changes the table once it is stored in the one round it. */
function isFinishedAt(analysis: Analysis, table: Table, stored: Expression): boolean {
  if (table.escaped || table.writes.length > MAX_SCANNED || loopsOf(stored).length > 0) return false;
  return table.writes.every(({ node }) => node && !mayFollow(analysis, stored, node));
}

/** Values that the replies of one file are followed to. Its `return` statements share them, since each may send the same large table. */
const MAX_VALUES_PER_FILE = 20_000;

function valuesPerReply(analysis: Analysis): number {
  const returns = [...analysis.once(entryFunctions)].reduce((sum, entry) => sum + entry.returns.length, 0);
  return Math.max(MAX_STEPS, Math.min(MAX_SCANNED, MAX_VALUES_PER_FILE / returns));
}

class ReplyWalk {
  readonly values: SentValue[] = [];
  readonly tables: SentTable[] = [];
  private readonly seen = new Set<Table>();

  constructor(
    private readonly analysis: Analysis,
    private readonly statement: ReturnNode,
  ) {}

  value(node: Expression, holder: Write | undefined, frame: Frame | undefined, depth: number): SentValue {
    const { analysis } = this;
    const value: SentValue = { node, holder, origins: scriptOriginsOf(analysis, originAt(node, frame)), tables: [] };
    this.values.push(value);
    const possible = depth < MAX_STEPS ? tablesIn(analysis, node) : [];
    for (const from of value.origins) {
      for (const table of possible.length > 0 ? tablesAt(analysis, from) : []) {
        if (!possible.includes(table) || table.untracked || isModule(analysis, table)) continue;
        if (!this.seen.has(table)) value.tables.push(this.table(table, value, from.frame, depth));
      }
    }
    return value;
  }

  private table(table: Table, value: SentValue, frame: Frame | undefined, depth: number): SentTable {
    const { analysis, statement } = this;
    this.seen.add(table);
    const path = !value.holder || isFinishedAt(analysis, table, value.node) ? value.node : undefined;
    const conversion = conversionOf(analysis, table, statement, path);
    const sent: SentTable = { ...conversion, table, value, path, inner: [] };
    this.tables.push(sent);
    const { special, items } = conversion;
    const map = special?.constant === "map" ? special.valueNode : undefined;
    const [entries, other] = map ? tablesIn(analysis, map) : [];
    const writes = entries && !other ? standingWrites(analysis, entries, statement) : items;
    for (const write of writes) {
      if (this.values.length > analysis.once(valuesPerReply)) break;
      if (!write.valueNode || isMerged(analysis, write)) continue;
      sent.inner.push(this.value(write.valueNode, write, frame, depth + 1));
    }
    return sent;
  }
}

const walkReply = remembered((analysis: Analysis, statement: ReturnNode): Reply => {
  const walk = new ReplyWalk(analysis, statement);
  const top = walk.value(statement.values[0] as Expression, undefined, undefined, 0);
  return { top, values: walk.values, tables: walk.tables };
});

/** What a `return` sends to the client, as far as it is known. Undefined where it sends nothing, or not to a client. */
export function replyOf(analysis: Analysis, statement: ReturnNode): Reply | undefined {
  return statement.values.length > 0 && sendsReply(analysis, statement) ? walkReply(analysis, statement) : undefined;
}
