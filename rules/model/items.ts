import { scannable } from "../flow/bounds";
import { remembered } from "../flow/context";
import { mayFollow } from "../flow/order";
import type { Expression } from "../syntax/ast";
import type { Analysis } from "../values/analysis";
import type { Table, Write } from "../values/graph/objects";
import { contentsAt } from "./contents";
import { handOffsOf } from "./effects/hand-offs";
import { hasItems, shapeOf } from "./shapes";
import { isAppend } from "./uses";
import { tablesOf } from "./values";

/** The writes that give a table its items, where none of them can be replaced or taken out again. */
const lastingItems = remembered((analysis: Analysis, table: Table): readonly Write[] => {
  const { numbered, counted, unknown, cleared } = shapeOf(analysis, table);
  const items = [...numbered.filter((write) => (write.constant as number) >= 1), ...counted];
  const mayReplace = (write: Write): boolean => write.operation === "assign" && !isAppend(analysis, write);
  const isReplaced = items.length > 1 && items.some(mayReplace);
  const mayChange = unknown.length + cleared.length > 0 || table.writes.some(({ operation }) => operation === "remove");
  if (isReplaced || mayChange || table.untracked || table.metatableSets || handOffsOf(analysis, table).length > 0)
    return [];

  const isPosition = (write: Write): boolean =>
    !mayReplace(write) ||
    write.constant !== undefined ||
    (write.keyNode?.type === "Name" && write.keyNode.variable.kind === "loop");
  // Where one function appends to many lists, it is not known which item goes to which.
  const isOwn = ({ baseNode }: Write): boolean => !baseNode || analysis.cellOf(baseNode).objects.length === 1;
  return scannable(items)?.filter((write) => isPosition(write) && isOwn(write)) ?? [];
});

export interface Items {
  /** For each table that the list can be, writes whose values are among its items here. */
  readonly writes: readonly (readonly Write[])[];
  /** They are exactly its items, in every run. */
  readonly exact: boolean;
}

const kindsOfValues = remembered((_analysis: Analysis, table: Table): number =>
  table.writes.reduce((kinds, { value }) => kinds | value.kinds, 0),
);

/** The list's items, if any of them can be of these kinds. */
export function itemsAt(analysis: Analysis, list: Expression, kinds: number): Items {
  if (!tablesOf(analysis, list).some((table) => kindsOfValues(analysis, table) & kinds))
    return { writes: [], exact: false };
  const contents = contentsAt(analysis, list);
  if (contents) {
    // What comes after a gap may never be reached.
    const writes: Write[] = [];
    for (let item = contents.slots.get(1); item; item = contents.slots.get(writes.length + 1)) writes.push(item);
    return { writes: [writes], exact: true };
  }
  const precedes = ({ node, operation }: Write): boolean =>
    !node || operation === "field" || operation === "fill" || mayFollow(analysis, node, list);
  return {
    writes: tablesOf(analysis, list).map((table) => lastingItems(analysis, table).filter(precedes)),
    exact: false,
  };
}

/** Whether there are some tables, and all that is seen of each is a list with no other keys. */
export function areLists(analysis: Analysis, tables: readonly Table[]): boolean {
  const isList = (table: Table): boolean => {
    const { named, keyed, unknown } = shapeOf(analysis, table);
    return !table.untracked && hasItems(analysis, table) && named.length + keyed.length + unknown.length === 0;
  };
  return tables.length > 0 && tables.every(isList);
}
