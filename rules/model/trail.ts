import type { Place, Related } from "../finding";
import { MAX_SCANNED, MAX_STEPS } from "../flow/bounds";
import type { Expression, NameNode, Node } from "../syntax/ast";
import { nameOf } from "../syntax/source";
import { assignedValue, contains, fieldName } from "../syntax/walk";
import type { Analysis } from "../values/analysis";
import type { Cell } from "../values/graph/cell";
import type { Table } from "../values/graph/objects";
import { libraryFunction } from "./calls";
import { writesNamed } from "./metatables";

interface Step {
  /** Absent for a step too plain to show. */
  readonly note?: Related;
  readonly next: Expression | undefined;
}

type Carries = (cell: Cell) => boolean;

const MAX_NOTE_LENGTH = 120;

/** A related location. Places are often nodes, which must not end up in a finding; a long one is shown by its start. */
export function note(place: Place, message: string): Related {
  const [start, end] = place.range;
  const range =
    end - start > MAX_NOTE_LENGTH && "type" in place && place.type !== "Call"
      ? ([start, start + 1] as const)
      : place.range;
  return place.file === undefined ? { range, message } : { file: place.file, range, message };
}

function stepFromName(analysis: Analysis, node: NameNode, carries: Carries): Step | undefined {
  const { declaration, writes } = node.variable;
  const owner = declaration?.parent;
  const given = [...(declaration ? [declaration] : []), ...writes.slice(0, MAX_SCANNED)].findLast(
    (name) => name.id < node.id && assignedValue(name) && carries(analysis.cellOf(name)),
  );
  if (given) return { next: assignedValue(given) };
  if (!declaration || owner?.type !== "Function")
    return { next: writes.map(assignedValue).find((value) => value && carries(analysis.cellOf(value))) };
  const position = owner.parameters.indexOf(declaration);
  for (const { argNodes } of analysis.closureOf(owner).callers) {
    const passed = argNodes[position];
    if (passed && carries(analysis.cellOf(passed)))
      return { note: note(passed, `It is passed as \`${node.name}\` here.`), next: passed };
  }
  return undefined;
}

function stepFrom(analysis: Analysis, node: Expression, carries: Carries): Step | undefined {
  if (node.type === "Name") return stepFromName(analysis, node, carries);
  if (node.type === "Logical") return { next: carries(analysis.cellOf(node.right)) ? node.right : node.left };
  if (node.type === "Call") {
    if (libraryFunction(analysis, node)) return { next: node.args.find((passed) => carries(analysis.cellOf(passed))) };
    for (const closure of analysis.cellOf(node.callee).objects) {
      if (closure.kind !== "closure") continue;
      const name = nameOf(analysis.tree, node.callee);
      if (closure.foreign)
        return {
          note: note(
            { ...closure.place, range: [closure.place.range[0], closure.place.range[0] + "function".length] },
            `\`${name}\` returns it.`,
          ),
          next: undefined,
        };
      const returned = closure.node?.returns
        .map((statement) => statement.values[0])
        .find((value) => value && carries(analysis.cellOf(value)));
      if (returned) return { note: note(returned, `\`${name}\` returns it here.`), next: returned };
    }
  }
  if (node.type !== "Index") return undefined;
  const name = fieldName(node);
  for (const table of analysis.cellOf(node.base).objects) {
    if (table.kind !== "table") continue;
    const writes = name === undefined ? table.writes.slice(0, MAX_SCANNED) : writesNamed(table, name);
    const write = writes.find(({ value }) => carries(value));
    if (write)
      return {
        note: write.valueNode?.type === "Table" ? undefined : note(write.place, "It is stored here."),
        next: write.valueNode,
      };
  }
  return undefined;
}

/** The calls, returns and stores by which a value came to an expression, from the use backwards. */
export function trailOf(analysis: Analysis, node: Expression, carries: Carries): Related[] {
  const notes: Related[] = [];
  const seen = new Set<Node>();
  for (let current: Expression | undefined = node; current && !seen.has(current) && seen.size < 2 * MAX_STEPS; ) {
    seen.add(current);
    const step = stepFrom(analysis, current, carries);
    if (step?.note) notes.push(step.note);
    current = step?.next;
  }
  return notes;
}

/** From a use of a table back to where it is made. */
export function trailOfTable(analysis: Analysis, node: Expression, table: Table): Related[] {
  const { place, origin } = table;
  if (table.node === node || place.range[1] === 0) return [];
  const steps = trailOf(analysis, node, (cell) => cell.objects.includes(table));
  const made = note(place, origin === "annotation" ? "Its type is declared here." : "The table is made here.");
  return [...steps.filter((step) => step.file !== made.file || !contains(step.range, made.range)), made];
}
