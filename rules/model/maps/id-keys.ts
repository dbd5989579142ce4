import { MAX_SCANNED } from "../../flow/bounds";
import { throughLocals } from "../../flow/paths";
import { isNextPosition } from "../../flow/positions";
import type { Expression } from "../../syntax/ast";
import { assignedValue, fieldName } from "../../syntax/walk";
import type { Analysis } from "../../values/analysis";
import type { Table, Write } from "../../values/graph/objects";
import { occurrencesOf } from "../occurrences";
import { shapeOf } from "../shapes";
import { isWalkedByKey } from "../uses";
import { mayBe } from "../values";

/** A host hands these out, so they never come to one table as 1, 2, 3. */
const HANDLE = /^(?:bufnr|winid|unit_number|pid|fd|guid|nvim_get_current_(?:buf|win)|nvim_create_buf|nvim_open_win)$/;
const ID = /(?:^|_)u?id$|[a-z]I[dD]$/;

/** The names of a key that comes from outside: its own, and that of the field or function that gives it. */
function namesOfKey(analysis: Analysis, { keyNode }: Write): string[] {
  if (!keyNode || !mayBe(analysis, keyNode, analysis.unknown)) return [];
  const origin = throughLocals(keyNode);
  const isCounted =
    origin.type === "Name" &&
    (origin.variable.kind === "loop" ||
      origin.variable.writes.some((write) => assignedValue(write)?.type === "Binary"));
  if (isCounted) return [];
  return [keyNode, origin.type === "Call" ? origin.callee : origin].flatMap((node) =>
    node.type === "Name" ? node.name : (fieldName(node) ?? []),
  );
}

/** `tab_id` and its kin, as opposed to a bare `id`, mostly number things of which there are few. */
export function isNumberedByUser(analysis: Analysis, write: Write): boolean {
  return namesOfKey(analysis, write).some((name) => name !== "id" && ID.test(name));
}

function givesNextId(analysis: Analysis, table: Expression): boolean {
  const { parent } = table;
  return parent?.type === "Unary" && parent.parent?.type === "Binary" && isNextPosition(analysis, parent.parent, table);
}

/** A write that shows the table to be keyed by ids. Those of the program's own may be 1, 2, 3 until one is taken out. */
export function idKeyOf(analysis: Analysis, table: Table): Write | undefined {
  const { counted, unknown, numbered, cleared } = shapeOf(analysis, table);
  if (numbered.length > 0 || counted.length + unknown.length > MAX_SCANNED) return undefined;
  const writes = [...counted, ...unknown];
  const areAll = (...patterns: RegExp[]): boolean =>
    writes.every((write) => namesOfKey(analysis, write).some((name) => patterns.some((each) => each.test(name))));
  if (writes.length === 0 || !areAll(HANDLE, ID)) return undefined;
  const uses = occurrencesOf(analysis, table).slice(0, MAX_SCANNED);
  if (uses.some((use) => givesNextId(analysis, use))) return undefined;
  const isSparse = areAll(HANDLE) || cleared.length > 0 || uses.some((use) => isWalkedByKey(analysis, use));
  return isSparse ? writes[0] : undefined;
}
