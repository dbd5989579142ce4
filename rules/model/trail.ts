import type { Place, Related } from "../finding";
import type { Expression, Node } from "../syntax/ast";
import { nameOf } from "../syntax/source";
import { contains, lastName } from "../syntax/walk";
import type { Analysis } from "../values/analysis";
import type { Cell } from "../values/graph/cell";
import type { Table } from "../values/graph/objects";
import { libraryFunction } from "./calls";
import type { Origin, Step } from "./origins";
import { isDeclaration, originAt, stepsBack } from "./origins";

type Carries = (cell: Cell) => boolean;

const MAX_NOTE_LENGTH = 120;
const MAX_TRAIL_LENGTH = 16;

/** A related location. Places are often nodes, which must not end up in a finding; a long one is shown by its start. */
export function note(place: Place, message: string): Related {
  const [start, end] = place.range;
  const range =
    end - start > MAX_NOTE_LENGTH && "type" in place && place.type !== "Call"
      ? ([start, start + 1] as const)
      : place.range;
  return place.file === undefined ? { range, message } : { file: place.file, range, message };
}

/** One of the steps by which the value can have come. */
function carryingStep(analysis: Analysis, origin: Origin, carries: Carries): Step | undefined {
  const { node, frame } = origin;
  const steps: Step[] =
    node.type === "Call" && libraryFunction(analysis, node)
      ? node.args.map((passed) => ({ from: originAt(passed, frame) }))
      : stepsBack(analysis, origin);
  const isCarrying = ({ from, storedBy, returnedBy }: Step): boolean => {
    if (storedBy) return carries(storedBy.value);
    if (!from) return returnedBy?.foreign !== undefined;
    const isValue = from.position === 0 && from.node !== returnedBy?.node && !isDeclaration(from.node);
    return isValue && carries(analysis.cellOf(from.node));
  };
  // The latest assignment, and a default after `or`, say most.
  const isLatestBest = node.type === "Name" || node.type === "Logical";
  return steps.findLast((step) => isLatestBest && !step.passedBy && isCarrying(step)) ?? steps.find(isCarrying);
}

/** Undefined for a step too plain to show. */
function noteFor(
  { tree }: Analysis,
  node: Expression,
  { from, passedBy, returnedBy, storedBy }: Step,
): Related | undefined {
  if (storedBy) return from?.node.type === "Table" ? undefined : note(storedBy.place, "It is stored here.");
  if (passedBy && from) return note(from.node, `It is passed as \`${lastName(node)}\` here.`);
  if (!returnedBy || node.type !== "Call") return undefined;
  const name = nameOf(tree, node.callee);
  if (from) return note(from.node, `\`${name}\` returns it here.`);
  const { file, range } = returnedBy.place;
  return note({ file, range: [range[0], range[0] + "function".length] }, `\`${name}\` returns it.`);
}

/** The calls, returns and stores by which a value came to an expression, from the use backwards. */
export function trailOf(analysis: Analysis, node: Expression, carries: Carries): Related[] {
  const notes: (Related | undefined)[] = [];
  const seen = new Set<Node>();
  for (let at: Origin | undefined = originAt(node); at && !seen.has(at.node) && seen.size < MAX_TRAIL_LENGTH; ) {
    seen.add(at.node);
    const step = carryingStep(analysis, at, carries);
    notes.push(step && noteFor(analysis, at.node, step));
    at = step?.from;
  }
  return notes.filter((each) => each !== undefined);
}

/** From a use of a table back to where it is made. */
export function trailOfTable(analysis: Analysis, node: Expression, table: Table): Related[] {
  const { place, origin, host } = table;
  if (table.node === node || place === node || place.range[1] === 0) return [];
  const steps = trailOf(analysis, node, (cell) => cell.objects.includes(table));
  const how = origin === "annotation" ? "Its type is declared here." : "The table is made here.";
  const made = note(place, host ? `It comes from ${host.title} here.` : how);
  return [...steps.filter((step) => step.file !== made.file || !contains(step.range, made.range)), made];
}
