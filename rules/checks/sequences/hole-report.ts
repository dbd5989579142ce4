import type { Related } from "../../finding";
import type { Hole } from "../../model/holes/holes";
import { note } from "../../model/trail";
import type { Node } from "../../syntax/ast";
import { shorten, textOf } from "../../syntax/source";
import { statementOf } from "../../syntax/walk";
import type { Analysis } from "../../values/analysis";
import type { ReadUse } from "../../values/foreign";
import { code } from "../wording";

/** The line that makes the hole, as the user wrote it. */
function culprit({ tree }: Analysis, { place }: Hole): string {
  const statement = place.file === undefined && "type" in place ? statementOf(place as Node) : undefined;
  return statement ? `\`${shorten(textOf(tree, statement.range))}\`` : "another file";
}

/** What follows the list's name in a message: "has nil at position 2". */
export function describeHole(analysis: Analysis, hole: Hole): string {
  const { kind, position, always, write } = hole;
  const has = always ? "has" : "can have";
  const where = position === undefined ? "" : ` at position ${position}`;
  const value = write?.valueNode && write.valueNode.type !== "Nil" ? code(analysis.tree, write.valueNode) : undefined;
  switch (kind) {
    case "nil-item":
      return value ? `${has} a hole${where}, because ${value} ${always ? "is" : "may be"} nil` : `${has} nil${where}`;
    case "gap":
      return position === undefined
        ? `has a hole, because ${culprit(analysis, hole)} skips a position`
        : `${always ? "has" : "may have"} no item${where}, but has a later one`;
    case "deleted":
      return `${has} a hole${where}, left by ${culprit(analysis, hole)}`;
    case "filtered":
      return `can have holes, because ${culprit(analysis, hole)} fills only some positions`;
    default:
      return `can have holes, because ${value ?? "an item"} may be nil`;
  }
}

const CAUSES: Readonly<Record<Hole["kind"], string>> = {
  "nil-item": "This item leaves the hole.",
  gap: "This item comes after the hole.",
  deleted: "This leaves a hole: the later items do not move down.",
  filtered: "Each pass that skips this leaves a hole.",
  counted: "The position is used up even when the value is nil.",
};

export function causesOfHole({ kind, place, always, position, nilCause }: Hole): Related[] {
  const isBranch = kind === "gap" && !always && position !== undefined;
  const cause = note(place, isBranch ? `Nothing makes sure that position ${position} is filled.` : CAUSES[kind]);
  const isInside = nilCause?.file === place.file && nilCause?.range[0] === place.range[0];
  return nilCause && !isInside ? [cause, note(nilCause, "The nil comes from here.")] : [cause];
}

const EFFECTS: Readonly<Record<ReadUse, string>> = {
  ipairs: "`ipairs` stops at a hole, and never visits the items after it",
  length: "`#` may stop at a hole or count past it",
  unpack: "`unpack` may stop at a hole, and drop the values after it",
  "table.concat": "`table.concat` either stops at a hole or raises an error",
  "table.sort": "`table.sort` either stops at a hole or tries to compare nil",
  "table.insert": "`table.insert` may take a hole for the end of the list",
  "table.remove": "`table.remove` may take a hole for the end of the list",
  "table.move": "`table.move` copies the hole too",
  "cjson.encode": "`cjson.encode` writes `null` for a hole, and raises an error if there are many",
};

/** A sentence without its full stop. */
export function effectOfHole(use: ReadUse): string {
  return EFFECTS[use];
}
