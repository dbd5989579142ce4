import type { Place } from "../../finding";
import type { Protocol, ReplyShape } from "../../hosts/redis/reply-shapes";
import type { Constant } from "../../syntax/ast";
import { ANY_NUMBER, ANY_STRING, ANY_VALUE, Cell, nilCell, objectCell, THE_FALSE, THE_TRUE } from "../graph/cell";
import type { Graph } from "../graph/graph";
import { addWrite, givenWrite } from "../graph/heap";
import type { CallSite } from "../graph/objects";
import { madeByCall } from "../library/effect";

/** Who hands the reply to Lua: the server, under a protocol, or lua-resty-redis. */
type Giver = Protocol | "client";

/** A table that the call makes, with these keys and values. */
export function tableCell(graph: Graph, site: CallSite, ...entries: (readonly [Cell | Constant, Cell])[]): Cell {
  const table = madeByCall(site);
  for (const [key, value] of entries)
    addWrite(graph, table, givenWrite(site.place, key, value, key === ANY_NUMBER ? "fill" : "field"));
  return objectCell(table);
}

function presentCell(graph: Graph, site: CallSite, shape: ReplyShape, giver: Giver): Cell {
  const inner = (part: ReplyShape): Cell => replyCell(graph, site, part, giver);
  const item = shape.item ? inner(shape.item) : shape.form === "set" ? THE_TRUE : ANY_VALUE;
  switch (shape.form) {
    case "integer":
      return ANY_NUMBER;
    case "string":
    case "decimal":
      return ANY_STRING;
    case "status":
      return tableCell(graph, site, ["ok", ANY_STRING]);
    case "double":
      return tableCell(graph, site, ["double", ANY_NUMBER]);
    case "map":
    case "set":
      return tableCell(graph, site, [shape.form, tableCell(graph, site, [ANY_STRING, item])]);
    case "row":
      return tableCell(graph, site, ...(shape.parts ?? []).map((part, index) => [index + 1, inner(part)] as const));
    default:
      return tableCell(graph, site, [ANY_NUMBER, item]);
  }
}

function missingCell(place: Place, giver: Giver): Cell {
  if (giver === "client") return ANY_VALUE;
  return giver === 3 ? nilCell(place) : THE_FALSE;
}

/** A value of the shape, as the call gives it. */
export function replyCell(graph: Graph, site: CallSite, shape: ReplyShape, giver: Giver): Cell {
  const present = presentCell(graph, site, shape, giver);
  if (!shape.optional) return present;
  const cell = new Cell();
  graph.flow(present, cell);
  graph.flow(missingCell(site.place, giver), cell);
  return cell;
}
