import { capturesOf } from "../../hosts/patterns";
import { ANY_NUMBER, ANY_STRING, Cell, fixedCell, fixedConstant, nilCell } from "../graph/cell";
import { escapeCell } from "../graph/escape";
import type { Graph } from "../graph/graph";
import type { CallSite } from "../graph/objects";
import { addSource, pack, repeated } from "../graph/tuple";
import { FRACTION, NIL, NUMBER, OPEN, STRING, UNKNOWN } from "../kinds";
import { argument, type Effects, give, gives, sameEffect } from "./effect";
import { builtinCell } from "./members";

const MAYBE_NUMBER = fixedCell(NUMBER | NIL);
const MAYBE_STRING = fixedCell(STRING | NIL);
const LIKELY_STRING = fixedCell(STRING | NIL | OPEN);
const ANY_FRACTION = fixedCell(NUMBER | FRACTION);
const NEXT_TEXT = builtinCell("gmatch:text");
const NEXT_CAPTURES = builtinCell("gmatch:any");

function literalCaptures(graph: Graph, site: CallSite): boolean[] | undefined {
  const pattern = fixedConstant(argument(graph, site, 1));
  return typeof pattern === "string" ? capturesOf(pattern) : undefined;
}

function giveCaptures(graph: Graph, site: CallSite, before: Cell[]): void {
  const captures = literalCaptures(graph, site);
  if (!captures) {
    addSource(graph, site.results, pack(before, repeated(graph, LIKELY_STRING).tail));
    return;
  }
  const results = [...before, ...captures.map((isPosition) => (isPosition ? MAYBE_NUMBER : MAYBE_STRING))];
  addSource(graph, site.results, pack(results.length > 0 ? results : [MAYBE_STRING]));
}

/** `math.max` and its kin give one of their arguments, or a number just as whole. */
function keepFraction(graph: Graph, site: CallSite): void {
  const result = new Cell();
  graph.add(result, NUMBER);
  for (const cell of site.args.cells) graph.flow(cell, result, FRACTION);
  if (site.args.tail) graph.flow(argument(graph, site, site.args.cells.length), result, FRACTION);
  give(graph, site, result);
}

export const SCALAR_EFFECTS: Effects = {
  ...sameEffect("string", "char dump format lower pack rep reverse sub upper", gives(ANY_STRING)),
  ...sameEffect("string", "len packsize", gives(ANY_NUMBER)),
  "string.byte": (graph, site) => addSource(graph, site.results, repeated(graph, ANY_NUMBER)),
  "string.find": (graph, site) => giveCaptures(graph, site, [MAYBE_NUMBER, MAYBE_NUMBER]),
  "string.match": (graph, site) => giveCaptures(graph, site, []),
  "string.gmatch"(graph, site) {
    give(graph, site, literalCaptures(graph, site)?.includes(true) === false ? NEXT_TEXT : NEXT_CAPTURES);
  },
  "gmatch:text": (graph, site) => addSource(graph, site.results, repeated(graph, ANY_STRING)),
  "gmatch:any": (graph, site) => addSource(graph, site.results, repeated(graph, fixedCell(OPEN | UNKNOWN))),
  "string.gsub"(graph, site) {
    graph.watch(argument(graph, site, 2), {
      // A replacement table is only read; a function is called.
      update(_graph: Graph, replacement: Cell): void {
        if (replacement.objects.some((object) => object.kind === "closure")) escapeCell(graph, replacement);
      },
    });
    give(graph, site, ANY_STRING, ANY_NUMBER);
  },
  ...sameEffect("math", "ceil floor", gives(ANY_NUMBER)),
  ...sameEffect("math", "acos asin atan atan2 cos deg exp log log10 rad sin sqrt tan", gives(ANY_FRACTION)),
  ...sameEffect("math", "abs fmod max min pow", keepFraction),
  "math.modf": gives(ANY_NUMBER, ANY_FRACTION),
  "math.random": (graph, site) => give(graph, site, site.argNodes.length > 0 ? ANY_NUMBER : ANY_FRACTION),
  "math.tointeger": gives(MAYBE_NUMBER),
  "math.type": gives(MAYBE_STRING),
  "os.clock": gives(ANY_FRACTION),
  "os.difftime": gives(ANY_NUMBER),
  "os.time": gives(ANY_NUMBER),
  "os.exit": () => undefined,
  "os.getenv"(graph, site) {
    give(graph, site, ANY_STRING);
    give(graph, site, nilCell(site.place));
  },
  "utf8.char": gives(ANY_STRING),
  "utf8.len": gives(MAYBE_NUMBER, MAYBE_NUMBER),
};
